"""`riskcore sql`."""

import csv
import json
import sys
from datetime import datetime
from typing import Annotated

import typer

from riskcore.cli.common import moment_option, print_table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def sql(
    query: Annotated[str, typer.Argument(help="One statement on the views of the schema risk.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_of: Annotated[datetime | None, moment_option("Show the views as they stood then")] = None,
) -> None:
    """Run a query as the read-only analyst."""
    from riskcore.pipeline.commands import database
    from riskcore.pipeline.workspace.platform import open_platform

    with database.query(open_platform(), query, as_of) as (names, rows):
        if not names:
            return
        if as_csv:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(names)
            writer.writerows([_inert(_plain(cell)) for cell in row] for row in rows)
        else:
            print_table(names, ([_plain(cell) for cell in row] for row in rows))


def _plain(cell: object) -> object:
    return json.dumps(cell, default=str) if isinstance(cell, dict | list) else cell


def _inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
