"""The volatility of IDI options. A factor is its logarithm, for one time to expiry.

Every expiry takes the relative change in the 95-day at-the-money volatility.
"""

import numpy as np

from riskcore.market.factors.di import DI
from riskcore.market.factors.family import REGULATORY_VERTICES, Family
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.market.volatility import atm_history
from riskcore.numeric import FloatArray

_LONGEST_PAUSE = 5  # Trading days between two volatilities that still make a change.


class OptionVolatility(Family):
    name = "volatility"
    risk_class = "volatility"
    inputs = DI.inputs | {"idi", "option_quote"}
    vertices = REGULATORY_VERTICES

    def levels(self, market: Market, factor: Factor) -> FloatArray:
        return market.memo_today(self.name, lambda: self._levels(market))

    def _levels(self, market: Market) -> FloatArray:
        history = atm_history(market)
        rows = market.closes.dates.searchsorted(history.dates)
        changes = np.zeros(len(market.closes))
        close = np.diff(rows) <= _LONGEST_PAUSE
        changes[rows[1:][close]] = np.diff(np.log(history.values))[close]
        return np.cumsum(changes)

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        return np.log1p(units / 100)


VOLATILITY = OptionVolatility()
