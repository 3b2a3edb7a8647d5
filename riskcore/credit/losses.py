"""The distribution of a loan book's default losses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.numeric import FloatArray, IntArray

_NAMED = 100
_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class Loans:
    rating: IntArray
    """A position on the scale. A loan already in default is lost in every scenario."""
    severity: FloatArray
    """Exposure times loss given default."""


@dataclass(frozen=True)
class Quantile:
    level: float
    loss: float
    std_error: float
    shortfall: float
    """The mean of the losses from the quantile up."""


def jump_to_default(price: float, par: float, lgd: float) -> float:
    """What a default would take of one unit of paper: its price less the recovery on par.

    What the price has already lost is not lost again (Basel's MAR22.11).
    """
    return max(price - (1 - lgd) * par, 0.0)


def expected_loss(loans: Loans, default_rates: FloatArray) -> float:
    """Σ exposure × LGD × PD, from the default rate of each rating before default."""
    return float(np.sum(loans.severity * np.append(default_rates, 1.0)[loans.rating]))


def draw_losses(loans: Loans, chances: FloatArray, seed: int) -> FloatArray:
    """A loss for each row of `chances`, given which the loans default independently.

    The hundred largest loans are drawn one by one, so concentration shows. The others are pooled
    by rating and size within a factor of two: a binomial count, and a normal total of their sizes.
    """
    rng = np.random.default_rng(seed)
    live = (loans.rating < chances.shape[1]) & (loans.severity > 0)
    losses = np.full(len(chances), loans.severity[~live].sum())
    order = np.lexsort((loans.rating[live], -loans.severity[live]))
    rating, severity = loans.rating[live][order], loans.severity[live][order]
    for first in range(0, len(chances), _BLOCK):
        named = chances[first : first + _BLOCK, rating[:_NAMED]]
        losses[first : first + _BLOCK] += (rng.random(named.shape) < named) @ severity[:_NAMED]
    rating, severity = rating[_NAMED:], severity[_NAMED:]
    if not len(severity):
        return losses
    size_class = np.minimum(np.log2(severity[0] / severity), 4).astype(np.int64)
    pools = size_class * chances.shape[1] + rating
    for pool in np.unique(pools):
        sizes = severity[pools == pool]
        defaults = rng.binomial(len(sizes), chances[:, pool % chances.shape[1]])
        spread = sizes.var() * defaults * (len(sizes) - defaults) / max(len(sizes) - 1, 1)
        total = defaults * sizes.mean() + np.sqrt(spread) * rng.standard_normal(len(losses))
        losses += np.clip(total, 0, sizes.sum())
    return losses


def quantiles(losses: FloatArray, levels: Sequence[float]) -> list[Quantile]:
    """The standard error is the binomial error in rank times the slope of the losses nearby."""
    ranked, count = np.sort(losses), len(losses)
    found = []
    for level in levels:
        rank = max(int(np.ceil(level * count - 1e-9)) - 1, 0)
        reach = int(np.ceil(2 * np.sqrt(count * level * (1 - level))))
        low, high = max(rank - reach, 0), min(rank + reach, count - 1)
        error = (ranked[high] - ranked[low]) / (high - low) * np.sqrt(count * level * (1 - level))
        found.append(Quantile(level, ranked[rank], float(error), float(ranked[rank:].mean())))
    return found
