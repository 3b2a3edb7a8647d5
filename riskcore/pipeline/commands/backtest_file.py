"""Backtest a file of P&L and VaR. No database is involved."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from riskcore.backtest.api import backtest, rank_models, risk_exposure
from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.tables.backtest import USUAL_LEVEL, BacktestInput, Forecast, read_backtest


def backtest_file(
    path: Path, level: float | None, horizon: int, significance: float, options: ReadOptions
) -> dict[str, Any]:
    """The results as plain values: of the column `var`, or else of the first at `level`.

    Each column is tested at the level that its header gives. With several, `models` has each one's
    results. `ranking` has the losses of those that share the main column's level and P&L.
    """
    wanted = level or USUAL_LEVEL
    table = read_backtest(path, options, wanted)
    forecasts, left_out = _of_horizon(path, table, horizon)
    levels = {name: forecast.level for name, forecast in forecasts.items()}
    at_level = [name for name in forecasts if levels[name] == wanted]
    if level and not at_level:
        name = next(iter(forecasts))
        raise RiskcoreError(
            f"{path.name}: {name} is a VaR at {100 * levels[name]:g}%, but --level is "
            f"{100 * level:g}%. Leave the flag out, or rename the column."
        )
    main = table.main if table.main in at_level else (at_level or list(forecasts))[0]
    models = {}
    for name, each in forecasts.items():
        try:
            result = backtest(
                each.pnl, each.var, levels[name], horizon, es=each.es, significance=significance
            )
        except RiskcoreError as error:
            column = f", column {name}" if len(forecasts) > 1 else ""
            raise RiskcoreError(f"{path.name}{column}: {error}.") from None
        tests = {
            test: asdict(outcome) | {"verdict": outcome.verdict(significance)}
            for test, outcome in result.tests.items()
        }
        models[name] = {
            "model": name,
            **asdict(result),
            "notes": (*left_out, *each.notes, *result.notes),
            "tests": tests,
            "risk_exposure": _exposure_periods(table, each, levels[name]),
        }
    rivals = {
        name: each.var
        for name, each in forecasts.items()
        if (levels[name], each.outcome) == (levels[main], forecasts[main].outcome)
    }
    ranking = [asdict(model) for model in rank_models(forecasts[main].pnl, rivals, levels[main])]
    return {**models[main], "ranking": ranking, **({"models": models} if len(models) > 1 else {})}


def _of_horizon(
    path: Path, table: BacktestInput, horizon: int
) -> tuple[dict[str, Forecast], list[str]]:
    """The P&L is of one horizon, so a VaR that is headed with another is left out, with a note."""
    kept = {name: f for name, f in table.forecasts.items() if f.horizon in (None, horizon)}
    others = [
        f"{name} is a {forecast.horizon}-day VaR, and --horizon is {horizon}"
        for name, forecast in table.forecasts.items()
        if name not in kept
    ]
    if not kept:
        raise RiskcoreError(f"{path.name}: {others[0]}. Correct the flag, or rename the column.")
    return kept, [f"{other}, so it was left out." for other in others]


def _exposure_periods(
    table: BacktestInput, forecast: Forecast, level: float
) -> list[dict[str, object]]:
    exposure = risk_exposure(forecast.pnl, forecast.var, level)
    periods = []
    for first, last in exposure.periods:
        quantiles = [w for w in exposure.fitted_quantiles[first : last + 1].tolist() if w < level]
        periods.append(
            {
                "first_date": str(table.dates[first]),
                "last_date": str(table.dates[last]),
                "days": len(quantiles),
                "lowest_quantile": min(quantiles),
            }
        )
    return periods
