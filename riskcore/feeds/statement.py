"""Positions that come with their source's own figures, to which ours can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from riskcore.feeds.rows import Batch


@dataclass(frozen=True)
class Statement(Batch):
    """A batch of `Position` rows. The figures beside them are compared and never stored."""

    prices: Mapping[tuple[str, date, str], float] = field(default_factory=dict)
    """The price of one unit in BRL, by portfolio, date and instrument."""
    net_assets: Mapping[tuple[str, date], float] = field(default_factory=dict)
    """In BRL, by portfolio and date."""
