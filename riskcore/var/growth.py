"""The inner loop of every revaluation: what a cash flow gains in each scenario."""

import math

from riskcore.market.legs import Loadings, Moves
from riskcore.numeric import FloatArray, kernel

# Up to this size, twelve terms of the series give exp(x) − 1 to the last digit.
_SERIES_REACH = 0.25
_COEFFICIENTS = tuple(1 / math.factorial(power) for power in range(12, 0, -1))


def add_growth(total: FloatArray, value: float, loadings: Loadings, moves: Moves) -> None:
    """Add value · (exp(Σ loading · move) − 1) to `total`."""
    factor, loading = loadings[0]
    first = moves[factor]
    if len(loadings) == 1:
        _add_growth(total, value, loading, first, 0.0, first)
        return
    for factor, further in loadings[1:-1]:
        first, loading = loading * first + further * moves[factor], 1.0
    factor, last_loading = loadings[-1]
    _add_growth(total, value, loading, first, last_loading, moves[factor])


@kernel
def _add_growth(
    total: FloatArray,
    value: float,
    first_loading: float,
    first: FloatArray,
    second_loading: float,
    second: FloatArray,
) -> None:
    """The series runs on several scenarios at once, which `expm1` cannot. That takes the rest."""
    if len(first) != len(total) or len(second) != len(total):
        raise ValueError("a factor has not one move for each scenario")
    beyond = 0
    for i in range(len(total)):
        x = first_loading * first[i] + second_loading * second[i]
        growth = 0.0
        for coefficient in _COEFFICIENTS:
            growth = (growth + coefficient) * x
        is_small = abs(x) <= _SERIES_REACH
        total[i] += value * growth if is_small else 0.0
        beyond += not is_small
    for i in range(len(total) if beyond else 0):
        x = first_loading * first[i] + second_loading * second[i]
        if not abs(x) <= _SERIES_REACH:
            total[i] += value * math.expm1(x)


@kernel
def add_multiple(total: FloatArray, quantity: float, unit: FloatArray) -> None:
    """total += quantity · unit, with no array in between."""
    if len(unit) != len(total):
        raise ValueError("the scenarios differ in number")
    for i in range(len(total)):
        total[i] += quantity * unit[i]
