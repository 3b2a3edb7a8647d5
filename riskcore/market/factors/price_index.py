"""The surprise in a VNA: its jump when a projection or a figure of inflation comes out.

The factor is the change in ln VNA, less the accrual that was expected. Between announcements a VNA
grows by the same share each business day, so the expected one is the median of the last three.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, Family, Momentum
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.market.vna import IGPM, IPCA, PRO_RATA, Indexation
from riskcore.numeric import FloatArray

_DAYS_AVERAGED = 3


class Accrual(NamedTuple):
    """The change in ln VNA into each close, in two parts. Both are NaN where it is not known."""

    expected: FloatArray
    surprise: FloatArray


@dataclass
class _Known:
    """Grows as later dates are asked for. No row depends on a later one, so all dates share it."""

    expected: FloatArray = field(default_factory=lambda: np.full(1, np.nan))
    surprise: FloatArray = field(default_factory=lambda: np.full(1, np.nan))
    daily: list[float] = field(default_factory=list)


class PriceIndex(Family):
    risk_class = "price_index"
    vertices = (0,)
    momentum = Momentum(share=0.0, decay=0.0)

    def __init__(self, name: str, indexation: Indexation, inputs: set[str]) -> None:
        self.name, self.indexation, self.inputs = name, indexation, DI.inputs | inputs
        self.factor = self.at(0)

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        return self.accrual(market).surprise

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """A unit is a basis point of the VNA."""
        return np.log1p(units * BASIS_POINT)

    def accrual(self, market: Market) -> Accrual:
        known, rows = market.memo(("accrual", self.name), _Known), len(market.closes)
        if len(known.expected) < rows:
            new = [self._into(market, row, known.daily) for row in range(len(known.expected), rows)]
            expected, surprise = np.array(new).T
            known.expected = np.append(known.expected, expected)
            known.surprise = np.append(known.surprise, surprise)
        return Accrual(known.expected[:rows], known.surprise[:rows])

    def _into(self, market: Market, row: int, daily: list[float]) -> tuple[float, float]:
        start, end = market.closes.day(row - 1), market.closes.day(row)
        before, after = self.indexation.find(market, start), self.indexation.find(market, end)
        # The step between an estimate and a published VNA is no move, and nor is a stale one.
        if not (before and after) or bool(before.doubt) != bool(after.doubt):
            return np.nan, np.nan
        if after.doubt and after.value == before.value:
            return np.nan, np.nan
        days = max(market.calendars.business(start).count(start, end), 1)
        change = float(np.log(after.value / before.value))
        last = sorted(daily[-_DAYS_AVERAGED:])
        expected = days * last[1] if len(last) == _DAYS_AVERAGED else change
        daily.append(change / days)
        return expected, change - expected


IPCA_SURPRISE = PriceIndex("ipca", IPCA, {"bond_mark", "ipca", "ipca_projection", PRO_RATA})
IGPM_SURPRISE = PriceIndex("igpm", IGPM, {"bond_mark"})
