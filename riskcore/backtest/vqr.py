"""The quantile-regression (VQR) test of Gaglianone, Lima and Linton.

The hypothesis is that the loss's quantile at the VaR's level is a + b·VaR with a = 0 and b = 1.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from riskcore.backtest.coverage import binomial_probabilities
from riskcore.backtest.null import Draws, p_given_path
from riskcore.backtest.quantile_regression import fit_lines
from riskcore.backtest.result import NEEDS_ONE_DAY, TOO_SHORT, TestResult, chi_square, undefined
from riskcore.backtest.running_rank import running_ranks
from riskcore.backtest.sample import Sample
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.reason import Reason

_LEAST_DAYS = 10
_LEAST_SPREAD = math.sqrt(np.finfo(np.float64).eps)
_CONSTANT = undefined(Reason("var_constant", "the VaR is constant"))


@lru_cache(maxsize=64)
def bandwidth(observations: int, level: float) -> float:
    """Hall and Sheather's h = n^(−1/3)·z_0.975^(2/3)·(1.5·φ(z)² / (2z² + 1))^(1/3), z = Φ⁻¹(τ).

    It is halved until τ ± h are probabilities.
    """
    z = ndtri(level)
    density_squared = math.exp(-z * z) / (2 * math.pi)
    width = (ndtri(0.975) ** 2 * 1.5 * density_squared / (2 * z * z + 1) / observations) ** (1 / 3)
    while width >= min(level, 1 - level):
        width /= 2
    return float(width)


@kernel
def _wald(loss: FloatArray, var: FloatArray, level: float, width: float) -> float:
    """ζ = θ'·H·J⁻¹·H·θ / (τ·(1 − τ)), where θ = (a, b − 1), J = Σ x·x' and H = Σ f·x·x'.

    The density is Hendricks and Koenker's f = 2h / (Q(τ + h) − Q(τ − h)), and 0 where the two
    lines meet or cross. The result is −1 for a constant VaR and −2 where H is singular.
    """
    n = len(var)
    scale = mean = 0.0
    for i in range(n):
        scale += abs(var[i]) / n
        mean += var[i] / n
    x, y, variation = np.empty(n), np.empty(n), 0.0
    for i in range(n):
        x[i], y[i] = (var[i] - mean) / scale, (loss[i] - mean) / scale
        variation += x[i] * x[i]
    if not variation > 1e-18 * n:
        return -1.0
    quantiles = np.empty(3)
    quantiles[0], quantiles[1], quantiles[2] = level - width, level, level + width
    lines = fit_lines(x, y, quantiles)
    mass = first = second = 0.0
    for i in range(n):
        spread = lines[2, 0] - lines[0, 0] + (lines[2, 1] - lines[0, 1]) * x[i] - _LEAST_SPREAD
        if spread > 0:
            density = 2 * width / spread
            mass += density
            first += density * x[i]
            second += density * x[i] * x[i]
    if not mass * second - first * first > 1e-12 * mass * second:
        return -2.0
    intercept, tilt = lines[1, 0], lines[1, 1] - 1
    along_constant, along_var = mass * intercept + first * tilt, first * intercept + second * tilt
    return float(along_constant**2 / n + along_var**2 / variation) / (level * (1 - level))


def wald_test(sample: Sample) -> TestResult:
    """The paper's asymptotic test alone, on a sample with no failed day."""
    width = bandwidth(len(sample), sample.level)
    statistic = _wald(sample.loss, sample.var, sample.level, width)
    if statistic == -1:
        return _CONSTANT
    if statistic == -2:
        return undefined(
            Reason("no_wald", "no Wald statistic: the quantiles around the level coincide")
        )
    return chi_square(statistic, 2, None)


@lru_cache(maxsize=64)
def _count_scores(observations: int, level: float) -> FloatArray:
    """Φ⁻¹(P(X < x) + P(X = x) / 2)² for each count x: a square that treats both tails alike."""
    chances = binomial_probabilities(observations, level)
    tail = np.minimum(chances.cumsum(), chances[::-1].cumsum()[::-1]) - chances / 2
    return np.asarray(ndtri(np.maximum(tail, 1e-300)) ** 2)


@kernel
def score_statistics(
    starts: IntArray, days: IntArray, ranks: FloatArray, count_scores: FloatArray, rate: float
) -> FloatArray:
    """The regression's two scores at a = 0 and b = 1, squared and added, for each draw.

    T = (the count's normal score)² + (Σ r·(I − α))² / (α·(1 − α)·Σ r²), where α = 1 − level and r
    is the VaR's running rank. It needs no density, and the sum is a martingale.
    """
    expected = variance = 0.0
    for rank in ranks:
        expected += rate * rank
        variance += rate * (1 - rate) * rank * rank
    precision = 1 / variance if variance > 0 else 0.0
    statistics = np.empty(len(starts) - 1)
    for draw in range(len(statistics)):
        score = -expected
        for i in range(starts[draw], starts[draw + 1]):
            score += ranks[days[i]]
        statistics[draw] = count_scores[starts[draw + 1] - starts[draw]] + score * score * precision
    return statistics


def _score_p_value(sample: Sample) -> float:
    ranks, count_scores = running_ranks(sample.var), _count_scores(len(sample), sample.level)

    def statistic(draws: Draws) -> FloatArray:
        return score_statistics(draws.starts, draws.days, ranks, count_scores, 1 - sample.level)

    return p_given_path(statistic, statistic(sample.observed)[0], len(sample), sample.level)


def vqr(sample: Sample) -> TestResult:
    """The Wald test, with a finite-sample p-value from the score test of the same hypothesis."""
    if sample.horizon > 1:
        return NEEDS_ONE_DAY
    sample = sample.without_failures()
    if len(sample) < _LEAST_DAYS:
        return TOO_SHORT
    wald = wald_test(sample)
    if wald is _CONSTANT:
        return wald
    return TestResult(wald.statistic, wald.p_value, _score_p_value(sample), wald.status)
