"""Adds to scenarios the moves that no history shows, such as one issuer's against its index."""

import math
from zlib import crc32

import numpy as np

from riskcore.market.factors.registry import family_of
from riskcore.market.legs import Factor
from riskcore.numeric import FloatArray
from riskcore.var.history import History
from riskcore.var.revaluation import CommonShocks


def with_unobserved(
    factor: Factor, moves: FloatArray, horizon: int, *, steady: bool = False
) -> FloatArray:
    """Each such factor takes its family's values in an order of its own, block after block.

    The order depends on the factor alone, so the draws add no noise from one day's VaR to the next.
    `steady` keeps only their signs and their variance, for models that filter the scenarios as a
    series and would take a large last draw for news.
    """
    if (values := family_of(factor).unobserved_moves(factor)) is None:
        return moves
    rng = np.random.default_rng(crc32(str(factor).encode()))
    blocks = np.tile(values, (len(moves) // len(values) + 1, 1))
    draws = rng.permuted(blocks, axis=1).ravel()[: len(moves)][::-1]
    if steady:
        draws = np.sign(draws) * np.std(values)
    return np.asarray(moves + math.sqrt(horizon) * draws)


def scenarios_from(history: History, horizon: int, *, steady: bool = False) -> CommonShocks:
    """A scenario for each move of `history`, which spans `horizon` days."""
    return CommonShocks(
        len(history),
        lambda factor: with_unobserved(factor, history.moves(factor), horizon, steady=steady),
    )
