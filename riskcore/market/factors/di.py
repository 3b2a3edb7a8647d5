"""The DI curve.

A real position ages, so its factor is the excess return over CDI of a payment with τ business days
to run. Over a move of h business days from s,

    x = ln P[s + h](τ − h) − ln P[s](τ) − ln(CDI accrued from s to s + h).

A payment that falls due meanwhile earns CDI from then on. Rolling down the curve is thus no sure
gain: at the short end the slope is mostly Copom moves that will happen.

A `ZERO n` does not age. Its factor is the change in ln P at the constant tenor.
"""

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.curve import VERTICES
from riskcore.market.factors.family import BASIS_POINT, LONG_VERTICES, Family
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, IntArray
from riskcore.reason import Reason

CONSTANT_TENOR = "constant tenor"


class DiCurve(Family):
    name = "di"
    risk_class = "interest_rate"
    inputs = frozenset({"settlement", "zero_rate", "cdi"})
    vertices = (*VERTICES, *LONG_VERTICES)

    def at_constant(self, business_days: int) -> Factor:
        """The factor of a zero that always has `business_days` to run."""
        return Factor(self.name, business_days, CONSTANT_TENOR)

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        rows = np.arange(len(market.closes))
        return np.append(np.nan, self.moves(market, factor, rows[:-1], rows[1:]))

    def moves(self, market: Market, factor: Factor, starts: IntArray, ends: IntArray) -> FloatArray:
        tenor = factor.business_days
        at_tenor = market.curves.history_at(tenor)
        if factor.member == CONSTANT_TENOR:
            return at_tenor[ends] - at_tenor[starts]
        days, log_cdi = cdi_index(market)
        left = tenor - (days[ends] - days[starts])
        accrued = log_cdi[ends] - log_cdi[starts]
        if (paid := left < 0).any():
            since = starts[paid]
            accrued[paid] = np.interp(days[since] + tenor, days, log_cdi) - log_cdi[since]
        return _log_discounts(market, ends, np.maximum(left, 0)) - at_tenor[starts] - accrued

    def exposure_left(self, factor: Factor, elapsed: IntArray) -> FloatArray:
        """A day's move acts on the days that the payment has left at that day's close."""
        if factor.member == CONSTANT_TENOR:
            return super().exposure_left(factor, elapsed)
        days = factor.business_days
        return np.maximum(days - elapsed, 0) / max(days - int(elapsed[0]), 1)

    def roll_down(self, market: Market, factor: Factor, business_days: int) -> tuple[int, float]:
        """The factor's tenor after `business_days`, and its move if the curve does not change."""
        tenor = factor.business_days
        if factor.member == CONSTANT_TENOR:
            return tenor, 0.0
        left = max(tenor - business_days, 0)
        later, now = market.curves.log_discount(market.today, [left, tenor])
        return left, float(later - now - (tenor - left) * np.log(market.cdi_factor))

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """ln(P after / P before) = −τ/252 · ln((1 + r + rise) / (1 + r))."""
        rate = market.rate(factor.business_days)
        return -factor.business_days / 252 * np.log1p(units * BASIS_POINT / (1 + rate))

    def in_proportion(
        self, market: Market, factor: Factor, moves: FloatArray, starts: IntArray
    ) -> FloatArray:
        before = market.curves.log_discount(starts, factor.business_days)
        return scaled_to_today(market, factor.business_days, moves, before)


def _log_discounts(market: Market, rows: IntArray, tenors: IntArray) -> FloatArray:
    """ln P at a tenor for each row. Most are the longest: all but those of moves over a day
    with interest and no close."""
    usual = int(tenors.max(initial=0))
    logs, others = market.curves.history_at(usual)[rows], tenors != usual
    logs[others] = market.curves.log_discount(rows[others], tenors[others])
    return logs


def cdi_index(market: Market) -> tuple[IntArray, FloatArray]:
    """Business days and ln(CDI accrued), from the first close to each.

    A business day with no close accrues at the last close's overnight rate.
    """

    def accrue() -> tuple[IntArray, FloatArray]:
        dates = market.closes.dates
        steps = market.calendars.business_days(dates[:-1], dates[1:])
        overnight = np.round(np.exp(-market.curves.log_discount(np.arange(len(steps)), 1)), 8)
        return np.append(0, np.cumsum(steps)), np.append(0.0, np.cumsum(steps * np.log(overnight)))

    return market.memo_today("CDI index", accrue)


def scaled_to_today(
    market: Market, business_days: int, moves: FloatArray, before: FloatArray | float
) -> FloatArray:
    """Moves from where ln P was `before`, as moves that scale today's rate in the same ratio.

    That is ln P today · (ln P after / ln P before − 1) (Almeida, equation 40).
    """
    if np.any(np.greater_equal(before, 0)):
        raise NotComputable(
            Reason(
                "rates_not_positive",
                'proportional shocks need positive rates; set shocks = "absolute"',
            )
        )
    return moves * (float(market.curves.log_discount(market.today, business_days)) / before)


DI = DiCurve()
