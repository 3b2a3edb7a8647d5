"""Adds to scenarios the moves that no history shows, such as one issuer's against its index."""

import math
from zlib import crc32

import numpy as np

from riskcore.market.factors.registry import family_of
from riskcore.var.revaluation import Shocks


def with_unobserved(shocks: Shocks, horizon: int, *, steady: bool = False) -> Shocks:
    """Each such factor takes its family's values in an order of its own, block after block.

    The order depends on the factor alone, so the draws add no noise from one day's VaR to the next.
    `steady` keeps only their signs and their variance, for models that filter the scenarios as a
    series and would take a large last draw for news.
    """
    moves = dict(shocks.moves)
    for factor in shocks.moves:
        if (values := family_of(factor).unobserved_moves(factor)) is None:
            continue
        rng = np.random.default_rng(crc32(str(factor).encode()))
        blocks = np.tile(values, (shocks.size // len(values) + 1, 1))
        draws = rng.permuted(blocks, axis=1).ravel()[: shocks.size][::-1]
        if steady:
            draws = np.sign(draws) * np.std(values)
        moves[factor] = moves[factor] + math.sqrt(horizon) * draws
    return Shocks(shocks.size, moves)
