"""The DI curve. A factor is ln P, the logarithm of the discount factor at a constant tenor."""

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.curve import VERTICES
from riskcore.market.factors.family import BASIS_POINT, LONG_VERTICES, Family
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, IntArray
from riskcore.reason import Reason


class DiCurve(Family):
    name = "di"
    risk_class = "interest_rate"
    inputs = frozenset({"settlement", "zero_rate", "cdi"})
    vertices = (*VERTICES, *LONG_VERTICES)
    covers_every_close = True

    def levels(self, market: Market, factor: Factor) -> FloatArray:
        return market.curves.log_discount(np.arange(len(market.closes)), factor.business_days)

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """ln(P after / P before) = −τ/252 · ln((1 + r + rise) / (1 + r))."""
        rate = market.curves.rates(market.today, factor.business_days)
        return -factor.business_days / 252 * np.log1p(units * BASIS_POINT / (1 + rate))

    def in_proportion(
        self, market: Market, factor: Factor, moves: FloatArray, starts: IntArray
    ) -> FloatArray:
        before = market.curves.log_discount(starts, factor.business_days)
        return scaled_to_today(market, factor.business_days, moves, before)


def scaled_to_today(
    market: Market, business_days: int, moves: FloatArray, before: FloatArray | float
) -> FloatArray:
    """Moves in ln P from the level `before`, as moves that scale today's rate in the same ratio.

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
