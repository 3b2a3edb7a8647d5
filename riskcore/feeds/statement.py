"""Positions that come with their source's own figures, to which ours can be compared."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from riskcore.feeds.rows import Batch, keyed_by

Snapshot = tuple[str, datetime.date]
"""A portfolio and a date."""
PositionKey = tuple[str, datetime.date, str]
"""A portfolio, a date and an instrument."""


@keyed_by("portfolio", "date")
class NetAssets(NamedTuple):
    portfolio: str
    date: datetime.date
    amount: float
    cnpj: str | None = None


@dataclass(frozen=True)
class Statement(Batch):
    """A batch of `Position` rows. The figures beside them, in BRL, are compared and not stored."""

    prices: Mapping[PositionKey, float] = field(default_factory=dict)
    """The price of one unit."""
    net_assets: Mapping[Snapshot, float] = field(default_factory=dict)
    listed: Mapping[Snapshot, float] = field(default_factory=dict)
    """What all the holdings add up to by the source's values, where it gives them."""
    settlements: Mapping[PositionKey, float] = field(default_factory=dict)
    """What a future gained on the day."""
