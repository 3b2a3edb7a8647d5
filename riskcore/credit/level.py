"""Re-anchoring: how far realised defaults have lately stood from what the model forecast.

A rating's level is the multiple on its hazard of default, −ln(1 − p), that turns the mean of its
past forecasts into the mean of its realised rates. Older periods count less. A rating with few
defaults borrows the level of the whole scale, so that years without a default never give a forecast
of zero. The historical matrix, whose level is 1, counts as the years before the first outcome.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.market.periods import Period
from riskcore.numeric import FloatArray

_PRIOR_DEFAULTS = 1.0
"""The scale's level weighs as much as a rating's own record with this many expected defaults."""
_PRIOR_YEARS = 2.0
"""The years of outcomes that the historical matrix counts for. They age like any others."""
_MOST = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class DefaultRecord:
    """Realised defaults by period, oldest first, and rating. One not observed has no obligors."""

    periods: Sequence[Period]
    rates: FloatArray
    obligors: FloatArray

    def of(self, periods: Sequence[Period]) -> "DefaultRecord":
        rows = [self.periods.index(period) for period in periods]
        return DefaultRecord(periods, self.rates[rows], self.obligors[rows])


def default_levels(
    record: DefaultRecord, forecasts: FloatArray, half_life_years: float
) -> FloatArray:
    """By rating, the level known as each period started, and in one more row the level since.

    `forecasts` is by period and rating, after any axes of alternatives.
    """
    weights, matrix_share = _recency(record.periods, half_life_years)
    exposed = weights @ record.obligors

    def hazard(rates: FloatArray) -> FloatArray:
        """The weighted defaults that there would be if a borrower could default more than once."""
        defaults = weights @ (record.obligors * rates)
        return np.asarray(-exposed * np.log1p(-defaults / (exposed + 0.5)))

    expected, seen = hazard(forecasts), hazard(record.rates)
    whole_scale = (seen.sum(axis=-1, keepdims=True) + _PRIOR_DEFAULTS) / (
        expected.sum(axis=-1, keepdims=True) + _PRIOR_DEFAULTS
    )
    own = (seen + _PRIOR_DEFAULTS * whole_scale) / (expected + _PRIOR_DEFAULTS)
    return np.asarray(matrix_share + (1 - matrix_share) * own)


def _recency(periods: Sequence[Period], half_life_years: float) -> tuple[FloatArray, FloatArray]:
    """For each row of the levels, the weight of every period, and the historical matrix's share.

    Ages count from the latest period that is over, so a level does not fade while no outcome
    arrives. Periods that overlap count the same defaults, and share their weight.
    """
    starts = np.array([period.start.toordinal() - 1 for period in periods]) / 365.25
    ends = np.array([period.end.toordinal() for period in periods]) / 365.25
    known = ends <= np.append(starts, np.inf)[:, None]
    latest = np.max(known * ends, axis=1, keepdims=True)
    fresh = np.minimum(np.diff(ends, prepend=-np.inf) / (ends - starts), 1)
    weights = known * fresh * 0.5 ** (np.maximum(latest - ends, 0) / half_life_years)
    matrix = _PRIOR_YEARS * 0.5 ** (np.maximum(latest - starts[0], 0) / half_life_years)
    return weights, matrix / (matrix + weights @ (ends - starts)[:, None])


def at_level(rates: FloatArray, level: FloatArray) -> FloatArray:
    """Default rates with their hazard multiplied by `level`."""
    return np.asarray(-np.expm1(level * np.log1p(-np.minimum(rates, _MOST))))


def centred(chances: FloatArray, rates: FloatArray) -> FloatArray:
    """Chances by scenario and rating, each rating at the level that makes their mean its rate."""
    chances = np.maximum(chances, 1e-12)
    wanted = np.log1p(-np.minimum(rates, _MOST))
    for _ in range(8):
        found = np.log1p(-np.clip(chances.mean(axis=0), 1e-300, _MOST))
        chances = at_level(chances, wanted / found)
    return chances


def with_hidden_factor(chances: FloatArray, deviation: float, seed: int) -> FloatArray:
    """Chances whose hazards share one more factor in each scenario, a lognormal one.

    It stands for whatever makes defaults swing together besides the market. Means do not change.
    """
    if not deviation:
        return chances
    draws = np.random.default_rng(seed).standard_normal((len(chances), 1))
    return centred(at_level(chances, np.exp(deviation * draws)), chances.mean(axis=0))
