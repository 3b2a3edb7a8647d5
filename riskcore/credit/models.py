"""The four credit models as factor dynamics, and the market that borrowers meet in each.

| Model          | Curve                | First variances | Volatility     |
|----------------|----------------------|-----------------|----------------|
| constant_vol   | the day's            | long run        | constant       |
| stochastic_vol | the day's            | long run        | equation 17    |
| through_cycle  | flat at its own mean | long run        | mean-reverting |
| point_in_time  | the day's            | the day's EWMA  | mean-reverting |
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskcore.credit.estimation import LongRun, funding_rate
from riskcore.credit.factors import current_variance, factor_levels, unavailable
from riskcore.credit.settings import LONGEST_HORIZON, CreditSettings
from riskcore.credit.simulation import MONTH, FactorModel, simulate
from riskcore.errors import NotComputable
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray
from riskcore.reason import all_of

PAPER_MODELS = ("constant_vol", "stochastic_vol")

_CURVE_MONTHS = np.arange(LONGEST_HORIZON + 2)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A model's view of the factors on one day."""

    factors: FactorModel
    index_gap: float
    """How far the log index stands above the level that ratings reflect."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The equity index up to one horizon. Entries 2i and 2i + 1 are an antithetic pair."""

    months: int
    excess: FloatArray
    """Log return over the risk-free rate, less its long-run mean, which borrowers pay out."""
    variance: FloatArray
    """∫ σ² dt"""
    long_run_variance: float


def outlook(model: str, long_run: LongRun, market: Market, settings: CreditSettings) -> Outlook:
    """`through_cycle` takes nothing from `market`. The others need its curve to be current."""
    constant, paper = model == "constant_vol", model in PAPER_MODELS
    ones = np.ones(len(long_run.names))
    matched = long_run.matched_decay if paper else long_run.reverting_decay
    decay = matched if settings.decay == "matched" else long_run.rmse_decay
    factors = FactorModel(
        names=long_run.names,
        mean_reversion=long_run.mean_reversion,
        log_discount=-np.outer(long_run.mean_rate, _CURVE_MONTHS * MONTH),
        growth=long_run.growth,
        variance=long_run.variance,
        long_run_variance=long_run.variance,
        persistence=ones if paper else long_run.persistence,
        decay=ones if constant else decay,
        correlation=long_run.correlation,
        correlation_decay=1.0 if constant else long_run.correlation_decay,
    )
    if model == "through_cycle":
        return Outlook(factors, 0.0)
    absent = unavailable(market, settings)
    if funding_rate(settings) in absent or (not paper and settings.equity_index in absent):
        raise NotComputable(all_of(absent.values()))
    curves = [
        market.curves.log_discount(market.today, 21 * _CURVE_MONTHS)
        if name == "br_rate"
        else -np.log1p(market.series[name].values[-1]) * _CURVE_MONTHS * MONTH
        for name in long_run.names[: len(long_run.mean_rate)]
    ]
    factors = replace(factors, log_discount=np.array(curves))
    if paper:
        return Outlook(factors, 0.0)
    levels = factor_levels(market, settings)
    variances = [
        (name not in absent and current_variance(levels[name], settings.daily_decay)) or usual
        for name, usual in zip(long_run.names, long_run.variance, strict=True)
    ]
    trend = _index_trend(long_run, settings)
    gap = _index_gap(levels[settings.equity_index], trend, settings.rating_lag_months)
    return Outlook(replace(factors, variance=np.array(variances)), gap)


def scenarios(
    view: Outlook,
    long_run: LongRun,
    horizons: Sequence[int],
    paths: int,
    seed: int,
    settings: CreditSettings,
) -> dict[int, Scenarios]:
    """Simulate all the factors, and keep what the CAPM needs at each horizon."""
    index, rate = map(long_run.names.index, (settings.equity_index, funding_rate(settings)))
    payout = _index_trend(long_run, settings) - long_run.mean_rate[rate]
    blocks: dict[int, list[FloatArray]] = {months: [] for months in horizons}
    for block in simulate(view.factors, horizons, paths, seed):
        caught_up = view.index_gap * min(block.months / settings.rating_lag_months, 1)
        excess = block.change[index] + block.log_discount[rate]
        excess += caught_up - payout * block.months * MONTH
        variance = np.repeat(block.total_variance[index], 2)
        blocks[block.months].append(np.stack([excess.T.ravel(), variance]))
    found = {}
    for months, parts in blocks.items():
        excess, variance = np.hstack(parts)
        found[months] = Scenarios(months, excess, variance, float(long_run.variance[index]))
    return found


def _index_trend(long_run: LongRun, settings: CreditSettings) -> float:
    """The index's mean log return, μ − σ̄² / 2."""
    index = long_run.names.index(settings.equity_index)
    return float(long_run.growth[index - len(long_run.mean_rate)] - long_run.variance[index] / 2)


def _index_gap(index: Series, trend: float, months: int) -> float:
    """The last log level less the mean of recent ones, each carried forward at the trend."""
    ages = (index.dates[-1] - index.dates).astype(np.float64) / 365.25
    recent = ages < months * MONTH
    return float(index.values[-1] - np.mean(index.values[recent] + trend * ages[recent]))
