"""What the commands share: dates, tables and progress bars."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

import typer

from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR, SAO_PAULO


def parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a date (expected YYYY-MM-DD)") from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise typer.BadParameter(f"{text} is outside the calendar ({FIRST_YEAR} to {LAST_YEAR})")
    return day


def parse_moment(text: str) -> datetime:
    """A moment, in São Paulo time unless it has an offset. A bare date means that day's end."""
    try:
        moment = datetime.fromisoformat(f"{text}T23:59:59.999999" if len(text) == 10 else text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a moment (expected YYYY-MM-DDTHH:MM)") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=SAO_PAULO)


def date_option(name: str, help: str) -> Any:
    """Use as `Annotated[date | None, date_option("--date", "...")]`."""
    return typer.Option(name, parser=parse_date, metavar="YYYY-MM-DD", help=help)


def moment_option(help: str) -> Any:
    """Use as `Annotated[datetime | None, moment_option("Show it as it stood then")]`."""
    example = "such as 2026-03-31T19:00 (São Paulo time)"
    return typer.Option(parser=parse_moment, metavar="MOMENT", help=f"{help}, {example}.")


def note(message: str) -> None:
    """Progress and warnings go to standard error."""
    print(message, file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns on standard output, never wrapped or cut. Numbers align to the right."""
    body = [["" if cell is None else _printable(str(cell)) for cell in row] for row in rows]
    columns = list(zip(header, *body, strict=True))
    widths = [max(map(len, column)) for column in columns]
    sides = [">" if all(map(_is_number, column[1:])) else "<" for column in columns]
    for line in (header, ["-" * width for width in widths], *body):
        cells = (
            f"{cell:{side}{width}}" for cell, side, width in zip(line, sides, widths, strict=True)
        )
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A function that moves the bar of a name to `done` out of `total`."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    tasks: dict[str, TaskID] = {}
    # No thread redraws them: a worker forked meanwhile would inherit its locks, held for ever.
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False) as bars:

        def move(name: str, done: int, total: int) -> None:
            if name not in tasks:
                tasks[name] = bars.add_task(name)
            bars.update(tasks[name], completed=done, total=total, refresh=True)

        yield move


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _is_number(text: str) -> bool:
    return not text.strip("0123456789.,+-e%")
