"""The volatility of IDI options: its level and its skew, each by time to expiry.

Left alone, an expiry's volatility shrinks with the time to run and its smile follows the forward;
see `Smile.aged`. What the quotes did beyond that, from one close to the next, is

    ln(σ after / σ expected) = level + skew · z,

with z the strike's distance from the forward in standard deviations, held within ±2. Both are
fitted by least squares, with each strike weighted by its squared vega. Between expiries they are
linear in the time to run.
"""

from datetime import date
from itertools import pairwise

import numpy as np

from riskcore.market.factors.di import DI
from riskcore.market.factors.family import REGULATORY_VERTICES, Family, RiskClass
from riskcore.market.factors.tenor_table import LONGEST_PAUSE, Observed, changes_at
from riskcore.market.legs import Factor
from riskcore.market.smile import Smile, standard_moneyness
from riskcore.market.snapshot import Market
from riskcore.market.volatility import NEAR_THE_MONEY, smiles_on
from riskcore.numeric import FloatArray

# Added to the strikes' variance in z, so that a few strikes close together show no skew.
_SKEW_DAMPING = 0.02


class OptionVolatility(Family):
    inputs = DI.inputs | {"idi", "option_quote"}
    vertices = REGULATORY_VERTICES

    def __init__(self, name: str, risk_class: RiskClass, is_skew: bool) -> None:
        self.name, self.risk_class, self._is_skew = name, risk_class, is_skew

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        return changes_at(market, self.name, self._observe, factor.business_days)

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """For the skew, the rise is that at one standard deviation above the forward."""
        return np.log1p(units / 100)

    def _observe(self, market: Market, first_row: int) -> Observed:
        closes = market.closes
        since = closes.day(max(first_row - LONGEST_PAUSE, 0))
        rows = [
            closes.row(day) for day in sorted(market.premiums) if day >= since and closes.has(day)
        ]
        found = [
            (row, days, skew if self._is_skew else level)
            for before, row in pairwise(rows)
            if row >= first_row and row - before <= LONGEST_PAUSE
            for days, level, skew in _surface_change(market, closes.day(before), closes.day(row))
        ]
        if not found:
            return Observed.nothing()
        return Observed(*(np.array(column) for column in zip(*found, strict=True)))


def _surface_change(market: Market, first: date, second: date) -> list[tuple[int, float, float]]:
    """Days to run, level and skew, for each expiry that is quoted on both days."""

    def compute() -> list[tuple[int, float, float]]:
        earlier = smiles_on(market, first)
        elapsed = market.calendars.business(first).count(first, second)
        found = []
        for days, smile in smiles_on(market, second).items():
            if before := earlier.get(days + elapsed):
                expected = before.aged(days / (days + elapsed))
                if change := _level_and_skew(expected, smile, days):
                    found.append((days, *change))
        return found

    return market.memo(("surface change", first, second), compute)


def _level_and_skew(expected: Smile, quoted: Smile, days: int) -> tuple[float, float] | None:
    """None if no strike is near the money."""
    root_years = np.sqrt(days / 252)
    volatilities = expected.at(quoted.moneyness)
    distances = quoted.moneyness / (volatilities * root_years)
    if np.abs(distances).min() > NEAR_THE_MONEY:
        return None
    weights = volatilities**2 * np.exp(-(distances**2))
    weights /= weights.sum()
    changes = np.log(quoted.volatilities / volatilities)
    z = standard_moneyness(quoted.moneyness, float(expected.at(0.0)), days)
    centre = float(np.sum(weights * z))
    variance = float(np.sum(weights * (z - centre) ** 2)) + _SKEW_DAMPING
    skew = float(np.sum(weights * (z - centre) * changes)) / variance
    return float(np.sum(weights * changes)) - skew * centre, skew


VOLATILITY = OptionVolatility("volatility", "volatility", is_skew=False)
SKEW = OptionVolatility("volatility_skew", "smile", is_skew=True)
