"""A book of positions, netted by instrument."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from riskcore.market.instruments.instrument import Instrument

Book = Mapping[Instrument, float]


def net(positions: Iterable[tuple[Instrument, float]]) -> Book:
    """Add up the quantities of each instrument, drop those that cancel, and order by name."""
    lots: dict[Instrument, list[float]] = defaultdict(list)
    for instrument, quantity in positions:
        lots[instrument].append(quantity)
    return {each: total for each in sorted(lots, key=str) if (total := math.fsum(lots[each]))}
