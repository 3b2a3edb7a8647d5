"""Borrowers simulated and counted one by one, to check the closed form that the product uses."""

import numpy as np
from scipy.special import logit

from riskcore.credit.migration import Borrowers
from riskcore.credit.models import Scenarios
from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import MONTH
from riskcore.numeric import BoolArray, FloatArray, IntArray


def final_ratings(
    borrowers: Borrowers,
    months: list[Scenarios],
    copies: int,
    settings: CreditSettings,
    seed: int,
) -> IntArray:
    """Each borrower's rating after every month in `months`, by copy, path and first rating.

    Within a month it touches the barrier with the chance that a Brownian bridge does. In our models
    it starts each year afresh, as the borrower of the rating that it has reached. The rate's own
    channel is a formula on top of the closed form, and is left out.
    """
    rng = np.random.default_rng(seed)
    ratios = logit(borrowers.thresholds)
    shape = (copies, len(months[0].excess), len(ratios))
    rating = np.zeros(shape, dtype=np.int64) + np.arange(len(ratios))
    alive = np.ones(shape, dtype=bool)
    step = 12 if borrowers.extended else len(months)
    for first in range(0, len(months), step):
        year = months[first : first + step]
        year = [month.after(months[first - 1]) for month in year] if first else year
        room, survived = _one_period(borrowers, rating, year, settings, rng)
        alive &= survived
        rating = np.minimum(ratios.searchsorted(ratios[-1] - room), len(ratios) - 1)
    return np.where(alive, rating, len(ratios))


def _one_period(
    borrowers: Borrowers,
    rating: IntArray,
    months: list[Scenarios],
    settings: CreditSettings,
    rng: np.random.Generator,
) -> tuple[FloatArray, BoolArray]:
    """Each borrower's distance from default at the end, and whether it got there."""
    shape = rating.shape
    room = logit(borrowers.thresholds[-1]) - logit(borrowers.debt_to_value[rating])
    alive = np.ones(shape, dtype=bool)
    beta, volatility = borrowers.beta[rating], borrowers.firm_volatility[rating]
    link = settings.volatility_link * borrowers.extended
    dispersion = settings.firm_variance_dispersion * borrowers.extended
    memory = 0.5 ** (1 / settings.firm_variance_half_life)
    own = rng.standard_normal((*shape[:2], 1))
    excesses = np.diff([month.excess for month in months], axis=0, prepend=0)[..., None]
    variances = np.diff([month.variance for month in months], axis=0, prepend=0)[..., None]
    for excess, variance in zip(excesses, variances, strict=True):
        multiple = 1 - link + link * variance / (months[0].long_run_variance * MONTH)
        diffusion = volatility**2 * np.exp(dispersion * own - dispersion**2 / 2)
        jumps = rng.poisson(multiple * borrowers.jump_rate[rating] * MONTH)
        clock = multiple * diffusion * MONTH + jumps * borrowers.jump_size[rating] ** 2
        after = room + beta * excess - borrowers.variance_drag[rating] * clock
        after += np.sqrt(clock) * rng.standard_normal(shape)
        touches = np.exp(-2 * np.maximum(room * after, 0) / (clock + beta**2 * variance))
        spared = (1 - touches) * np.exp(-multiple * borrowers.default_jump_rate[rating] * MONTH)
        alive &= rng.random(shape) < spared
        room = after
        own = memory * own + np.sqrt(1 - memory**2) * rng.standard_normal(own.shape)
    return room, alive
