"""Newton's method within bounds, damped and bent to follow a curved ridge."""

import math
from dataclasses import dataclass

import numpy as np

from riskcore.models.likelihood import Expansion, Likelihood
from riskcore.numeric import BoolArray, FloatArray

TOLERANCE = 1e-3
"""Converged means g'H⁻¹g is below this, for the projected gradient g: the point is within a
thirtieth of a standard error of the maximum."""
_STEEP = 1e-4
_FLAT = 1e-12
_MOST_DAMPING = 1e6


@dataclass(frozen=True, eq=False)
class Maximum:
    point: FloatArray
    value: float
    converged: bool


class _Quadratic:
    """The expansion over the coordinates that may move, scaled to a unit diagonal."""

    def __init__(self, hessian: FloatArray, free: BoolArray) -> None:
        self.hessian, self.free = hessian, free
        curvature = -hessian[free][:, free]
        scale = 1 / np.sqrt(np.abs(curvature.diagonal()) + _FLAT)
        self.values, vectors = np.linalg.eigh(curvature * scale * scale[:, None])
        self._vectors = vectors * scale[:, None]

    def step(self, gradient: FloatArray, damping: float) -> FloatArray:
        """Uphill even at a saddle, since the eigenvalues enter by their size."""
        step = np.zeros(len(gradient))
        along = gradient[self.free] @ self._vectors
        step[self.free] = self._vectors @ (along / (np.abs(self.values) + damping))
        return step


@np.errstate(all="ignore")  # A trial point may have no likelihood.
def maximise(
    likelihood: Likelihood, start: FloatArray, iterations: int, rival: float = -math.inf
) -> Maximum:
    """Climb from `start`, and give up once there is no prospect of passing the value `rival`."""
    point, value, damping = start, likelihood.evaluate(start)[0], 1e-8
    done = 0
    while math.isfinite(value) and done < iterations:
        done += 1
        expansion = likelihood.expand(point)
        gradient, hessian = expansion.gradient, expansion.hessian(np.zeros(len(point)))
        if not np.isfinite(hessian).all():
            break
        held = (point <= likelihood.lower) & (gradient <= 0)
        held |= (point >= likelihood.upper) & (gradient >= 0)
        # Just off the crest of a ridge, the curvature along it is misleading. Take it on the crest.
        to_crest = _Quadratic(hessian, ~held).step(gradient, _STEEP)
        quadratic = _Quadratic(expansion.hessian(to_crest), ~held)
        decrement = gradient @ quadratic.step(gradient, _FLAT)
        if decrement < TOLERANCE and quadratic.values[0] > -1e-7:
            return Maximum(point, value, True)
        if quadratic.values[0] > 0 and value + 10 * decrement + 10 < rival:
            break
        while damping < _MOST_DAMPING:
            trial, reached, expected = _attempt(
                likelihood, point, value, expansion, quadratic, damping
            )
            if reached > value:
                share = (reached - value) / max(expected, _FLAT)
                damping = max(damping * (0.1 if share > 0.7 else 1 if share > 0.3 else 3), _FLAT)
                point, value = trial, reached
                break
            damping = max(6 * damping, 0.3 * float(np.abs(quadratic.values).min()))
        else:
            break
    return Maximum(point, value, False)


def _attempt(
    likelihood: Likelihood,
    point: FloatArray,
    value: float,
    expansion: Expansion,
    quadratic: _Quadratic,
    damping: float,
) -> tuple[FloatArray, float, float]:
    """A trial point, the value there and the gain that the expansion promised."""
    lower, upper, gradient = likelihood.lower, likelihood.upper, expansion.gradient
    trial = point + quadratic.step(gradient, damping)
    while (outside := (trial < lower) | (trial > upper)).any():
        # Stop the first coordinate to leave at its bound, and solve again for the others.
        edge = np.clip(trial, lower, upper)
        first = np.argmin(np.where(outside, (edge - point) / (trial - point), np.inf))
        free = quadratic.free & (np.arange(len(point)) != first)
        quadratic, base = _Quadratic(quadratic.hessian, free), np.where(free, point, edge)
        trial = base + quadratic.step(gradient + quadratic.hessian @ (base - point), damping)
    step = trial - point
    expected = float(step @ (gradient + quadratic.hessian @ step / 2))
    reached, reduced = likelihood.evaluate(trial)
    # The reduced form bends away from the straight line that the step assumed. Steer it back.
    straight = likelihood.extend(expansion.reduced, step @ expansion.jacobian)
    for _ in range(2):
        if reached - value > 0.9 * expected or not len(reduced) or not np.isfinite(reduced).all():
            break
        correction = quadratic.step(expansion.response @ (reduced - straight), damping)
        bent = np.clip(trial + correction, lower, upper)
        better, reduced = likelihood.evaluate(bent)
        if not better > reached:
            break
        trial, reached = bent, better
    return trial, reached, expected
