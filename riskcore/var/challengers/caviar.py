"""CAViaR (Engle and Manganelli, 2004): a recursion for VaR itself, fitted by the quantile loss.

    asymmetric slope           V(t) = β₀ + β₁·V(t−1) + β₂·R(t−1)⁺ + β₃·R(t−1)⁻
    symmetric absolute value   V(t) = β₀ + β₁·V(t−1) + β₂·|R(t−1)|
    adaptive                   V(t) = V(t−1) + β·(1[R(t−1) < −V(t−1)] − (1 − level))

Given β₁ the first two are linear in the other coefficients, so those are solved exactly and only
β₁ is searched. No coefficient may be negative: a large move must not lower the VaR.
"""

import math
from dataclasses import dataclass

import numpy as np

from riskcore.numeric import FloatArray, kernel
from riskcore.var.challengers.quantile_regression import regress
from riskcore.var.challengers.settings import CaviarForm

_MEMORIES = np.array([0, 0.3, 0.5, 0.62, 0.72, 0.79, 0.84, 0.88, 0.91, 0.935, 0.955, 0.975, 0.99])
_HALVINGS = 3
_STEPS = np.concatenate([[0.0], np.geomspace(0.01, 10, 48)])
_FIRST_DAYS = 300


@dataclass(frozen=True, eq=False)
class CaviarFit:
    """The coefficients in the order of the equations, and the mean quantile loss in sample."""

    coefficients: FloatArray
    loss: float
    next_var: float
    tail_ratio: float
    """ES over VaR: 1 + Σ(−R − V)⁺ / ((1 − level)·ΣV)."""


def fit_caviar(pnl: FloatArray, level: float, form: CaviarForm) -> CaviarFit:
    """Fit one level to P&L whose mean square is about one.

    V starts from the sample quantile of the first 300 days.
    """
    losses = -pnl
    first = losses[:_FIRST_DAYS]
    rank = math.ceil(level * len(first) - 1e-9) - 1
    start = max(float(np.partition(first, rank)[rank]), 0.0)
    path = np.empty(len(pnl) + 1)
    if form == "adaptive":
        best = min(_STEPS, key=lambda step: round(_adapt(losses, level, start, step, path), 8))
        _adapt(losses, level, start, best, path)
        coefficients = np.array([best])
    else:
        drivers = np.empty((3 if form == "asymmetric_slope" else 2, len(pnl)))
        drivers[0] = 1
        if form == "asymmetric_slope":
            drivers[1], drivers[2] = np.maximum(pnl, 0), np.maximum(losses, 0)
        else:
            drivers[1] = np.abs(pnl)
        beta = np.empty(len(drivers))
        memory = _search(losses, drivers, level, start, _MEMORIES, beta, path)
        coefficients = np.array([beta[0], memory, *beta[1:]])
    misses = losses - path[:-1]
    excess, total = float(np.maximum(misses, 0).sum()), float(path[:-1].sum())
    return CaviarFit(
        coefficients,
        (excess - (1 - level) * float(misses.sum())) / len(pnl),
        float(path[-1]),
        1 + excess / ((1 - level) * total) if total > 1e-6 * len(pnl) else 1.0,
    )


@kernel
def _search(
    losses: FloatArray,
    drivers: FloatArray,
    level: float,
    start: float,
    memories: FloatArray,
    best_beta: FloatArray,
    path: FloatArray,
) -> float:
    """β₁ from the grid, then from ever closer on both sides of the best. Fills the rest.

    There are two or three `drivers`.
    """
    size, count = drivers.shape
    columns, target, beta = np.empty((size, count)), np.empty(count), np.empty(size)
    vertex, best_vertex = np.empty(size, np.int64), np.empty(size, np.int64)
    for j in range(size):
        vertex[j] = -1 - j
    # A trace of jitter parts equal losses, on which the simplex method could cycle.
    jitters, jitter = np.empty(count), 0.0
    for day in range(count):
        jitter += 0.618033988749895 - (jitter > 0.381966011250105)
        jitters[day] = 1e-8 * jitter * jitter
    least, best, centre, reach = math.inf, 0.0, 0.0, 0.0
    for trial in range(len(memories) + 2 * _HALVINGS):
        extra = trial - len(memories)
        if extra < 0:
            memory = memories[trial]
        else:
            if extra % 2 == 0:
                centre, reach = best, reach / 2 if extra else 0.16 * (1 - best)
            memory = centre + reach if extra % 2 else centre - reach
            if not memories[0] <= memory <= memories[-1]:
                continue
            for j in range(size):
                vertex[j] = best_vertex[j]
        # Each recursion waits for its own last step, so they are quicker side by side.
        carried, first, second, last = start, 0.0, 0.0, 0.0
        for day in range(count):
            target[day] = losses[day] - carried + jitters[day]
            carried = memory * carried if carried > 1e-30 else 0.0
            columns[0, day], columns[1, day], columns[size - 1, day] = first, second, last
            first = memory * first + drivers[0, day]
            second = memory * second + drivers[1, day]
            last = memory * last + drivers[size - 1, day]
        loss = regress(columns, target, level, vertex, beta)
        if loss < least - 1e-7:
            least, best = loss, memory
            for j in range(size):
                best_beta[j], best_vertex[j] = beta[j], vertex[j]
    path[0] = start
    for day in range(count):
        path[day + 1] = best * path[day]
        for j in range(size):
            path[day + 1] += best_beta[j] * drivers[j, day]
    return best


@kernel
def _adapt(losses: FloatArray, level: float, start: float, step: float, path: FloatArray) -> float:
    """Fill `path` with the adaptive VaR. Returns its loss, or infinity if it runs down to zero."""
    var, loss = start, 0.0
    path[0] = var
    for day in range(len(losses)):
        surprise = (losses[day] > var) - (1 - level)
        loss += surprise * (losses[day] - var)
        var = max(var + step * surprise, 0.0)
        if var == 0 and start > 0:
            return math.inf
        path[day + 1] = var
    return loss
