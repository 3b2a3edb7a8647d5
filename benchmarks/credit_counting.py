"""Borrowers simulated and counted one by one, to check the closed form that the product uses."""

import numpy as np
from scipy.special import logit

from riskcore.credit.migration import Borrowers
from riskcore.credit.models import Scenarios
from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import MONTH
from riskcore.numeric import IntArray


def final_ratings(
    borrowers: Borrowers,
    months: list[Scenarios],
    copies: int,
    settings: CreditSettings,
    seed: int,
) -> IntArray:
    """Each borrower's rating after every month in `months`, by copy, path and first rating.

    Within a month it touches the barrier with the chance that a Brownian bridge does.
    """
    rng = np.random.default_rng(seed)
    ratios = logit(borrowers.thresholds)
    shape = (copies, len(months[0].excess), len(ratios))
    room = np.zeros(shape) + ratios[-1] - logit(borrowers.debt_to_value)
    alive = np.ones(shape, dtype=bool)
    link = settings.volatility_link * borrowers.extended
    dispersion = settings.firm_variance_dispersion * borrowers.extended
    memory = 0.5 ** (1 / settings.firm_variance_half_life)
    own = rng.standard_normal((*shape[:2], 1))
    excesses = np.diff([month.excess for month in months], axis=0, prepend=0)[..., None]
    variances = np.diff([month.variance for month in months], axis=0, prepend=0)[..., None]
    for excess, variance in zip(excesses, variances, strict=True):
        multiple = 1 - link + link * variance / (months[0].long_run_variance * MONTH)
        diffusion = borrowers.firm_volatility**2 * np.exp(dispersion * own - dispersion**2 / 2)
        jumps = rng.poisson(multiple * borrowers.jump_rate * MONTH, shape)
        clock = multiple * diffusion * MONTH + jumps * borrowers.jump_size**2
        after = room + borrowers.beta * excess - borrowers.variance_drag * clock
        after += np.sqrt(clock) * rng.standard_normal(shape)
        touches = np.exp(-2 * np.maximum(room * after, 0) / (clock + borrowers.beta**2 * variance))
        spared = (1 - touches) * np.exp(-multiple * borrowers.default_jump_rate * MONTH)
        alive &= rng.random(shape) < spared
        room = after
        own = memory * own + np.sqrt(1 - memory**2) * rng.standard_normal(own.shape)
    return np.where(alive, ratios.searchsorted(ratios[-1] - room), len(ratios))
