"""`riskcore credit-scenario`."""

import json
from dataclasses import asdict
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from riskcore.cli.common import date_option, note, print_table
from riskcore.errors import RiskcoreError

if TYPE_CHECKING:
    from riskcore.pipeline.commands.credit_scenario import CreditScenario, ScaleScenario


def credit_scenario(
    index_change: Annotated[
        float, typer.Option(metavar="PERCENT", help="The equity index's change, such as -30.")
    ] = 0.0,
    volatility: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Its yearly volatility; default the day's."),
    ] = None,
    rate_change: Annotated[
        float,
        typer.Option(metavar="POINTS", help="Added to the whole curve: 3 takes 12% to 15%."),
    ] = 0.0,
    day: Annotated[date | None, date_option("--date", "The close; default the last.")] = None,
    months: Annotated[int, typer.Option(min=1, max=60, help="The horizon.")] = 12,
    scale: Annotated[
        str | None, typer.Option(metavar="NAME", help="One rating scale; default all.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """The transition matrix and loan losses after a shock to the market. Stores nothing."""
    _require("--index-change", index_change, -95, 300, "percent")
    _require("--volatility", volatility, 2, 300, "percent a year")
    _require("--rate-change", rate_change, -20, 40, "percentage points")
    _warn_of_decimals(index_change, rate_change)
    from riskcore.credit.models import Shock
    from riskcore.pipeline.commands import credit_scenario as command
    from riskcore.pipeline.workspace.platform import open_platform

    shock = Shock(
        index_change=index_change / 100,
        volatility=None if volatility is None else volatility / 100,
        rate_change=rate_change / 100,
    )
    found = command.credit_scenario(open_platform(), shock, day=day, months=months, scale=scale)
    for warning in found.warnings:
        note(f"Warning: {warning}.")
    if as_json:
        print(json.dumps(asdict(found), default=str))
    else:
        _print(found)


def _require(flag: str, value: float | None, low: float, high: float, unit: str) -> None:
    if value is not None and not low <= value <= high:
        raise RiskcoreError(f"{flag} is {value:g} (expected {low} to {high}, in {unit}).")


def _warn_of_decimals(index_change: float, rate_change: float) -> None:
    """A change this small was probably meant as a decimal. Copom's least step is 0.25 points."""
    if 0 < abs(index_change) < 1:
        note(f"Warning: --index-change is in percent, so this is a change of {index_change:g}%.")
    if 0 < abs(rate_change) < 0.25:
        note(
            "Warning: --rate-change is in percentage points, so this is a change of "
            f"{100 * rate_change:g} bp."
        )


def _print(found: "CreditScenario") -> None:
    print(
        f"point_in_time at the close of {found.date}, on a {found.horizon_months}-month horizon\n"
        f"{found.index} {100 * found.index_change:+g}%, volatility {found.volatility_before:.1%} "
        f"to {found.volatility:.1%}, rates {100 * found.rate_change:+g} points"
    )
    for scale in found.scales:
        print(f"\nTransitions on the scale {scale.scale}, %")
        rows = zip(scale.ratings, scale.matrix, scale.matrix_before, strict=False)
        print_table(
            ("from", *scale.ratings, f"{scale.ratings[-1]} before"),
            ((name, *(f"{100 * p:.2f}" for p in (*row, was[-1]))) for name, row, was in rows),
        )
        if scale.losses:
            _print_losses(scale)


def _print_losses(scale: "ScaleScenario") -> None:
    figures = ("expected_loss", "loss_quantile", "expected_shortfall")
    print(f"\nLoan losses on the scale {scale.scale}, in BRL")
    print_table(
        ("portfolio", "level", *(title for name in figures for title in (name, "before"))),
        (
            (
                loss.portfolio,
                f"{100 * loss.level:g}%",
                *(f"{getattr(loss, n + when):,.0f}" for n in figures for when in ("", "_before")),
            )
            for loss in scale.losses
        ),
    )
