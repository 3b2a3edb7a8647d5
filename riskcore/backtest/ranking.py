"""Rank VaR models by their quantile loss, and find those that may be the best."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskcore.backtest import diagnosis
from riskcore.backtest.result import TOO_SHORT
from riskcore.backtest.series import PairedDays
from riskcore.backtest.settings import BacktestSettings
from riskcore.numeric import FloatArray, derive_seed
from riskcore.reason import Reason

_LEAST_COVERAGE = 0.9
_RESAMPLES = 300


@dataclass(frozen=True)
class RankedModel:
    """A model's losses on the days that all ranked models have. `detail` explains any None."""

    model: str
    observations: int
    rank: int | None = None
    exceptions: int | None = None
    mean_var: float | None = None
    quantile_loss: float | None = None
    lopez_loss: float | None = None
    exposure_loss: float | None = None
    exposed_share: float | None = None
    confidence_p_value: float | None = None
    in_confidence_set: bool | None = None
    detail: str | None = None


def side_by_side(
    models: Mapping[str, tuple[PairedDays, slice]], length: int
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The loss and each model's VaR, on the last `length` dates that are in any model's window."""
    every = np.unique(np.concatenate([days.dates[window] for days, window in models.values()]))
    loss, forecasts = np.zeros(len(every)), {}
    for model, (days, window) in models.items():
        places, var = every.searchsorted(days.dates[window]), np.full(len(every), np.nan)
        loss[places], var[places] = days.loss[window], days.var[window]
        forecasts[model] = var[-length:]
    return loss[-length:], forecasts


def rank(
    loss: FloatArray, forecasts: Mapping[str, FloatArray], level: float, settings: BacktestSettings
) -> list[RankedModel]:
    """The models, best first. A VaR is NaN where a model has none.

    A model with under 90% of the longest one's days is left unranked, so that it does not shorten
    the sample for the others.
    """
    days = {model: int(np.count_nonzero(~np.isnan(var))) for model, var in forecasts.items()}
    ranked = sorted(model for model in days if days[model] >= _LEAST_COVERAGE * max(days.values()))
    common = ~np.isnan([forecasts[model] for model in ranked]).any(axis=0)
    if np.count_nonzero(common) < diagnosis.LEAST_DAYS:
        return [RankedModel(model, days[model], detail=TOO_SHORT.status) for model in days]
    loss, kept = loss[common], [forecasts[model][common] for model in ranked]
    losses = np.column_stack([diagnosis.quantile_losses(loss, var, level) for var in kept])
    means, p_values = losses.mean(axis=0), _confidence_p_values(losses)
    results = []
    for i in np.argsort(means, kind="stable"):
        quantiles = diagnosis.fitted_quantiles(loss, kept[i], level)
        results.append(
            RankedModel(
                ranked[i],
                len(loss),
                rank=1 + int(np.count_nonzero(means < means[i])),
                exceptions=int(np.count_nonzero(loss > kept[i])),
                mean_var=float(kept[i].mean()),
                quantile_loss=float(means[i]),
                lopez_loss=diagnosis.lopez_loss(loss, kept[i]),
                exposure_loss=diagnosis.exposure_loss(quantiles, level, settings.exposure_weight),
                exposed_share=float((quantiles < level).mean()),
                confidence_p_value=p_values[i],
                in_confidence_set=p_values[i] >= settings.confidence_set_size,
            )
        )
    short = Reason("shorter_history", "its history is shorter than the others'")
    return results + [RankedModel(m, days[m], detail=short) for m in days if m not in ranked]


def _confidence_p_values(losses: FloatArray) -> list[float]:
    """Each column's p-value in the model confidence set (Hansen, Lunde and Nason, 2011).

    The bootstrap cannot compare two models whose losses differ by a constant, as it sees no
    variance. Of such twins the better one enters; an equal one shares its p-value and a worse one
    gets 0.
    """
    losses = losses / (losses.mean() or 1.0)
    means, entered = losses.mean(axis=0), list[int]()
    twin = {}
    for i in np.argsort(means, kind="stable").tolist():
        twin[i] = next((j for j in entered if np.ptp(losses[:, i] - losses[:, j]) < 1e-9), i)
        if twin[i] == i:
            entered.append(i)
    p_values = {entered[0]: 1.0}
    if len(entered) > 1:
        from arch.bootstrap import MCS

        seed = derive_seed("backtest", "confidence set", len(losses))
        # The size only marks which models are in; the p-values do not depend on it.
        confidence_set = MCS(losses[:, entered], 0.1, _RESAMPLES, seed=seed)
        confidence_set.compute()
        found = confidence_set.pvalues["Pvalue"]
        p_values = {entered[place]: float(p) for place, p in zip(found.index, found, strict=True)}
    return [p_values[twin[i]] * bool(means[i] - means[twin[i]] < 1e-9) for i in range(len(means))]
