"""`riskcore what-if`."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from riskcore.cli.common import date_option, note, print_table
from riskcore.cli.reading import Dates, Decimal, Encoding, Repeats, Sheet, Sides
from riskcore.feeds.options import ReadOptions


def what_if(
    file: Annotated[Path | None, typer.Argument(help="A positions file.")] = None,
    portfolio: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A stored book or group, or one of the file's."),
    ] = None,
    trade: Annotated[
        list[str] | None,
        typer.Option(metavar="INSTRUMENT=QUANTITY", help="Such as DI1F27=-500. May be repeated."),
    ] = None,
    day: Annotated[date | None, date_option("--date", "The close; default the last.")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The VaR model; default the official one.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    repeats: Repeats = None,
    sides: Sides = None,
) -> None:
    """The VaR and RWA_SENS of a positions file, or of a book plus trades. Stores nothing."""
    from riskcore.pipeline.commands import whatif
    from riskcore.pipeline.workspace.platform import open_platform

    options = ReadOptions(
        decimal=decimal, dates=dates, encoding=encoding, sheet=sheet, repeats=repeats, sides=sides
    )
    found = whatif.what_if(
        open_platform(), file, portfolio, trade or (), day=day, model=model, options=options
    )
    for warning in found.warnings:
        note(f"Warning: {warning}.")
    if as_json:
        print(json.dumps(asdict(found), default=str))
        return
    rows = []
    for figure in found.figures:
        amounts = [figure.var, figure.es]
        if figure.var_before is not None:
            amounts += [figure.var_before, figure.var - figure.var_before]
        cells = (f"{amount:,.2f}" for amount in amounts)
        rows.append((figure.portfolio, figure.horizon, f"{figure.level * 100:g}%", *cells))
    header = ("portfolio", "horizon", "level", "var", "es")
    print(f"{found.model} at the close of {found.date}, in BRL")
    print_table((*header, "var_before", "var_change") if trade else header, rows)
    charges = []
    for charge in found.rwa_sens:
        amounts = [charge.capital, charge.rwa]
        if charge.rwa_before is not None:
            amounts += [charge.rwa_before, charge.rwa - charge.rwa_before]
        charges.append((charge.portfolio, *(f"{amount:,.2f}" for amount in amounts)))
    if charges:
        print("\nRWA_SENS, in BRL")
        names = ("portfolio", "capital", "rwa")
        print_table((*names, "rwa_before", "rwa_change") if trade else names, charges)
