"""The chance that a Brownian motion stays above zero and ends above each of several levels."""

import math

import numpy as np
from scipy.special import ndtr

from riskcore.numeric import FloatArray, kernel

_REACH, _STEPS = 8.5, 64
_TABLE_EXPONENT = 10.0


def _cubic_pieces() -> FloatArray:
    """Hermite cubics for Φ, `_STEPS` to a unit: within 1e-10 of it, and several times as fast."""
    knots = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
    values, slopes = ndtr(knots), np.exp(-(knots**2) / 2) / math.sqrt(2 * math.pi) / _STEPS
    rise, left, right = np.diff(values), slopes[:-1], slopes[1:]
    return np.stack([values[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], 1)


_PIECES = _cubic_pieces()


@kernel
def _normal(z: float) -> float:
    position = (min(max(z, -_REACH), _REACH) + _REACH) * _STEPS
    row = np.uint32(position)
    t = position - row
    return float(
        _PIECES[row, 0] + t * (_PIECES[row, 1] + t * (_PIECES[row, 2] + t * _PIECES[row, 3]))
    )


@kernel
def _scaled_tail(exponent: float, z: float) -> float:
    """exp(exponent) Φ(−z) for z above 4, where the factors alone would overflow and underflow."""
    exponent -= z * z / 2
    if exponent < -30:
        return 0.0
    fraction = z
    for term in range(10, 0, -1):  # Laplace's continued fraction for Mills' ratio
        fraction = z + term / fraction
    return math.exp(exponent) / (fraction * math.sqrt(2 * math.pi))


@kernel
def _two_points(
    nodes: FloatArray, at: int, chance: float, mean: float, variance: float, third: float
) -> None:
    """Write the two values, and their weights, that have these three central moments."""
    deviation = math.sqrt(variance) + 1e-9 * mean
    lean = third / deviation**3 / 2
    reach = math.sqrt(1 + lean * lean)
    nodes[at, 0], nodes[at, 1] = mean + deviation * (lean - reach), chance * (1 + lean / reach) / 2
    nodes[at + 1, 0], nodes[at + 1, 1] = mean + deviation * (lean + reach), chance - nodes[at, 1]


@kernel
def _clocks(
    nodes: FloatArray, own: FloatArray, diffusion: float, jumps: float, burst: float
) -> int:
    """Write values of τ = diffusion × G + burst × N with their weights, and say how many.

    `own` lists G's values and weights, and N is Poisson with mean `jumps`. One jump, and more than
    one, each get two values with τ's first three moments.
    """
    none, spread, skew, count = math.exp(-jumps), 0.0, 0.0, len(own)
    for at in range(count):
        nodes[at, 0], nodes[at, 1] = diffusion * own[at, 0], none * own[at, 1]
        spread += own[at, 1] * (nodes[at, 0] - diffusion) ** 2
        skew += own[at, 1] * (nodes[at, 0] - diffusion) ** 3
    if jumps < 1e-7:
        return count
    _two_points(nodes, count, jumps * none, diffusion + burst, spread, skew)
    some = -math.expm1(-jumps)
    more = some - jumps * none
    mean, falling = jumps * some / more, jumps * jumps / more  # of N and N (N − 1), given N > 1
    variance = max(falling + mean - mean * mean, 0.0)
    third = (jumps + 3) * falling + mean - 3 * mean * variance - mean**3
    spread, skew = spread + burst**2 * variance, skew + burst**3 * max(third, 0.0)
    _two_points(nodes, count + 2, more, diffusion + burst * mean, spread, skew)
    return count + 4


@kernel
def survive_above(
    borrowers: FloatArray, levels: FloatArray, own: FloatArray, market: FloatArray
) -> FloatArray:
    """P(y stays above 0 and ends above c), by row of `market`, borrower and its level c.

    A row of `market` holds the mean m and variance v of the index's excess return, its total
    variance V, and the multiple M on firm-specific risk. A row of `borrowers` holds y₀, β, θ, the
    variance of a jump, and over the horizon the diffusion's variance, the expected jumps and the
    expected jumps to default h; M multiplies the last three.

    Given the firm's variance τ, y ends normal, with mean μ = y₀ + β m − θ τ and variance
    a = τ + β² v, and a bridge to y has missed zero with chance 1 − exp(−k y), where
    k = 2 y₀ / (τ + β² V). Integrating over y gives

        exp(−M h) [Φ((μ − c) / √a) − exp(k² a / 2 − k μ) Φ((μ − k a − c) / √a)].
    """
    found = np.zeros((len(market), len(borrowers), levels.shape[1]))
    nodes = np.zeros((len(own) + 4, 2))
    for path in range(len(market)):
        excess, spread = market[path, 0], market[path, 1]
        variance, multiple = market[path, 2], market[path, 3]
        for row in range(len(borrowers)):
            start, beta, variance_drag = borrowers[row, 0], borrowers[row, 1], borrowers[row, 2]
            diffusion, jumps = multiple * borrowers[row, 4], multiple * borrowers[row, 5]
            alive = math.exp(-multiple * borrowers[row, 6])
            for node in range(_clocks(nodes, own, diffusion, jumps, borrowers[row, 3])):
                clock, weight = nodes[node, 0], alive * nodes[node, 1]
                mean = start + beta * excess - variance_drag * clock
                width = clock + beta * beta * spread
                pull = 2 * start / (clock + beta * beta * variance)
                exponent = pull * (pull * width / 2 - mean)
                mirrored = math.exp(min(exponent, _TABLE_EXPONENT))
                precision = 1 / math.sqrt(width)
                shift = pull * width * precision
                for column in range(levels.shape[1]):
                    z = (mean - levels[row, column]) * precision
                    if exponent < _TABLE_EXPONENT:
                        crossed = mirrored * _normal(z - shift)
                    else:
                        crossed = _scaled_tail(exponent, shift - z)
                    found[path, row, column] += weight * (_normal(z) - crossed)
    return found
