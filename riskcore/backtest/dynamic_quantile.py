"""The dynamic quantile (DQ) test of Engle and Manganelli (2004)."""

import numpy as np

from riskcore.backtest.null import Draws, p_given_path
from riskcore.backtest.result import NEEDS_ONE_DAY, TOO_SHORT, TestResult, chi_square
from riskcore.backtest.running_rank import running_ranks
from riskcore.backtest.sample import Sample
from riskcore.backtest.settings import LARGEST_SIGNIFICANCE
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.reason import Reason

LAGS = 4


@kernel
def _regressions(
    length: int, starts: IntArray, days: IntArray, var: FloatArray, rate: float
) -> tuple[FloatArray, IntArray]:
    """DQ = Hit'X (X'X)⁻¹ X'Hit / (a·(1 − a)) of each draw, and how many lags have any effect.

    `var` covers the rows that have every lag, with mean 0 and norm 1 (or all 0). Cross products
    come from the days of the exceptions alone, column c being the hits at lag c. The constant and
    the VaR are projected out first, and then each lag by elimination.
    """
    statistics, ranks = np.empty(len(starts) - 1), np.zeros(len(starts) - 1, np.int64)
    rows = length - LAGS
    cross, with_var = np.empty((LAGS + 1, LAGS + 1)), np.empty(LAGS + 1)
    sums = np.empty(LAGS + 1)
    for draw in range(len(statistics)):
        for c in range(LAGS + 1):
            sums[c] = with_var[c] = 0.0
            for d in range(LAGS + 1):
                cross[c, d] = 0.0
        for i in range(starts[draw], starts[draw + 1]):
            for c in range(LAGS + 1):
                if LAGS <= days[i] + c < length:
                    sums[c] += 1
                    with_var[c] += var[days[i] + c - LAGS]
            j = i - 1
            while j >= starts[draw] and days[i] - days[j] <= LAGS:
                gap = days[i] - days[j]
                for c in range(LAGS + 1 - gap):
                    cross[c + gap, c] += LAGS <= days[i] + c < length
                j -= 1
        for c in range(LAGS + 1):
            cross[c, c] = sums[c]
            mean = sums[c] / rows
            for d in range(c + 1):
                cross[c, d] -= mean * sums[d] + with_var[c] * with_var[d]
        excess = sums[0] - rate * rows
        explained = excess * excess / rows + with_var[0] * with_var[0]
        for c in range(LAGS, 0, -1):
            if cross[c, c] > 1e-8:
                ranks[draw] += 1
                inverse = 1 / cross[c, c]
                explained += cross[c, 0] * cross[c, 0] * inverse
                for d in range(1, c):
                    for e in range(d + 1):
                        cross[d, e] -= cross[c, d] * cross[c, e] * inverse
        statistics[draw] = explained / (rate * (1 - rate))
    return statistics, ranks


def _unit_vector(var: FloatArray) -> FloatArray:
    """The VaR with mean 0 and norm 1, or zeros if it is constant but for rounding."""
    mean = var.sum() / len(var)
    centred: FloatArray = var - mean
    norm = float(centred @ centred) ** 0.5
    return centred / norm if norm > 1e-9 * abs(mean) * len(var) ** 0.5 else np.zeros(len(var))


def _simulated_p_value(sample: Sample, regressor: FloatArray) -> float:
    def statistic(draws: Draws) -> FloatArray:
        return _regressions(*draws, regressor, 1 - sample.level)[0]

    return p_given_path(statistic, statistic(sample.observed)[0], len(sample), sample.level)


def dynamic_quantile(sample: Sample, simulate: bool = True) -> TestResult:
    """Test that a constant, the VaR and four lagged exceptions do not predict an exception.

    Simulated on the VaR alone it rejects slightly too often (see `running_rank`). So a small
    p-value is simulated again on the VaR's running rank, and the larger of the two counts.
    """
    if sample.horizon > 1:
        return NEEDS_ONE_DAY
    sample = sample.without_failures()
    if len(sample) <= 2 * LAGS + 2:
        return TOO_SHORT
    var = _unit_vector(sample.var[LAGS:])
    statistics, ranks = _regressions(*sample.observed, var, 1 - sample.level)
    degrees = 1 + bool(var.any()) + int(ranks[0])
    if not simulate:
        return chi_square(statistics[0], degrees, None, Reason("not_simulated", "not simulated"))
    p_value = _simulated_p_value(sample, var)
    if p_value <= LARGEST_SIGNIFICANCE:
        running = _unit_vector(running_ranks(sample.var)[LAGS:])
        p_value = max(p_value, _simulated_p_value(sample, running))
    return chi_square(statistics[0], degrees, p_value)
