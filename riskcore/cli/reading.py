"""The flags that settle an ambiguous table, for every command that reads one."""

from typing import Annotated

import typer

from riskcore.feeds import options

_PANEL = "Reading tables"

Decimal = Annotated[
    options.DecimalMark | None,
    typer.Option(help="The decimal mark, where 1.234 could be either.", rich_help_panel=_PANEL),
]
Dates = Annotated[
    options.DateOrder | None,
    typer.Option(help="Day or month first, where 01/02 could be either.", rich_help_panel=_PANEL),
]
Encoding = Annotated[
    str | None, typer.Option(help="The text encoding, such as cp850.", rich_help_panel=_PANEL)
]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet.", rich_help_panel=_PANEL)]
Repeats = Annotated[
    options.Repeats | None,
    typer.Option(help="Add identical lines of positions, or merge them.", rich_help_panel=_PANEL),
]
Sides = Annotated[
    options.Sides | None,
    typer.Option(
        help="Apply a column of sides: a bought future is long PU, or long the rate. Or ignore it.",
        rich_help_panel=_PANEL,
    ),
]
Unvalued = Annotated[
    bool,
    typer.Option(
        "--unvalued",
        help="Keep a table's holdings that cannot be valued, and flag the book's figures.",
        rich_help_panel=_PANEL,
    ),
]
