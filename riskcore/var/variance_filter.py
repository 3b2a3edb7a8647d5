"""The variance that `fhs` expects of a day's P&L, from the days before and the Copom calendar."""

from typing import NamedTuple

import numpy as np

from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.var.settings import FhsSettings

_FIRST_DAYS = 60  # Their mean square starts both variances.
_FLOOR = 0.05**2  # Of the window's mean square, so that a still spell makes no absurd scenario.


class Deviations(NamedTuple):
    """Expected standard deviations, in a unit of their own."""

    past: FloatArray
    """σ(t), for each past day."""
    ahead: FloatArray
    """s(k), for each day ahead."""


def deviations(
    pnl: FloatArray, squares: FloatArray, meetings: IntArray, due: IntArray, settings: FhsSettings
) -> Deviations:
    """Filter `squares`, which are those of `pnl` or larger. `pnl` tells losses from gains.

    `meetings` and `due` count the Copom reactions on the past days and on those ahead:

        s(k)² = slow + (1 − w)·λ^(k − 1)·(fast − slow) + due(k)·copom·slow.
    """
    unit = float(np.mean(squares[-settings.window :]))
    if unit == 0:  # Nothing to filter on: the moves stay as they were.
        return Deviations(np.ones(len(pnl)), np.ones(len(due)))
    past, fast, slow, copom = _filter(
        squares / unit,
        (squares - settings.asymmetry * pnl * np.abs(pnl)) / unit,
        meetings,
        settings.fast_decay,
        settings.slow_decay,
        settings.slow_weight,
        settings.copom_decay,
    )
    fading = (1 - settings.slow_weight) * settings.fast_decay ** np.arange(len(due))
    return Deviations(np.sqrt(past), np.sqrt(slow + fading * (fast - slow) + due * copom * slow))


@kernel
def _filter(
    squares: FloatArray,
    tilted: FloatArray,
    meetings: IntArray,
    fast_decay: float,
    slow_decay: float,
    slow_weight: float,
    copom_decay: float,
) -> tuple[FloatArray, float, float, float]:
    """The variance expected on each day, then the fast, slow and Copom states after the last.

    The fast variance follows the `tilted` squares, in which losses weigh more. A meeting adds
    `copom` times the slow variance. Its day is deflated to an ordinary one before it updates the
    other two.
    """
    fast = slow = max(squares[:_FIRST_DAYS].sum() / _FIRST_DAYS, _FLOOR)
    copom = 1.0
    variances = np.empty(len(squares))
    for day in range(len(squares)):
        ordinary = slow + (1 - slow_weight) * (fast - slow)
        variances[day] = ordinary + meetings[day] * copom * slow
        deflator = 1.0
        if meetings[day]:
            observed = (squares[day] - ordinary) / slow
            copom = max(copom_decay * copom + (1 - copom_decay) * observed, 0.0)
            deflator = ordinary / variances[day]
        fast = max(fast_decay * fast + (1 - fast_decay) * deflator * tilted[day], _FLOOR)
        slow = max(slow_decay * slow + (1 - slow_decay) * deflator * squares[day], _FLOOR)
    return variances, fast, slow, copom
