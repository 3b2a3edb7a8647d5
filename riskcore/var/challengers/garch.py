"""GARCH(1,1) with zero mean, by Gaussian maximum likelihood.

    σ²(t) = ω + α·R(t−1)² + β·σ²(t−1),    ω > 0,  α ≥ 0,  β ≥ 0,  α + β ≤ 1

The recursion starts as in the `arch` package, so that the two likelihoods are comparable. The
search is over (ω, α, γ) with β = (1 − α)·γ, which makes the allowed region a box.
"""

import math
from dataclasses import dataclass

import numpy as np

from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray, kernel
from riskcore.reason import Reason

# For P&L of mean square one. The likelihood often has a quick and a slow maximum.
_STARTS = np.array([[0.05, 0.10, 0.945], [0.004, 0.02, 0.996], [0.4, 0.3, 0.45]])
_LOWER = np.array([1e-8, 0.0, 0.0])
_UPPER = np.array([10.0, 1.0, 1.0])


@dataclass(frozen=True)
class GarchFit:
    """ω, α and β, and the variance of the day after the sample."""

    constant: float
    reaction: float
    memory: float
    log_likelihood: float
    next_variance: float

    def variance_over(self, days: int) -> float:
        """The variance of the next `days` days' sum: E σ²(t+1) = ω + (α + β)·σ²(t), added up."""
        total, variance = 0.0, self.next_variance
        for _ in range(days):
            total += variance
            variance = self.constant + (self.reaction + self.memory) * variance
        return total


def fit_garch(pnl: FloatArray) -> GarchFit:
    """The best of three damped Newton searches on the exact Hessian."""
    scale = float(np.mean(pnl**2))
    if not 0 < scale < math.inf:
        raise NotComputable(
            Reason("garch_needs_pnl", "GARCH needs P&L that is finite and not all zero")
        )
    squares = pnl**2 / scale
    weights = 0.94 ** np.arange(min(75, len(pnl)))
    initial = float(np.sum(weights * squares[: len(weights)]) / weights.sum())
    points = _STARTS.copy()
    results = [_descend(point, squares, initial, _LOWER, _UPPER) for point in points]
    best = min(range(len(points)), key=lambda start: round(results[start][0], 6))
    (deviance, variance), (constant, reaction, share) = results[best], points[best].tolist()
    likelihood = -(deviance + len(pnl) * math.log(2 * math.pi * scale)) / 2
    return GarchFit(
        constant * scale, reaction, (1 - reaction) * share, likelihood, variance * scale
    )


@kernel
def _deviance(
    point: FloatArray, squares: FloatArray, initial: float, slopes: FloatArray
) -> tuple[float, float]:
    """Σ ln σ² + R²/σ², and the next variance.

    Rows 0 to 2 of `slopes` receive the Hessian and row 3 the gradient. In the loop, w, a and b
    are the derivatives of σ² by ω, α and β, and wb, ab and bb its second derivatives.
    """
    constant, reaction, share = point[0], point[1], point[2]
    memory = (1 - reaction) * share
    variance, square, total, product = initial, initial, 0.0, 1.0
    w = a = b = wb = ab = bb = 0.0
    gw = ga = gb = hww = hwa = hwb = haa = hab = hbb = 0.0
    for day in range(len(squares)):
        wb, ab, bb = w + memory * wb, a + memory * ab, 2 * b + memory * bb
        w, a, b = 1 + memory * w, square + memory * a, variance + memory * b
        variance = constant + reaction * square + memory * variance
        square = squares[day]
        inverse = 1 / variance
        ratio = square * inverse
        total += ratio
        product *= variance
        if day % 16 == 15:  # One logarithm for 16 days, too few to leave the range of a float.
            total, product = total + math.log(product), 1.0
        first, second = (1 - ratio) * inverse, (2 * ratio - 1) * inverse * inverse
        gw, ga, gb = gw + first * w, ga + first * a, gb + first * b
        hww, hwa, haa = hww + second * w * w, hwa + second * w * a, haa + second * a * a
        hwb += second * w * b + first * wb
        hab += second * a * b + first * ab
        hbb += second * b * b + first * bb
    rest = 1 - reaction
    slopes[0, 0] = hww
    slopes[0, 1] = slopes[1, 0] = hwa - share * hwb
    slopes[0, 2] = slopes[2, 0] = rest * hwb
    slopes[1, 1] = haa - 2 * share * hab + share * share * hbb
    slopes[1, 2] = slopes[2, 1] = rest * (hab - share * hbb) - gb
    slopes[2, 2] = rest * rest * hbb
    slopes[3, 0], slopes[3, 1], slopes[3, 2] = gw, ga - share * gb, rest * gb
    return total + math.log(product), constant + reaction * square + memory * variance


@kernel
def _newton_point(
    point: FloatArray,
    slopes: FloatArray,
    damping: float,
    lower: FloatArray,
    upper: FloatArray,
    trial: FloatArray,
) -> bool:
    """Put in `trial` the damped Newton step's end, holding at its bound whatever would cross one.

    False if the damped Hessian is not positive definite.
    """
    system, held = np.empty((3, 4)), 0
    for i in range(3):
        trial[i], slope = point[i], slopes[3, i]
        if (point[i] == lower[i] and slope >= 0) or (point[i] == upper[i] and slope <= 0):
            held |= 1 << i
    while True:
        for i in range(3):
            is_held = held >> i & 1
            for j in range(3):
                system[i, j] = 0.0 if is_held else slopes[i, j]
            system[i, i] += 1.0 if is_held else damping * (abs(slopes[i, i]) + 1)
            system[i, 3] = trial[i] - point[i] if is_held else -slopes[3, i]
        for i in range(3):
            if not system[i, i] > 0:
                return False
            for other in range(3):
                factor = 0.0 if other == i else system[other, i] / system[i, i]
                for j in range(4):
                    system[other, j] -= factor * system[i, j]
        first, soonest, wall = -1, math.inf, 0.0
        for i in range(3):
            if not held >> i & 1:
                step = system[i, 3] / system[i, i]
                trial[i], bound = point[i] + step, lower[i] if step < 0 else upper[i]
                if not lower[i] <= trial[i] <= upper[i] and (bound - point[i]) / step < soonest:
                    first, soonest, wall = i, (bound - point[i]) / step, bound
        if first < 0:
            return True
        trial[first] = wall
        held |= 1 << first


@kernel
def _descend(
    point: FloatArray, squares: FloatArray, initial: float, lower: FloatArray, upper: FloatArray
) -> tuple[float, float]:
    """Move `point` to a minimum of the deviance (Levenberg-Marquardt). Returns as `_deviance`."""
    slopes, trial_slopes, trial = np.empty((4, 3)), np.empty((4, 3)), np.empty(3)
    deviance, variance = _deviance(point, squares, initial, slopes)
    damping = 0.01
    for _ in range(300):
        if not _newton_point(point, slopes, damping, lower, upper, trial):
            damping *= 4
            continue
        found, next_variance = _deviance(trial, squares, initial, trial_slopes)
        gain = deviance - found
        if gain > 0:
            point[0], point[1], point[2] = trial[0], trial[1], trial[2]
            deviance, variance, slopes, trial_slopes = found, next_variance, trial_slopes, slopes
            damping = max(damping / 6, 1e-7)
        else:
            damping = max(damping * 8, 1e-3)
        if abs(gain) < 1e-9:
            break
    return deviance, variance
