"""The factors' long-run parameters and decay factors, from realised months."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from riskcore.credit.factors import RATES, Realised
from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import MONTH, repair_correlation
from riskcore.errors import NotComputable
from riskcore.market.series import Series
from riskcore.numeric import FloatArray, derive_seed
from riskcore.reason import all_of

DECAYS = np.arange(1, 100) / 100
PERCENTILES = (1, 5, 10, 50, 90, 95, 99)

_START_MONTHS = 24
_LEAST_CHANGES = 12
_MEAN_REVERSION = (0.05, 2.0)
_PERSISTENCE = (0.5, 0.95)


@dataclass(frozen=True, eq=False)
class LongRun:
    """What the window says of each factor in `names`, rates first. Figures are yearly."""

    names: tuple[str, ...]
    variance: FloatArray
    correlation: FloatArray
    correlation_repair: float
    """The largest change that making the pairwise correlations valid needed."""
    mean_rate: FloatArray
    mean_reversion: FloatArray
    growth: FloatArray
    persistence: FloatArray
    rmse_decay: FloatArray
    matched_decay: FloatArray
    reverting_decay: FloatArray
    """The decay that is matched when variance reverts to its mean."""
    correlation_decay: float


def funding_rate(settings: CreditSettings) -> str:
    """The rate that is risk-free to holders of the equity index."""
    return "br_rate" if settings.equity_index == "ibovespa" else "us_rate"


def needed_factors(settings: CreditSettings) -> tuple[str, str]:
    """The equity index and its rate, which borrowers need. Any other factor may be absent."""
    return settings.equity_index, funding_rate(settings)


def estimate(realised: Realised, settings: CreditSettings) -> LongRun:
    """The parameters of every factor that has enough months."""
    if set(needed_factors(settings)) & set(realised.left_out):
        raise NotComputable(all_of(realised.left_out.values()))
    known = np.isfinite(realised.covariances)
    covariance = np.nansum(realised.covariances, axis=0) / np.maximum(known.sum(axis=0), 1)
    variance = np.diag(covariance)
    scale = np.sqrt(np.outer(variance, variance))
    correlation, repair = repair_correlation(covariance / scale)
    rates = realised.levels[: sum(name in RATES for name in realised.names)]
    growth = np.nanmean(realised.changes, axis=0) / MONTH + variance / 2
    rmse = np.array([DECAYS[_squared_errors(column).argmin()] for column in realised.variances.T])
    persistence = np.array([_persistence(column) for column in realised.variances.T])

    def matched(persistence: FloatArray) -> FloatArray:
        found = map(matched_decay, realised.variances.T, persistence)
        return np.array([decay or other for decay, other in zip(found, rmse, strict=True)])

    pairs = (realised.covariances / scale)[:, *np.triu_indices(len(variance), 1)]
    return LongRun(
        names=realised.names,
        variance=variance,
        correlation=correlation,
        correlation_repair=repair,
        mean_rate=np.array([series.values.mean() for series in rates]),
        mean_reversion=np.array([_mean_reversion(series) for series in rates]),
        growth=growth[len(rates) :],
        persistence=persistence,
        rmse_decay=rmse,
        matched_decay=matched(np.ones_like(persistence)),
        reverting_decay=matched(persistence),
        correlation_decay=float(
            DECAYS[np.sum([_squared_errors(column) for column in pairs.T], axis=0).argmin()]
        ),
    )


def ewma_forecasts(realised: FloatArray, start: float) -> FloatArray:
    """σ_t = λ σ_{t−1} + (1 − λ) realised_{t−1} (equation 4), by month and each of `DECAYS`."""
    forecasts = np.full((len(realised), len(DECAYS)), start)
    news = np.outer(realised, 1 - DECAYS)
    for month in range(1, len(realised)):
        forecasts[month] = DECAYS * forecasts[month - 1] + news[month - 1]
    return forecasts


def describe(changes: FloatArray) -> FloatArray:
    """The mean, standard deviation and `PERCENTILES` along the last axis, which they replace."""
    percentiles = np.moveaxis(np.percentile(changes, PERCENTILES, axis=-1), 0, -1)
    moments = np.stack([changes.mean(axis=-1), changes.std(axis=-1)], axis=-1)
    return np.concatenate([moments, percentiles], axis=-1)


def variance_changes(variances: FloatArray, months: int) -> FloatArray:
    """σ²_{t+months} − σ²_t over every window whose two ends are known."""
    changes = variances[months:] - variances[:-months]
    return np.asarray(changes[np.isfinite(changes)])


def matched_decay(variances: FloatArray, persistence: float) -> float | None:
    """The λ whose 12-month changes in variance are nearest to history's, or None if it has few.

    The distance is the sum of absolute differences over `describe` (the paper's section 3.3.4).
    """
    changes = variance_changes(variances, 12)
    if len(changes) < _LEAST_CHANGES:
        return None
    simulated = _relative_changes(round(persistence * 20) / 20)  # steps of 0.05 let it be cached
    distances = np.abs(simulated - describe(changes) / np.nanmean(variances))
    return float(DECAYS[distances.sum(axis=1).argmin()])


@cache
def _relative_changes(persistence: float) -> FloatArray:
    """σ²_12 / σ²_0 − 1 from the long-run mean, which is the same for every factor and date."""
    rng = np.random.default_rng(derive_seed("credit", "matched decay"))
    ratios = np.ones((len(DECAYS), 5000))
    monthly_squares = rng.standard_normal((12, ratios.shape[1])) ** 2
    for ratio, decay in zip(ratios, DECAYS, strict=True):
        for squares in monthly_squares:
            ratio *= persistence * (decay + (1 - decay) * squares)
            ratio += 1 - persistence
    return describe(ratios - 1)


def _squared_errors(months: FloatArray) -> FloatArray:
    """Of each decay's forecasts, started from the mean of the first two years (or first third)."""
    known = months[np.isfinite(months)]
    start = min(_START_MONTHS, len(known) // 3)
    if not start:
        return np.zeros(len(DECAYS))
    errors = ewma_forecasts(known[start:], known[:start].mean()) - known[start:, None]
    return np.asarray(np.sum(errors**2, axis=0))


def _mean_reversion(rate: Series) -> float:
    """a = −ln(b) / Δt from the regression r_{t+Δt} = c + b r_t on month ends, within bounds."""
    months = rate.dates.astype("datetime64[M]")
    ends = rate.values[np.append(months[1:] != months[:-1], True)]
    before = ends[:-1] - ends[:-1].mean()
    slope = before @ ends[1:] / max(before @ before, 1e-300)
    return float(np.clip(-np.log(max(slope, 1e-9)) / MONTH, *_MEAN_REVERSION))


def _persistence(variances: FloatArray) -> float:
    """φ = (γ₂ + γ₃ + γ₄) / (γ₁ + γ₂ + γ₃), in autocovariances of log variance, within bounds.

    Sampling noise in a month's realised variance inflates γ₀ alone, so this ratio is free of it.
    """
    logs = np.log(np.maximum(variances, np.nanmean(variances) / 100))
    logs = np.nan_to_num(logs - np.nanmean(logs))
    lagged = [logs[lag:] @ logs[:-lag] for lag in range(1, 5)]
    ratio = sum(lagged[1:]) / sum(lagged[:-1]) if sum(lagged[:-1]) > 0 else 0.0
    return float(np.clip(ratio, *_PERSISTENCE))
