"""`riskcore run`."""

from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from riskcore.cli.common import date_option, note, progress_bars
from riskcore.errors import RiskcoreError

if TYPE_CHECKING:
    from riskcore.pipeline.engine.run import Summary


def run(
    day: Annotated[date | None, date_option("--date", "One date.")] = None,
    first: Annotated[date | None, date_option("--from", "The first date of a range.")] = None,
    last: Annotated[date | None, date_option("--to", "Its last date.")] = None,
    models: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Only these models and what follows from them."),
    ] = None,
    full_grid: Annotated[
        bool,
        typer.Option("--full-grid", help="Store every level and horizon, as at a month's end."),
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes; default every core.")
    ] = None,
) -> None:
    """Fit the models and compute VaR, credit, P&L and backtests. Resumes where it stopped."""
    if day and not (first or last):
        first = last = day
    elif day or not (first and last):
        raise RiskcoreError("Give either --date, or both --from and --to.")
    from riskcore.pipeline.engine import run as pipeline
    from riskcore.pipeline.workspace.platform import open_platform

    platform = open_platform()
    names = None if models is None else models.split(",")
    with progress_bars() as progress:
        summary = pipeline.run(
            platform, first, last, names, full_grid=full_grid, workers=workers, progress=progress
        )
    _print_summary(summary)
    pipeline.check_official(platform, summary.failures)
    pipeline.check_credit(pipeline.select_models(platform, names), summary.failures)


def _print_summary(summary: "Summary") -> None:
    if missing := summary.missing:
        listed = ", ".join(map(str, missing[:10])) + (", ..." if len(missing) > 10 else "")
        note(f"Missing: {len(missing)} trading day(s) with no curve: {listed}.")
    by_model = sorted(summary.failures, key=lambda failure: (failure.step, failure.model))
    for name, group in groupby(by_model, lambda failure: f"{failure.step} {failure.model}".strip()):
        earliest, *others = group
        more = f" and {len(others)} later date(s)" if others else ""
        note(f"Failed: {name} on {earliest.day}{more}: {earliest.detail}")
    days = summary.days
    span = f"{days[0]}" if len(days) == 1 else f"{len(days)} dates from {days[0]} to {days[-1]}"
    print(f"Ran {span}: {summary.stored} new results, {len(summary.failures)} failed.")
