"""A stored series of VaR beside its P&L: which days are tested, and which window a date sees.

Dates here are *serial numbers*, days since `EPOCH`, which are fast to search.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskcore.backtest.sample import Sample
from riskcore.numeric import FloatArray

EPOCH = date(2000, 1, 1)

Records = NDArray[Any]
"""A structured array with one of the sets of fields below, in order of date."""

FORECAST_FIELDS = [("date", "i4"), ("var", "f8"), ("es", "f8")]
OUTCOME_FIELDS = [
    ("date", "i4"),
    ("end", "i4"),
    *((name, "f8") for name in ("hypothetical", "actual", "risk_theoretical")),
]
STRESSED_FIELDS = [("date", "i4"), ("var", "f8")]


class SeriesKey(NamedTuple):
    portfolio: str
    model: str
    horizon: int
    level: float


def serial(day: date) -> int:
    return (day - EPOCH).days


def dated(number: int) -> date:
    return EPOCH + timedelta(number)


def calendar_days(window: int, horizon: int) -> int:
    """How far back a window of trading days reaches, with room for two months without data."""
    return (window + horizon) * 3 // 2 + 60


@dataclass(frozen=True)
class PairedDays:
    """The days on which a VaR was due and whose horizon has a P&L row. What is missing is NaN."""

    dates: list[int]
    ends: list[int]
    var: FloatArray
    es: FloatArray
    loss: FloatArray
    actual_loss: FloatArray
    theoretical_loss: FloatArray

    @staticmethod
    def of(forecasts: Records, outcomes: Records) -> "PairedDays":
        return PairedDays(
            outcomes["date"].tolist(),
            outcomes["end"].tolist(),
            forecasts["var"].copy(),
            forecasts["es"].copy(),
            -outcomes["hypothetical"],
            -outcomes["actual"],
            -outcomes["risk_theoretical"],
        )

    def window(self, today: int, length: int, reach: int) -> slice:
        """The last `length` days that had ended by `today`, none older than `reach` days."""
        stop = bisect_right(self.ends, today)
        return slice(min(max(stop - length, bisect_left(self.dates, today - reach)), stop), stop)

    def sample(self, window: slice, key: SeriesKey) -> Sample:
        return Sample(self.loss[window], self.var[window], key.level, key.horizon, self.es[window])


@dataclass(frozen=True)
class VarSeries:
    attempts: Records
    """Each date on which the model ran, whether or not it gave a VaR."""
    outcomes: Records
    started: bool
    """Whether it gave a VaR before the first of these attempts."""

    @cached_property
    def attempted(self) -> frozenset[int]:
        return frozenset(self.attempts["date"].tolist())

    @cached_property
    def forecasts(self) -> Records:
        """The VaRs that it gave."""
        return self.attempts.compress(~np.isnan(self.attempts["var"]))

    @cached_property
    def due(self) -> PairedDays:
        """Every day from the first VaR on, as FRTB counts them."""
        return PairedDays.of(*self._joined())

    @cached_property
    def tested(self) -> PairedDays:
        """The same without the days that have a VaR but no P&L."""
        attempts, outcomes = self._joined()
        unknown = np.isnan(outcomes["hypothetical"])
        # A failed VaR is an exception whatever the P&L, so a P&L of zero can stand in.
        outcomes["hypothetical"][unknown] = 0.0
        kept = ~unknown | np.isnan(attempts["var"])
        return PairedDays.of(attempts.compress(kept), outcomes.compress(kept))

    def _joined(self) -> tuple[Records, Records]:
        """A day with a VaR of zero and no gain or loss, as in a closed book, is no observation."""
        running = self.started | np.logical_or.accumulate(~np.isnan(self.attempts["var"]))
        attempts = self.attempts.compress(running)
        known = self.outcomes["date"]
        places = known.searchsorted(attempts["date"])
        is_known = known.searchsorted(attempts["date"], "right") > places
        attempts, outcomes = attempts.compress(is_known), self.outcomes.take(places[is_known])
        moved = (np.abs(outcomes["hypothetical"]) > 0) | (np.abs(outcomes["actual"]) > 0)
        at_risk = moved | (attempts["var"] != 0)
        return attempts.compress(at_risk), outcomes.compress(at_risk)
