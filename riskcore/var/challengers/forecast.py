"""VaR and ES of each challenger, from a book's daily P&L."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np

from riskcore.errors import NotComputable, RiskcoreError
from riskcore.numeric import FloatArray
from riskcore.reason import Reason
from riskcore.var.challengers.caviar import fit_caviar
from riskcore.var.challengers.garch import fit_garch
from riskcore.var.challengers.settings import ChallengerSettings

Forecasts = dict[tuple[int, float], tuple[float, float]]
"""VaR and ES, as positive losses, by horizon and level."""


@dataclass(frozen=True)
class _Challenger:
    fewest_days: int
    forecast: Callable[[FloatArray, Sequence[float], Sequence[int], ChallengerSettings], Forecasts]


def forecast(
    model: str,
    pnl: FloatArray,
    levels: Sequence[float],
    horizons: Sequence[int],
    settings: ChallengerSettings,
) -> Forecasts:
    """Forecast from one-day P&L, oldest first. Nothing is random and nothing is remembered."""
    if model not in _MODELS:
        raise RiskcoreError(f"{model} is not a challenger (expected {', '.join(_MODELS)})")
    if not all(0.5 <= level < 1 for level in levels) or not all(days >= 1 for days in horizons):
        raise RiskcoreError("levels must be from 0.5 to under 1, and horizons 1 day or more")
    challenger, history = _MODELS[model], np.asarray(pnl, dtype=float)[-settings.window :]
    if len(history) < challenger.fewest_days:
        raise NotComputable(
            Reason(
                "few_pnl_days",
                "{model} needs {needed} days of P&L and has {found}",
                model=model,
                needed=challenger.fewest_days,
                found=len(history),
            )
        )
    largest = float(np.abs(history).max())
    if not math.isfinite(largest):
        raise NotComputable(
            Reason("pnl_not_a_number", "the P&L history has a value that is not a number")
        )
    if largest == 0:
        return {(days, level): (0.0, 0.0) for days in horizons for level in levels}
    scale = largest * math.sqrt(np.mean((history / largest) ** 2))
    # Rounding drops the last bits, which differ between units, so that a search takes one path
    # whether the P&L is in reais or in millions.
    standard = np.round(history / scale, 9)
    found = challenger.forecast(standard, sorted(set(levels)), horizons, settings)
    return {key: (var * scale, es * scale) for key, (var, es) in found.items()}


def _normal(variances: dict[int, float], levels: Sequence[float]) -> Forecasts:
    """VaR = z·σ and ES = σ·φ(z)/(1 − level), with z the normal quantile of the level."""
    normal, forecasts = NormalDist(), {}
    for level in levels:
        quantile = normal.inv_cdf(level)
        tail_mean = normal.pdf(quantile) / (1 - level)
        for days, variance in variances.items():
            forecasts[days, level] = (quantile * variance**0.5, tail_mean * variance**0.5)
    return forecasts


def _rolling(
    window: int,
    pnl: FloatArray,
    levels: Sequence[float],
    horizons: Sequence[int],
    _: ChallengerSettings,
) -> Forecasts:
    """σ² is the mean square of the last `window` days."""
    variance = float(np.mean(pnl[-window:] ** 2))
    return _normal({days: days * variance for days in horizons}, levels)


def _riskmetrics(
    pnl: FloatArray, levels: Sequence[float], horizons: Sequence[int], settings: ChallengerSettings
) -> Forecasts:
    """σ²(t+1) = λ·σ²(t) + (1 − λ)·R(t)², with the weights scaled to add up to one."""
    weights = np.exp(math.log(settings.riskmetrics_decay) * np.arange(len(pnl)))
    variance = float(np.sum(weights * pnl[::-1] ** 2) / weights.sum())
    return _normal({days: days * variance for days in horizons}, levels)


def _garch(
    pnl: FloatArray, levels: Sequence[float], horizons: Sequence[int], _: ChallengerSettings
) -> Forecasts:
    fit = fit_garch(pnl)
    return _normal({days: fit.variance_over(days) for days in horizons}, levels)


def _caviar(
    pnl: FloatArray, levels: Sequence[float], horizons: Sequence[int], settings: ChallengerSettings
) -> Forecasts:
    """Quantiles fitted apart can cross, so they are sorted. Longer horizons scale by the root."""
    fits = [fit_caviar(pnl, level, settings.caviar_form) for level in levels]
    quantiles = np.sort([fit.next_var for fit in fits])
    tails = np.maximum.accumulate(quantiles * [fit.tail_ratio for fit in fits])
    return {
        (days, level): (float(var) * math.sqrt(days), float(es) * math.sqrt(days))
        for days in horizons
        for level, var, es in zip(levels, quantiles, tails, strict=True)
    }


_MODELS = {
    "rolling30": _Challenger(30, partial(_rolling, 30)),
    "rolling90": _Challenger(90, partial(_rolling, 90)),
    "riskmetrics": _Challenger(30, _riskmetrics),
    "garch": _Challenger(100, _garch),
    "caviar": _Challenger(250, _caviar),
}
