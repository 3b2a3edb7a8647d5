"""The volatilities of one expiry, by strike."""

import math
from typing import NamedTuple

import numpy as np

from riskcore.numeric import FloatArray

_WIDEST = 2.0


class Smile(NamedTuple):
    """Linear in ln(K/F) between its strikes, and flat beyond them."""

    moneyness: FloatArray
    """ln(K/F), increasing."""
    volatilities: FloatArray

    def at(self, moneyness: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(moneyness, self.moneyness, self.volatilities))

    def aged(self, time_left: float) -> "Smile":
        """The smile once only the share `time_left` of the time to expiry remains.

        Volatility shrinks with that time, as that of an average of daily rates does, and the smile
        narrows with the standard deviation, σ·√τ.
        """
        return Smile(self.moneyness * time_left**1.5, self.volatilities * time_left)


def standard_moneyness(moneyness: FloatArray, volatility: float, business_days: int) -> FloatArray:
    """ln(K/F) in standard deviations at the at-the-money `volatility`, held within ±2."""
    deviation = max(volatility * math.sqrt(business_days / 252), 1e-150)
    return np.clip(moneyness / deviation, -_WIDEST, _WIDEST)
