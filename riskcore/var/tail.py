"""VaR and ES as weighted sums of the worst scenarios, so that any split of the P&L adds up."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from riskcore.errors import TooLittleHistory
from riskcore.numeric import FloatArray, IntArray
from riskcore.reason import Reason

# The smoothed VaR averages the quantiles between these multiples of 1 − level. The band leans
# inwards because a tail is convex: so placed, it is within 1.5% for normal and for cubic tails.
_BAND = (0.5, 1.6)


class TooFewScenarios(TooLittleHistory):
    """The level lies beyond the worst scenario."""


@dataclass(frozen=True, eq=False)
class Weights:
    """The weight of each scenario in VaR and in ES, worst first. Each adds up to one."""

    var: FloatArray
    es: FloatArray

    def __len__(self) -> int:
        return len(self.var)

    def losses(self, pnl: FloatArray) -> tuple[float, float]:
        """VaR and ES from P&L in the order of the weights.

        Measured from the first scenario, a certain P&L comes out exact, and is no exception to
        its own VaR.
        """
        first, rest = 0.0 - float(pnl[0]), pnl[: len(self)] - pnl[0]  # Negating could give -0.0.
        return first - float((self.var * rest).sum()), first - float((self.es * rest).sum())


Rule = Callable[[int, float], Weights]
"""The weights for a number of scenarios and a confidence level."""


@lru_cache(maxsize=256)
def empirical(scenarios: int, level: float) -> Weights:
    """VaR interpolates at rank (n − 1)·p from the worst; ES is the mean of the worst n·p."""
    tail = _tail(scenarios, level)
    rank = (scenarios - 1) * tail
    ranks = np.arange(max(math.floor(rank) + 2, math.ceil(scenarios * tail)))
    return Weights(np.maximum(1 - np.abs(ranks - rank), 0), _mean(ranks, 0, scenarios * tail))


@lru_cache(maxsize=256)
def smoothed(scenarios: int, level: float) -> Weights:
    """VaR is the mean of the quantiles in a band around p, and ES of those up to p.

    The k-th worst of n stands for the probabilities around k / (n + 1), which is how often a new
    day is worse than it.
    """
    centre = (scenarios + 1) * _tail(scenarios, level)
    low, high = (multiple * centre - 0.5 for multiple in _BAND)
    ranks = np.arange(math.ceil(high))
    return Weights(_mean(ranks, max(low, 0), high), _mean(ranks, -0.5, centre - 0.5))


def _tail(scenarios: int, level: float) -> float:
    tail = round(1 - level, 12)
    if scenarios * tail < 1:
        raise TooFewScenarios(
            Reason(
                "few_scenarios",
                "{scenarios} scenarios are too few for a level of {level}",
                scenarios=scenarios,
                level=level,
            )
        )
    return tail


def _mean(ranks: IntArray, low: float, high: float) -> FloatArray:
    """The share of [low, high] that falls on each [rank, rank + 1]; the worst has all below 1."""
    return np.asarray(np.diff(np.clip(ranks + 1.0, low, high), prepend=low) / (high - low))


def antithetic_error(pnl: FloatArray, ordered: FloatArray, level: float) -> float:
    """The standard error of a quantile of paths whose rows i and i + n/2 are a pair.

    It is that of the share of paths below the quantile, taken over pairs, divided by the density
    there, which comes from the quantiles a fifth of the tail to either side. `ordered` is the
    P&L from the worst, at least that far.
    """
    paths, rank = len(pnl), int(len(pnl) * (1 - level))
    width = max(rank // 5, 1)
    sparsity = (ordered[rank + width] - ordered[rank - width]) * paths / (2 * width)
    below = pnl <= ordered[rank]
    share = np.count_nonzero(below) / paths
    both = np.count_nonzero(below[: paths // 2] & below[paths // 2 :]) / (paths // 2)
    return float(sparsity * math.sqrt(max(share + both - 2 * share**2, 0.0) / paths))
