"""Black's formula for a European option on a forward, and its inverse."""

import math

import numpy as np
from numpy.typing import ArrayLike

from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_MOST_STEPS = 100
TOO_HIGH = Reason("premium_too_high", "no volatility gives so high a premium")


def black_price(
    forward: ArrayLike,
    strike: ArrayLike,
    volatility: ArrayLike,
    years: ArrayLike,
    discount: ArrayLike,
    is_call: ArrayLike,
) -> FloatArray:
    """±P·[F·N(±d) − K·N(±(d − s))], with s = σ√τ and d = ln(F/K)/s + s/2.

    The arguments broadcast. With no volatility or no time left it is the discounted payoff.
    """
    forwards, strikes = np.asarray(forward, dtype=float), np.asarray(strike, dtype=float)
    deviation = np.maximum(np.multiply(volatility, np.sqrt(np.maximum(years, 0))), 1e-150)
    distance = np.abs(np.log(forwards / strikes))
    time_value = np.sqrt(forwards * strikes) * _time_value(distance, deviation)
    return np.asarray(np.multiply(discount, payoff(forwards, strikes, is_call) + time_value))


def implied_volatility(
    price: ArrayLike,
    forward: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    discount: ArrayLike,
    is_call: ArrayLike,
) -> FloatArray:
    """The volatility at which `black_price` gives `price`. The arguments broadcast.

    The logarithm of the time value is concave in s = σ√τ, so Newton's method on it climbs
    from a lower bound to the root and never overshoots.
    """
    forwards, strikes = np.asarray(forward, dtype=float), np.asarray(strike, dtype=float)
    time_value = np.divide(price, discount) - payoff(forwards, strikes, is_call)
    if not np.all(np.greater(years, 0)):
        raise NotComputable(
            Reason("option_expired_volatility", "an option with no time to run has no volatility")
        )
    if not np.all(time_value > 0):
        raise NotComputable(
            Reason(
                "premium_not_above_intrinsic",
                "a premium at or below the intrinsic value has no volatility",
            )
        )
    if not np.all(time_value < np.minimum(forwards, strikes)):
        raise NotComputable(TOO_HIGH)

    distance = np.abs(np.log(forwards / strikes))
    target = time_value / np.sqrt(forwards * strikes)
    deviation = np.maximum(target * _ROOT_TWO_PI, distance / np.sqrt(-2 * np.log(target)))
    climbing = np.ones(deviation.shape, dtype=bool)
    for _ in range(_MOST_STEPS):
        value = _time_value(distance, deviation)
        vega = np.exp(-((distance / deviation) ** 2) / 2 - deviation**2 / 8) / _ROOT_TWO_PI
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.log(target / value) * value / vega
        climbing = climbing & (step > 1e-11 * deviation)
        if not climbing.any():
            break
        deviation = np.where(climbing, deviation + step, deviation)
    return np.asarray(deviation / np.sqrt(years))


def payoff(underlying: ArrayLike, strike: ArrayLike, is_call: ArrayLike) -> FloatArray:
    """max(±(F − K), 0). The arguments broadcast."""
    excess = np.subtract(underlying, strike, dtype=float)
    return np.asarray(np.maximum(np.where(is_call, excess, -excess), 0.0))


def _time_value(distance: FloatArray, deviation: FloatArray) -> FloatArray:
    """The undiscounted price of the out-of-the-money option over √(FK), at distance |ln(F/K)|."""
    from scipy.special import ndtr  # Slow to import, and `riskcore price` never needs it.

    centre, half, root = -distance / deviation, deviation / 2, np.exp(distance / 2)
    return np.asarray(np.maximum(ndtr(centre + half) / root - ndtr(centre - half) * root, 0.0))
