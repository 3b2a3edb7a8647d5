"""The paper's contest of one-month forecasts of realised variances and covariances (section 2).

The latest months are held out. Parameters come from the months before them, and each forecast
uses nothing of its own month or later.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from arch import arch_model
from statsmodels.regression.linear_model import OLS

from riskcore.credit.estimation import DECAYS, ewma_forecasts
from riskcore.credit.factors import Realised
from riskcore.credit.simulation import MONTH
from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_LEAST_MONTHS = 12
_LEAST_GARCH_MONTHS = 36
# In the arch package p counts squared shocks and q variances, the reverse of Bollerslev's names.
_GARCH_FAMILY: dict[str, dict[str, Any]] = {
    "arch_1": {"vol": "ARCH"},
    "garch_1_1": {},
    "garch_3_1": {"q": 3},
    "egarch": {"vol": "EGARCH", "o": 1},
    "gjr": {"o": 1},
}


@dataclass(frozen=True)
class Entry:
    """A model's errors on a yearly variance or covariance. They are None when `reason` says why."""

    factor: str
    other_factor: str
    model: str
    rmse: float | None = None
    mae: float | None = None
    mape: float | None = None
    rmse_rank: int | None = None
    mae_rank: int | None = None
    mape_rank: int | None = None
    decay: float | None = None
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """Realised values and the two factors' moves, by month. Those from `split` on are held out."""

    realised: FloatArray
    changes: FloatArray
    split: int


@dataclass(frozen=True, eq=False)
class VarianceForecast:
    values: FloatArray
    decay: float | None = None


def run_contest(realised: Realised, held_out: int) -> Iterator[Entry]:
    """Every model on every variance, and those outside the GARCH family on every covariance."""
    for i, j in combinations_with_replacement(range(len(realised.names)), 2):
        known = np.isfinite(realised.covariances[:, i, j])
        changes = realised.changes[known][:, [i, j]]
        sample = Sample(realised.covariances[known, i, j], changes, len(changes) - held_out)
        models = dict(FORECASTERS)
        if i == j:
            models |= {name: partial(garch, **terms) for name, terms in _GARCH_FAMILY.items()}
        yield from _judge(realised.names[i], realised.names[j], sample, models)


def moving_average(sample: Sample, months: int | None) -> VarianceForecast:
    """The mean of the last `months` (equation 3), of one (equation 1) or of all (equation 2)."""
    _require(sample, months or 1)
    ends = range(sample.split, len(sample.realised))
    return VarianceForecast(np.array([sample.realised[t - (months or t) : t].mean() for t in ends]))


def ewma(sample: Sample, start_months: int) -> VarianceForecast:
    """Equation 4, with the decay of least RMSE before the held-out months.

    It starts after two years (or half a shorter sample), from the covariance of the last
    `start_months` monthly moves, or from the last realised value if that is 1.
    """
    first = min(24, sample.split // 2)
    start = sample.realised[first - 1]
    if start_months > 1:
        start = np.cov(sample.changes[first - first * start_months // 24 : first].T)[0, 1] / MONTH
    forecasts = ewma_forecasts(sample.realised[first:], start)
    errors = forecasts[: sample.split - first] - sample.realised[first : sample.split, None]
    best = np.sum(errors**2, axis=0).argmin()
    return VarianceForecast(forecasts[sample.split - first :, best], float(DECAYS[best]))


def regression(sample: Sample, updating: bool) -> VarianceForecast:
    """σ_t = β₀ + β₁ σ_{t−1} (equations 5 and 6), fitted once or on a window that rolls."""
    unit = np.abs(sample.realised[: sample.split]).mean() or 1.0
    values = sample.realised / unit
    design = np.column_stack([np.ones(len(values)), values])
    forecasts = np.empty(len(values) - sample.split)
    for shift in range(len(forecasts) if updating else 1):
        end = sample.split + shift
        fit = OLS(values[shift + 1 : end], design[shift : end - 1], hasconst=True).fit()
        forecasts[shift:] = design[end - 1 : -1] @ fit.params
    return VarianceForecast(forecasts * unit)


def garch(sample: Sample, **terms: Any) -> VarianceForecast:
    """Equations 7 to 10 on monthly moves, with an AR(1) mean and normal errors."""
    _require(sample, _LEAST_GARCH_MONTHS)
    unit = sample.changes[: sample.split, 0].std() or 1.0
    model = arch_model(sample.changes[:, 0] / unit, mean="ar", lags=1, rescale=False, **terms)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        fit = model.fit(
            last_obs=sample.split, disp="off", show_warning=False, options={"ftol": 1e-4}
        )
        if fit.convergence_flag:
            raise NotComputable(Reason("volatility_fit_diverged", "the fit did not converge"))
        ahead = fit.forecast(horizon=1, start=sample.split - 1, reindex=False)
    return VarianceForecast(ahead.residual_variance.to_numpy()[:-1, 0] * unit**2 / MONTH)


FORECASTERS: dict[str, Callable[[Sample], VarianceForecast]] = {
    "random_walk": partial(moving_average, months=1),
    "historical_mean": partial(moving_average, months=None),
    "moving_average_12": partial(moving_average, months=12),
    "moving_average_24": partial(moving_average, months=24),
    "ewma_from_24_months": partial(ewma, start_months=24),
    "ewma_from_12_months": partial(ewma, start_months=12),
    "ewma_from_realised": partial(ewma, start_months=1),
    "regression": partial(regression, updating=False),
    "regression_updated": partial(regression, updating=True),
}


def _require(sample: Sample, months: int) -> None:
    if sample.split < months:
        raise NotComputable(
            Reason(
                "few_training_months",
                "{found} months come before the held-out ones, and {needed} are needed",
                found=max(sample.split, 0),
                needed=months,
            )
        )


def _judge(
    factor: str, other: str, sample: Sample, models: dict[str, Callable[[Sample], VarianceForecast]]
) -> Iterator[Entry]:
    forecasts, actual = {}, sample.realised[sample.split :]
    for name, model in models.items():
        try:
            _require(sample, _LEAST_MONTHS)
            forecast = model(sample)
            if not np.all(np.abs(forecast.values) < 1e100):
                raise NotComputable(Reason("forecasts_diverge", "the forecasts diverge"))
            forecasts[name] = forecast
        except NotComputable as error:
            yield Entry(factor, other, name, reason=error.reason)
    if not forecasts:
        return
    misses = np.abs([forecast.values - actual for forecast in forecasts.values()])
    errors = {"rmse": np.sqrt(np.mean(misses**2, axis=1)), "mae": misses.mean(axis=1)}
    if actual.all():
        errors["mape"] = np.mean(misses / np.abs(actual), axis=1)
    for row, (name, forecast) in enumerate(forecasts.items()):
        figures: dict[str, Any] = {}
        for measure, values in errors.items():
            figures[measure] = float(values[row])
            figures[f"{measure}_rank"] = 1 + int(np.sum(values < values[row]))
        reason = (
            None if "mape" in errors else Reason("no_mape", "no MAPE, as a realised value is zero")
        )
        yield Entry(factor, other, name, decay=forecast.decay, reason=reason, **figures)
