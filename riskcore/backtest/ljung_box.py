"""The Ljung–Box test on the sequence of exceptions."""

import numpy as np

from riskcore.backtest.null import Draws, p_given_count
from riskcore.backtest.result import NO_EXCEPTIONS, TOO_SHORT, TestResult, chi_square, undefined
from riskcore.backtest.sample import Sample
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.reason import Reason

LAGS = 10


@kernel
def portmanteau(length: int, starts: IntArray, days: IntArray, first: int, lags: int) -> FloatArray:
    """Q = n·(n + 2)·Σ ρ_k² / (n − k) of each draw, over `lags` lags from `first`."""
    statistics = np.zeros(len(starts) - 1)
    reach = first + lags
    pairs, near_edge = np.zeros(reach), np.zeros(reach)
    for draw in range(len(statistics)):
        begin, end = starts[draw], starts[draw + 1]
        count = end - begin
        if count == 0 or count == length:
            continue
        for lag in range(reach):
            pairs[lag] = near_edge[lag] = 0.0
        for i in range(begin, end):
            if days[i] + 1 < reach:
                near_edge[days[i] + 1] += 1
            if length - days[i] < reach:
                near_edge[length - days[i]] += 1
            for j in range(i + 1, end):
                if days[j] - days[i] >= reach:
                    break
                pairs[days[j] - days[i]] += 1
        mean, unpaired, total = count / length, 0.0, 0.0
        for lag in range(1, reach):
            unpaired += near_edge[lag]
            if lag >= first:
                products = pairs[lag] - mean * (2 * count - unpaired) + (length - lag) * mean * mean
                total += products * products / (length - lag)
        variation = count * (1 - mean)
        statistics[draw] = length * (length + 2) * total / (variation * variation)
    return statistics


def _statistic(draws: Draws, horizon: int) -> FloatArray:
    return portmanteau(*draws, horizon, LAGS)


def ljung_box(sample: Sample) -> TestResult:
    """Test ten autocorrelations of the exceptions, from the first lag that has no overlap."""
    if len(sample) < sample.horizon + LAGS:
        return TOO_SHORT
    if sample.exceptions in (0, len(sample)):
        return (
            undefined(Reason("all_exceptions", "every day is an exception"))
            if sample.exceptions
            else NO_EXCEPTIONS
        )
    statistic = _statistic(sample.observed, sample.horizon)[0]
    p_value = p_given_count(
        _statistic, statistic, len(sample), sample.exceptions, sample.level, sample.horizon
    )
    return chi_square(statistic, LAGS, p_value)
