"""The duration test of Christoffersen and Pelletier (2004)."""

import math

import numpy as np

from riskcore.backtest.null import Draws, p_given_count
from riskcore.backtest.result import NEEDS_ONE_DAY, TestResult, chi_square, undefined
from riskcore.backtest.sample import Sample
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.reason import Reason

_LEAST_SHAPE, _MOST_SHAPE = 0.001, 10.0


@kernel
def weibull_fits(length: int, starts: IntArray, days: IntArray) -> tuple[FloatArray, FloatArray]:
    """Each draw's likelihood ratio against shape 1, and its shape b. Draws need two exceptions.

    With the scale profiled out, u whole spells and the first and last censored,
    ln L(b) = u·ln b − u·ln Σ_all D^b + (b − 1)·Σ_whole ln D, plus a constant. It is concave.
    """
    ratios, shapes = np.empty(len(starts) - 1), np.empty(len(starts) - 1)
    logs = np.empty(length + 1)
    for draw in range(len(ratios)):
        begin, end = starts[draw], starts[draw + 1]
        whole, whole_logs = end - begin - 1, 0.0
        for i in range(whole):
            logs[i] = math.log(days[begin + i + 1] - days[begin + i])
            whole_logs += logs[i]
        spells = whole
        if days[begin] > 0:
            logs[spells] = math.log(days[begin] + 1)
            spells += 1
        if days[end - 1] < length - 1:
            logs[spells] = math.log(length - 1 - days[end - 1])
            spells += 1

        shape, memoryless, best = 1.0, 0.0, 0.0
        for iteration in range(100):
            total = first = second = 0.0
            for i in range(spells):
                power = math.exp(shape * logs[i])
                total += power
                first += power * logs[i]
                second += power * logs[i] * logs[i]
            best = whole * math.log(shape / total) + (shape - 1) * whole_logs
            if iteration == 0:
                memoryless = best
            mean = first / total
            slope = 1 / shape - mean + whole_logs / whole
            newton = shape + slope / (1 / (shape * shape) + second / total - mean * mean)
            step = min(max(newton, shape / 2, _LEAST_SHAPE), _MOST_SHAPE) - shape
            shape += step
            if abs(step) < 1e-6:
                break
        ratios[draw], shapes[draw] = 2 * (best - memoryless), shape
    return ratios, shapes


def _statistic(draws: Draws, _horizon: int) -> FloatArray:
    return weibull_fits(*draws)[0]


def duration(sample: Sample) -> TestResult:
    """Test that the spells between exceptions have no memory, against a Weibull law."""
    if sample.horizon > 1:
        return NEEDS_ONE_DAY
    if sample.exceptions < 2:
        return undefined(Reason("few_exceptions", "fewer than two exceptions"))
    ratio = _statistic(sample.observed, 1)[0]
    p_value = p_given_count(_statistic, ratio, len(sample), sample.exceptions, sample.level, 1)
    return chi_square(ratio, 1, p_value)
