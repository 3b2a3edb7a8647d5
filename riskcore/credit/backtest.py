"""Tests and scores of forecast rates against what followed.

Borrowers default independently given a scenario, so under the model a rating's count of defaults is
a mixture of binomials, one for each scenario. The shared scenario is what correlates the defaults.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean

import numpy as np
from scipy.special import bdtr, ndtr, ndtri

from riskcore.credit.outcomes import without_overlap
from riskcore.market.periods import Period
from riskcore.numeric import FloatArray

YELLOW, RED = 0.05, 0.001
"""The p-values at which the zones start."""

_GROUPS = 400
_LEAST_CHANCE = 1e-5
"""Scenarios cannot measure a smaller one, and no single period may outweigh all the others."""


@dataclass(frozen=True)
class Verdict:
    """On the defaults of one rating in one period."""

    lower: float
    upper: float
    p_value: float
    """The chance of as many defaults or more."""
    surprise: float
    """The outcome's rank in the forecast as a standard normal score; positive is more defaults."""

    @property
    def zone(self) -> str:
        return "red" if self.p_value <= RED else "yellow" if self.p_value <= YELLOW else "green"


class DefaultCount:
    """The distribution of the defaults among `obligors`, from their chance in each scenario."""

    def __init__(self, chances: FloatArray, obligors: int) -> None:
        # Neighbouring scenarios are merged for speed: few in the tails, and many in the middle.
        cuts = (len(chances) * ndtr(np.linspace(-4, 4, _GROUPS))).astype(np.int64)
        firsts = np.unique(np.append(0, cuts))
        sizes = np.diff(firsts, append=len(chances))
        self._chances = np.clip(np.add.reduceat(np.sort(chances), firsts) / sizes, 0, 1)
        self._weights, self._obligors = sizes / len(chances), obligors

    def at_most(self, defaults: int) -> float:
        if defaults < 0:
            return 0.0
        return min(float(self._weights @ bdtr(defaults, self._obligors, self._chances)), 1.0)

    def interval(self, confidence: float) -> tuple[float, float]:
        """As rates. Each end reaches half a default further, so that rounded rates fall inside."""
        counts, tail = range(self._obligors), (1 - confidence) / 2
        low, high = (bisect_left(counts, share, key=self.at_most) for share in (tail, 1 - tail))
        return max((low - 0.5) / self._obligors, 0.0), min((high + 0.5) / self._obligors, 1.0)

    def judge(self, realised: float, confidence: float) -> Verdict:
        defaults = round(realised * self._obligors)
        fewer = self.at_most(defaults - 1)
        rank = np.clip((fewer + self.at_most(defaults)) / 2, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        return Verdict(*self.interval(confidence), 1 - fewer, float(ndtri(rank)))


@dataclass(frozen=True, kw_only=True)
class Tested:
    """One forecast rate with its outcome and the two yardsticks."""

    period: Period
    obligors: int
    realised: float
    forecast: float
    historical: float
    last_rate: float | None
    surprise: float | None = None


@dataclass(frozen=True)
class Score:
    brier: float
    """The mean over borrowers of (forecast − 1)² for one that moved and forecast² for the rest."""
    rmse: float
    """The root of the mean squared error of the rates."""


def score(forecasts: Sequence[float], tested: Sequence[Tested]) -> Score:
    realised = np.array([each.realised for each in tested])
    squared_errors = (np.array(forecasts) - realised) ** 2
    obligors = [each.obligors for each in tested]
    brier = np.average(squared_errors + realised * (1 - realised), weights=obligors)
    return Score(float(brier), float(np.sqrt(squared_errors.mean())))


def bias_test(tested: Sequence[Tested]) -> tuple[float, float] | None:
    """Whether forecasts ran too low or too high: a standard normal score, and its p-value.

    Periods that do not overlap are independent, so their surprises add up. Within a period the
    ratings meet one market, so theirs are averaged, each by the root of its expected defaults.
    That treats them as fully correlated, which can only make the test reject less.
    """
    judged = [each for each in tested if each.surprise is not None]
    surprises = []
    for period in without_overlap({each.period for each in judged}):
        ratings = [each for each in judged if each.period == period]
        weights = [sqrt(each.forecast * each.obligors) + 1e-9 for each in ratings]
        surprises.append(fmean([each.surprise or 0.0 for each in ratings], weights))
    if not surprises:
        return None
    statistic = sum(surprises) / sqrt(len(surprises))
    return statistic, float(2 * ndtr(-abs(statistic)))
