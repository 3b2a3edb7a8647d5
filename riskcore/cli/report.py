"""`riskcore report` and `riskcore explain`."""

import getpass
import re
from calendar import monthrange
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from riskcore.cli.common import date_option, moment_option, parse_date
from riskcore.errors import RiskcoreError
from riskcore.pipeline.workspace.report_settings import LanguageCode


def report(
    day: Annotated[
        date | None, date_option("--date", "The daily report's date; default the last one run.")
    ] = None,
    quarter: Annotated[
        str | None, typer.Option(metavar="2026Q1", help="The regulatory report of a quarter.")
    ] = None,
    first: Annotated[
        date | None, date_option("--from", "The regulatory report of a period from this date.")
    ] = None,
    last: Annotated[date | None, date_option("--to", "The period's last date.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder; default the home's reports.")
    ] = None,
    language: Annotated[
        LanguageCode | None,
        typer.Option(help="English or Brazilian Portuguese; default the setting."),
    ] = None,
    book: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this book or group.")
    ] = None,
    as_of: Annotated[datetime | None, moment_option("Rebuild it as it stood then")] = None,
) -> None:
    """Write the daily report as HTML, or a period's regulatory report as HTML and xlsx."""
    if sum(map(bool, (day, quarter is not None, first or last))) > 1 or bool(first) != bool(last):
        raise RiskcoreError("Give one of --date, --quarter, and --from with --to.")
    if quarter is not None:
        first, last = _quarter(quarter)
    from riskcore.pipeline.commands.report import write_daily, write_regulatory
    from riskcore.pipeline.workspace.platform import open_platform

    platform = open_platform()
    if first and last:
        paths = write_regulatory(
            platform, first, last, out, language=language, as_of=as_of, book=book
        )
        print(*paths, sep="\n")
    else:
        print(write_daily(platform, day, out, language=language, as_of=as_of, book=book))


def explain(
    book: Annotated[str, typer.Argument(help="The book's or the group's name.")],
    text: Annotated[str, typer.Argument(help="What happened.")],
    day: Annotated[date, date_option("--date", "The day of the loss.")],
    author: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default the login name.")
    ] = None,
) -> None:
    """Record the explanation of an exception, for the regulatory report's register."""
    from riskcore.pipeline.commands.report import explain_exception
    from riskcore.pipeline.workspace.platform import open_platform

    replaced = explain_exception(open_platform(), book, day, text, author or _login_name())
    print("Recorded; the earlier explanation is kept as a version." if replaced else "Recorded.")


def _quarter(text: str) -> tuple[date, date]:
    if not (match := re.fullmatch(r"(\d{4})-?[QT]([1-4])", text.upper())):
        raise RiskcoreError(f"{text} is not a quarter (expected one such as 2026Q1).")
    year, month = int(match[1]), 3 * int(match[2])
    first = parse_date(f"{match[1]}-{month - 2:02}-01")
    return first, date(year, month, monthrange(year, month)[1])


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise RiskcoreError("This user has no login name; give --author.") from None
