"""The empirical analysis of Almeida's Gaussian paper. A month is 21 business days."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.curve import Curves
from riskcore.models.affine import YEAR
from riskcore.models.gaussian import Gaussian
from riskcore.models.sample import COVERAGE, TooFewDays
from riskcore.numeric import FloatArray, IntArray
from riskcore.reason import Reason

MONTH = 21
TENORS = (21, 42, 63, 84, 126, 189, 252, 504)
"""The paper's 30 to 720 calendar days."""
_LAGS = 2 * MONTH


@dataclass(frozen=True, eq=False)
class Components:
    """The daily changes in yearly compounded rates (Tables 1 to 3)."""

    tenors: IntArray
    volatilities: FloatArray
    correlations: FloatArray
    variances: FloatArray
    """Of the principal components, largest first."""
    loadings: FloatArray
    """A row for each component, signed so that it raises the longest rate."""


@dataclass(frozen=True, eq=False)
class HoldingReturns:
    """Overlapping one-month holdings of zero-coupon bonds (Tables 7 and 8)."""

    tenors: IntArray
    last_day: date
    """The end of the latest holding."""
    excess: FloatArray
    """ln(P(t+1, n−1) / P(t, n)) less the one-month yield (equation 23): days × tenors."""
    slopes: FloatArray
    """Campbell and Shiller's φₙ (equation 25), which the expectations hypothesis puts at one."""
    std_errors: FloatArray
    """Newey and West's, over two months of lags."""


def _window(curves: Curves, window: int, horizon: int) -> tuple[IntArray, IntArray]:
    """The rows that end a move in the window, and the tenors reached on most of them."""
    ends = curves.closes.move_ends(horizon)
    ends = ends[ends - horizon >= len(curves) - window]
    if len(ends) <= len(TENORS):
        raise TooFewDays(
            Reason(
                "few_moves_in_window",
                "too few moves of {horizon} days in the window: {found}",
                horizon=horizon,
                found=len(ends),
            )
        )
    reach = np.minimum(curves.longest[ends], curves.longest[ends - horizon])
    tenors = np.array(
        [days for days in TENORS if np.mean(reach >= days) >= COVERAGE], dtype=np.int64
    )
    if len(tenors) < 2:
        raise NotComputable(
            Reason("curves_short_of", "the curves do not reach {days} days", days=TENORS[1])
        )
    return ends[reach >= tenors[-1], None], tenors


def principal_components(curves: Curves, window: int) -> Components:
    ends, tenors = _window(curves, window, 1)
    covariance = np.cov((curves.rates(ends, tenors) - curves.rates(ends - 1, tenors)).T)
    volatilities = np.sqrt(covariance.diagonal())
    if volatilities.min() < 1e-10:
        raise NotComputable(
            Reason(
                "rate_never_moves",
                "the rate at {days} days never moves",
                days=tenors[volatilities.argmin()],
            )
        )
    variances, vectors = np.linalg.eigh(covariance)
    loadings = (vectors * np.where(vectors[-1] < 0, -1, 1)).T[::-1]
    correlations = covariance / np.outer(volatilities, volatilities)
    return Components(tenors, volatilities, correlations, np.maximum(variances[::-1], 0), loadings)


def holding_returns(curves: Curves, window: int, yearly: bool = False) -> HoldingReturns:
    """`yearly` takes yearly compounded rates for continuous ones, as the paper does."""
    ends, tenors = _window(curves, window, MONTH)
    tenors = tenors[1:]
    yields: Callable[..., FloatArray] = curves.rates if yearly else curves.yields
    long, short = yields(ends - MONTH, tenors), yields(ends - MONTH, MONTH)
    later = yields(ends, tenors - MONTH)
    excess = (long * tenors - later * (tenors - MONTH) - short * MONTH) / YEAR
    spread, change = (long - short) / (tenors / MONTH - 1), later - long
    spread, change = spread - spread.mean(axis=0), change - change.mean(axis=0)
    squares = np.square(spread).sum(axis=0)
    if squares.min() < 1e-20:
        raise NotComputable(Reason("slope_never_changes", "the slope of the curve never changes"))
    slopes = (spread * change).sum(axis=0) / squares
    # Squared moving sums of L + 1 scores add up to L + 1 times Bartlett's weighted sum.
    running = np.pad(spread * (change - slopes * spread), ((_LAGS + 1, _LAGS), (0, 0))).cumsum(0)
    variances = np.square(running[_LAGS + 1 :] - running[: -_LAGS - 1]).sum(axis=0) / (_LAGS + 1)
    return HoldingReturns(
        tenors, curves.closes.day(ends[-1, 0]), excess, slopes, np.sqrt(variances) / squares
    )


def implied_slopes(model: Gaussian, tenors: IntArray, business_days: int) -> FloatArray:
    """The Campbell–Shiller slopes that the model implies (equations 30 and 32).

    The states' covariance is the one that builds up over `business_days` (equation 33), so it
    exists even when they do not revert.
    """

    def in_yields(days: IntArray) -> FloatArray:
        return -model.loadings(days)[1] * YEAR / days[:, None]

    decay, covariance = model.transition(MONTH)[0], model.transition(business_days)[1]
    short, long, later = np.split(
        in_yields(np.concatenate([[MONTH], tenors, tenors - MONTH])), [1, 1 + len(tenors)]
    )
    spread = (long - short) / (tenors / MONTH - 1)[:, None]
    weighted = spread @ covariance
    return np.asarray(((later @ decay - long) * weighted).sum(1) / (spread * weighted).sum(1))
