"""A zero curve for each day, through the prices of its contracts.

`flat_forward` is linear in the log discount factor over business days, as the market has it.
`cubic` is a spline through the yearly rates (Almeida and Vicente). Both hold the rate flat before
the first knot and after the last.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskcore.market.calendar import Calendars
from riskcore.market.closes import Closes
from riskcore.numeric import DateArray, FloatArray, IntArray

Interpolation = Literal["flat_forward", "cubic"]
VERTICES = (1, 21, 42, 63, 126, 189, 252, 378, 504, 756, 1008, 1260, 2520)
LONGEST_TENOR = 252 * 60

# All days' curves lie end to end on one axis, day i at i * _SPAN + business days, so that one
# call interpolates any days at any tenors. Whole tenors are exact on it, which makes a day's
# values the same to the last bit whatever other days are loaded.
_SPAN = 2**15
_TENORS_KEPT = 1000


@dataclass(frozen=True, eq=False)
class Curves:
    """A zero curve for each of some closes."""

    closes: Closes
    longest: IntArray
    """Business days to each day's last knot."""
    _log_discount: Callable[[FloatArray, FloatArray], FloatArray]
    _at_tenor: Callable[[int], FloatArray]

    @staticmethod
    def from_knots(
        dates: DateArray,
        business_days: IntArray,
        discount_factors: FloatArray,
        calendars: Calendars,
        interpolation: Interpolation = "flat_forward",
    ) -> "Curves":
        """Build from one entry per knot, in any order. Of two at one tenor, the first counts."""
        closes = Closes.of(dates, calendars)
        rows = closes.dates.searchsorted(dates)
        axis, first = np.unique(rows * float(_SPAN) + business_days, return_index=True)
        tenors, logs = business_days[first], np.log(discount_factors[first])
        ends = axis.searchsorted((np.arange(len(closes)) + 1.0) * _SPAN)
        build = _cubic if interpolation == "cubic" else _flat_forward
        log_discount = build(axis, tenors, logs, ends)
        origins = np.arange(len(closes)) * float(_SPAN)

        @lru_cache(_TENORS_KEPT)
        def at_tenor(days: int) -> FloatArray:
            return log_discount(origins + days, np.array(float(days)))

        return Curves(closes, tenors[ends - 1], log_discount, at_tenor)

    def __len__(self) -> int:
        return len(self.closes)

    def until(self, day: date) -> "Curves":
        """The curves dated `day` or earlier."""
        closes = self.closes.until(day)
        return replace(self, closes=closes, longest=self.longest[: len(closes)])

    def log_discount(self, rows: ArrayLike, business_days: ArrayLike) -> FloatArray:
        """ln P. The arguments broadcast: `rows[:, None]` with a vector of tenors gives a panel."""
        offsets = np.asarray(rows, dtype=np.float64) * _SPAN
        tenors = np.asarray(business_days, dtype=np.float64)
        if offsets.size and not 0 <= offsets.min() <= offsets.max() < len(self) * _SPAN:
            raise IndexError(f"rows must be from 0 to {len(self) - 1}")
        if tenors.size and not 0 <= tenors.min() <= tenors.max() < _SPAN - 1:
            raise ValueError(f"tenors must be from 0 to {_SPAN - 2} business days")
        return self._log_discount(offsets + tenors, tenors)

    def history_at(self, business_days: int) -> FloatArray:
        """ln P at one tenor on every close, not to be changed.

        Dates share the work, as a payment's tenor tomorrow is that at which it is valued today.
        """
        if not 0 <= business_days < _SPAN - 1:
            raise ValueError(f"tenors must be from 0 to {_SPAN - 2} business days")
        return self._at_tenor(business_days)[: len(self)]

    def rates(self, rows: ArrayLike, business_days: ArrayLike) -> FloatArray:
        """Yearly compounded rates, as the market quotes them."""
        return np.expm1(self.yields(rows, business_days))

    def yields(self, rows: ArrayLike, business_days: ArrayLike) -> FloatArray:
        """Continuously compounded rates."""
        tenors = np.asarray(business_days, dtype=np.float64)
        return -252 * self.log_discount(rows, tenors) / tenors


def _flat_forward(
    axis: FloatArray, tenors: IntArray, logs: FloatArray, ends: IntArray
) -> Callable[[FloatArray, FloatArray], FloatArray]:
    origins = np.arange(len(ends)) * float(_SPAN)
    far = logs[ends - 1] / tenors[ends - 1] * (_SPAN - 1)
    x = np.concatenate([axis, origins, origins + _SPAN - 1])
    order = np.argsort(x)
    x, y = x[order], np.concatenate([logs, np.zeros(len(ends)), far])[order]
    return lambda points, _: np.asarray(np.interp(points, x, y))


def _cubic(
    axis: FloatArray, tenors: IntArray, logs: FloatArray, ends: IntArray
) -> Callable[[FloatArray, FloatArray], FloatArray]:
    from scipy.interpolate import CubicSpline, PPoly

    rates = np.expm1(-252 * logs / tenors)
    breaks, pieces = [], []
    for row, (start, end) in enumerate(zip([0, *ends[:-1]], ends, strict=False)):
        breaks += [np.array([row * float(_SPAN)]), axis[start:end]]
        coefficients = np.zeros((4, end - start + 1))
        coefficients[3, [0, -1]] = rates[start], rates[end - 1]
        if end - start > 1:
            coefficients[:, 1:-1] = CubicSpline(tenors[start:end], rates[start:end]).c
        pieces.append(coefficients)
    if not pieces:
        return _flat_forward(axis, tenors, logs, ends)
    spline = PPoly(np.hstack(pieces), np.concatenate([*breaks, [len(ends) * float(_SPAN)]]))
    return lambda points, days: -np.log1p(spline(points)) * days / 252
