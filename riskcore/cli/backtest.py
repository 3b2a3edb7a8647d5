"""`riskcore backtest`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from riskcore.cli.common import note, print_table
from riskcore.cli.reading import Dates, Decimal, Encoding, Sheet
from riskcore.feeds.options import ReadOptions

_FIGURES = ("statistic", "p_value", "p_value_finite")
_LOSSES = ("quantile_loss", "lopez_loss", "exposure_loss", "confidence_p_value")


def _level(value: float | None) -> float | None:
    if value is None:
        return None
    level = round(value / 100, 10) if value >= 50 else value
    if not 0.5 <= level <= 0.99999:
        raise typer.BadParameter(f"{value:g} is not a confidence level (expected such as 0.99)")
    return level


def backtest(
    file: Annotated[Path, typer.Argument(help="A table of date, pnl (or return) and var.")],
    level: Annotated[
        float | None,
        typer.Option(
            callback=_level, help="The VaR's confidence: 0.99, unless its header says otherwise."
        ),
    ] = None,
    horizon: Annotated[
        int, typer.Option(min=1, max=250, help="The VaR's horizon; above 1, daily rows overlap.")
    ] = 1,
    significance: Annotated[
        float, typer.Option(help="The p-value at which a test rejects.")
    ] = 0.05,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Backtest anyone's P&L and VaR, or rank several VaR columns. Needs no database."""
    from riskcore.pipeline.commands.backtest_file import backtest_file

    options = ReadOptions(decimal=decimal, dates=dates, encoding=encoding, sheet=sheet)
    report = backtest_file(file, level, horizon, significance, options)
    models = list(report["models"].values()) if "models" in report else [report]
    for result in models:
        for remark in result["notes"]:
            note(f"{result['model']}: {remark}" if len(models) > 1 else remark)
    if as_json:
        print(json.dumps(report, indent=2, allow_nan=False))
        return
    for result in models:
        _print_result(result)
    _print_ranking(report["ranking"])


def _print_result(result: dict[str, Any]) -> None:
    days, (low, high) = result["observations"], result["kupiec_region_finite"]
    print(f"{result['model']}: {result['horizon']}-day VaR at {100 * result['level']:g}%")
    print(
        f"{result['exceptions']} exceptions in {days} days. {days * (1 - result['level']):.1f} "
        f"were expected, and Kupiec's test accepts {low} to {high}."
    )
    if result["zone"]:
        multiplier = f", multiplier {result['multiplier']:.2f}" if result["multiplier"] else ""
        print(f"Zone: {result['zone']}{multiplier}.")
    exposed = sum(period["days"] for period in result["risk_exposure"])
    print(f"Risk exposure: {exposed} days in {len(result['risk_exposure'])} periods.")
    print(f"All tests together: {result['verdict']} at {100 * result['significance']:g}%.\n")
    rows = [
        (name, *_figures(test, _FIGURES), test["verdict"], _unless_ok(test["status"]))
        for name, test in result["tests"].items()
    ]
    print_table(("test", *_FIGURES, "verdict", "note"), rows)
    print()


def _print_ranking(ranking: list[dict[str, Any]]) -> None:
    member = {True: "yes", False: "no", None: None}
    rows = [
        (m["rank"], m["model"], *_figures(m, _LOSSES), member[m["in_confidence_set"]], m["detail"])
        for m in ranking
    ]
    print_table(("rank", "model", *_LOSSES, "may_be_best", "note"), rows)


def _figures(values: dict[str, Any], names: tuple[str, ...]) -> list[str | None]:
    return [None if values[name] is None else f"{values[name]:.4g}" for name in names]


def _unless_ok(status: str) -> str | None:
    return None if status == "ok" else status
