"""The four credit models as factor dynamics, and the market that borrowers meet in each.

| Model          | Curve                | First variances | Volatility     |
|----------------|----------------------|-----------------|----------------|
| constant_vol   | the day's            | long run        | constant       |
| stochastic_vol | the day's            | long run        | equation 17    |
| through_cycle  | flat at its own mean | long run        | mean-reverting |
| point_in_time  | the day's            | the day's EWMA  | mean-reverting |

Borrowers feel the index's return over the short rate. In our models dear money also raises their
hazard of default directly, by the factor exp(κ × the period's mean of r − r̄).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskcore.credit.estimation import LongRun, funding_rate, needed_factors
from riskcore.credit.factors import FactorHistory, current_variance, unavailable
from riskcore.credit.settings import LONGEST_HORIZON, CreditSettings
from riskcore.credit.simulation import MONTH, FactorModel, simulate
from riskcore.errors import NotComputable
from riskcore.market.series import Series
from riskcore.numeric import FloatArray
from riskcore.reason import all_of

PAPER_MODELS = ("constant_vol", "stochastic_vol")
CALIBRATED_MODELS = (*PAPER_MODELS, "through_cycle")
"""Those with borrowers of their own. `point_in_time` takes those of `through_cycle`."""

_CURVE_MONTHS = np.arange(LONGEST_HORIZON + 2)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A model's view of the factors on one day."""

    factors: FactorModel
    index_gap: float
    """How far the log index stands above the level that ratings reflect."""
    rate_sensitivity: float = 0.0
    """κ"""


@dataclass(frozen=True)
class Shock:
    """A change to the day's market, from which the factors then move as usual."""

    index_change: float = 0.0
    """The index's relative change: −0.3 is a fall of 30%."""
    volatility: float | None = None
    """The index's yearly volatility, in place of the day's."""
    rate_change: float = 0.0
    """Added to the yearly rate at every tenor of the curve."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The equity index up to one horizon. Entries 2i and 2i + 1 are an antithetic pair."""

    months: int
    excess: FloatArray
    """Log return over the risk-free rate, less its long-run mean, which borrowers pay out."""
    variance: FloatArray
    """∫ σ² dt"""
    long_run_variance: float
    rate_strain: FloatArray | None = None
    """κ ∫ (r − r̄) dt, or None if the rate has no channel of its own."""

    def after(self, earlier: "Scenarios") -> "Scenarios":
        """The part of the same paths that lies beyond an earlier horizon."""
        strain, before = self.rate_strain, earlier.rate_strain
        return replace(
            self,
            months=self.months - earlier.months,
            excess=self.excess - earlier.excess,
            variance=self.variance - earlier.variance,
            rate_strain=None if strain is None or before is None else strain - before,
        )


def outlook(
    model: str, long_run: LongRun, history: FactorHistory, settings: CreditSettings
) -> Outlook:
    """`through_cycle` takes nothing from `history`. The others need its curve to be current."""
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
        return Outlook(factors, 0.0, rate_sensitivity(settings))
    absent = unavailable(history, settings)
    if funding_rate(settings) in absent or (not paper and settings.equity_index in absent):
        raise NotComputable(all_of(absent.values()))
    rates = long_run.names[: len(long_run.mean_rate)]
    curves = [history.log_discount(rate, _CURVE_MONTHS) for rate in rates]
    factors = replace(factors, log_discount=np.array(curves))
    if paper:
        return Outlook(factors, 0.0)
    levels = history.levels
    variances = [
        (name not in absent and current_variance(levels[name], settings.daily_decay)) or usual
        for name, usual in zip(long_run.names, long_run.variance, strict=True)
    ]
    trend = _index_trend(long_run, settings)
    gap = index_gap(levels[settings.equity_index], trend, settings.rating_lag_months)
    return Outlook(replace(factors, variance=np.array(variances)), gap, rate_sensitivity(settings))


def rate_sensitivity(settings: CreditSettings) -> float:
    """κ of our two models. Only the Brazilian rate has such a channel."""
    return settings.rate_sensitivity if funding_rate(settings) == "br_rate" else 0.0


def shocked(view: Outlook, shock: Shock, settings: CreditSettings) -> Outlook:
    """`view` had the day closed with this shock. Ratings have yet to reflect any of it."""
    factors = view.factors
    index, rate = map(factors.names.index, needed_factors(settings))
    variance, log_discount = factors.variance.copy(), factors.log_discount.copy()
    if shock.volatility is not None:
        variance[index] = shock.volatility**2
    if shock.rate_change:
        years = _CURVE_MONTHS[1:] * MONTH
        yearly_rates = np.expm1(-log_discount[rate, 1:] / years)
        log_discount[rate, 1:] = -np.log1p(yearly_rates + shock.rate_change) * years
    return replace(
        view,
        factors=replace(factors, variance=variance, log_discount=log_discount),
        index_gap=view.index_gap + float(np.log1p(shock.index_change)),
    )


def scenarios(
    view: Outlook,
    long_run: LongRun,
    horizons: Sequence[int],
    paths: int,
    seed: int,
    settings: CreditSettings,
) -> dict[int, Scenarios]:
    """Simulate all the factors, and keep what the CAPM needs at each horizon."""
    index, rate = map(long_run.names.index, needed_factors(settings))
    payout = _index_trend(long_run, settings) - long_run.mean_rate[rate]
    blocks: dict[int, list[FloatArray]] = {months: [] for months in horizons}
    for block in simulate(view.factors, horizons, paths, seed):
        caught_up = view.index_gap * min(block.months / settings.rating_lag_months, 1)
        excess = block.change[index] + block.log_discount[rate]
        excess += caught_up - payout * block.months * MONTH
        rate_gap = -block.log_discount[rate] - long_run.mean_rate[rate] * block.months * MONTH
        variance = np.repeat(block.total_variance[index], 2)
        blocks[block.months].append(np.stack([excess.T.ravel(), variance, rate_gap.T.ravel()]))
    found = {}
    for months, parts in blocks.items():
        excess, variance, rate_gap = np.hstack(parts)
        strain = view.rate_sensitivity * rate_gap if view.rate_sensitivity else None
        found[months] = Scenarios(months, excess, variance, float(long_run.variance[index]), strain)
    return found


def _index_trend(long_run: LongRun, settings: CreditSettings) -> float:
    """The index's mean log return, μ − σ̄² / 2."""
    index = long_run.names.index(settings.equity_index)
    return float(long_run.growth[index - len(long_run.mean_rate)] - long_run.variance[index] / 2)


def index_gap(index: Series, trend: float, months: int) -> float:
    """The last log level less the mean of recent ones, each carried forward at the trend."""
    ages = (index.dates[-1] - index.dates).astype(np.float64) / 365.25
    recent = ages < months * MONTH
    return float(index.values[-1] - np.mean(index.values[recent] + trend * ages[recent]))
