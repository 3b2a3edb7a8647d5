"""Backtest a file of P&L and VaR. No database is involved."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from riskcore.backtest.api import backtest, rank_models, risk_exposure
from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.tables.backtest import BacktestInput, read_backtest


def backtest_file(
    path: Path, level: float, horizon: int, significance: float, options: ReadOptions
) -> dict[str, Any]:
    """The results as plain values: those of the column `var`, or else of the first VaR column.

    With several columns, `models` has each one's results. `ranking` has the losses.
    """
    table = read_backtest(path, options)
    main = next((name for name in table.var if name.lower() == "var"), next(iter(table.var)))
    models = {}
    for name, var in table.var.items():
        es = table.es if name == main else None
        try:
            result = backtest(table.pnl, var, level, horizon, es=es, significance=significance)
        except RiskcoreError as error:
            column = f", column {name}" if len(table.var) > 1 else ""
            raise RiskcoreError(f"{path.name}{column}: {error}.") from None
        tests = {
            test: asdict(outcome) | {"verdict": outcome.verdict(significance)}
            for test, outcome in result.tests.items()
        }
        periods = _exposure_periods(table, name, level)
        models[name] = {"model": name, **asdict(result), "tests": tests, "risk_exposure": periods}
    ranking = [asdict(model) for model in rank_models(table.pnl, table.var, level)]
    return {**models[main], "ranking": ranking, **({"models": models} if len(models) > 1 else {})}


def _exposure_periods(table: BacktestInput, name: str, level: float) -> list[dict[str, object]]:
    exposure = risk_exposure(table.pnl, table.var[name], level)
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
