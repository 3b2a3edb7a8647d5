"""The exceedance-residual test of expected shortfall (McNeil and Frey, 2000)."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from riskcore.backtest.null import tail_share
from riskcore.backtest.result import NEEDS_ONE_DAY, NO_EXCEPTIONS, TestResult, undefined
from riskcore.backtest.sample import Sample
from riskcore.numeric import FloatArray, derive_seed
from riskcore.reason import Reason

_DRAWS = 1999
_TAIL_SHAPE = 0.25


@lru_cache(maxsize=8)
def _unit_excesses(rows: int) -> FloatArray:
    """Generalised Pareto draws with mean 1: a tail as heavy as Student's t with 4 degrees."""
    rng = np.random.default_rng(derive_seed("backtest", "shortfall", rows))
    return rng.pareto(1 / _TAIL_SHAPE, (rows, _DRAWS)) * (1 / _TAIL_SHAPE - 1)


def expected_shortfall(sample: Sample) -> TestResult:
    """Test that losses beyond the VaR are, on average, no larger than the ES.

    The statistic is the t ratio of loss − ES over the exceptions, one-sided. VaR and ES do not fix
    the tail's shape, so the finite-sample p-value assumes a heavy one: it sets Σ (loss − VaR)
    against Pareto excesses whose means are each day's ES − VaR.
    """
    if sample.horizon > 1:
        return NEEDS_ONE_DAY
    if sample.es is None:
        return undefined(Reason("no_es", "no ES was given"))
    days = sample.observed.days
    promised = sample.es[days] - sample.var[days]
    known = ~np.isnan(promised)
    promised, excess = promised[known], (sample.loss[days] - sample.var[days])[known]
    count = len(excess)
    if not count:
        return (
            undefined(Reason("no_exception_with_es", "no exception has an ES"))
            if len(days)
            else NO_EXCEPTIONS
        )
    if promised.min() < 0:
        return undefined(Reason("es_below_var", "the ES is below the VaR"))
    scale = max(excess.sum(), promised.sum())
    null = (promised / scale) @ _unit_excesses(1 << count.bit_length())[:count]
    p_value = tail_share(null, excess.sum() / scale)
    residuals = (excess - promised) / scale
    mean = float(residuals.sum()) / count
    squares = float(((residuals - mean) ** 2).sum())
    if squares < 1e-24:
        return TestResult(
            None,
            None,
            p_value,
            Reason("no_t_ratio", "no t ratio: it needs two different exceptions"),
        )
    statistic = mean / math.sqrt(squares / (count - 1) / count)
    return TestResult(statistic, float(ndtr(-statistic)), p_value)
