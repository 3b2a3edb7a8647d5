"""`load`, `fetch` and `accept`."""

from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskcore.cli import reading
from riskcore.cli.common import date_option, note, print_table, progress_bars
from riskcore.cli.understood import print_books, print_reading
from riskcore.errors import RiskcoreError
from riskcore.feeds.options import RateUnit, ReadOptions

if TYPE_CHECKING:
    from riskcore.pipeline.ingest.book_values import BookValue, PriceGap
    from riskcore.pipeline.ingest.load import Held, LoadReport

_MOST_LISTED = 20


def load(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the files are read, and store nothing.")
    ] = False,
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="The kind of table, where it could be of two: positions, settlements, "
            "bond-marks and so on.",
        ),
    ] = None,
    portfolio: Annotated[
        str | None, typer.Option(metavar="NAME", help="The book of a statement that names none.")
    ] = None,
    day: Annotated[date | None, date_option("--date", "The date of a statement with none.")] = None,
    fund: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CNPJ|NAME", help="A fund to take from a custodian's or CVM's file. Repeat it."
        ),
    ] = None,
    unvalued: reading.Unvalued = False,
    combine: Annotated[
        bool, typer.Option("--combine", help="Join the files' or sheets' parts of one book.")
    ] = False,
    replace: Annotated[
        bool,
        typer.Option(
            "--replace",
            help="Let a table replace a publisher's prices, or a snapshot of an earlier file here.",
        ),
    ] = False,
    series: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Read one daily series: cdi, ibovespa, sp500, brl_usd, oil, gold or us_rate.",
        ),
    ] = None,
    column: Annotated[str | None, typer.Option(help="The header of the series' values.")] = None,
    unit: Annotated[RateUnit | None, typer.Option(help="The unit of the rates.")] = None,
    name: Annotated[
        str | None,
        typer.Option(help="The rating scale of credit data, if not the file's name."),
    ] = None,
    as_of: Annotated[
        date | None, date_option("--as-of", "Since when a transition matrix applies.")
    ] = None,
    key: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="The columns that identify a rating history's borrower."),
    ] = None,
    decimal: reading.Decimal = None,
    dates: reading.Dates = None,
    encoding: reading.Encoding = None,
    sheet: reading.Sheet = None,
    repeats: reading.Repeats = None,
    sides: reading.Sides = None,
    inbox: Annotated[
        bool, typer.Option("--inbox", help="Load the inbox, as the DAG does.")
    ] = False,
) -> None:
    """Load market data, positions or credit data. The format is recognised from the content."""
    from riskcore.pipeline.ingest.book_values import review_books
    from riskcore.pipeline.ingest.inbox import load_inbox
    from riskcore.pipeline.ingest.load import load_files
    from riskcore.pipeline.workspace.platform import open_platform

    options = ReadOptions(
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        series=series,
        column=column,
        unit=unit,
        name=name,
        as_of=as_of,
        key=tuple(part.strip() for listed in key or () for part in listed.split(",")),
        repeats=repeats,
        kind=kind,
        portfolio=portfolio,
        day=day,
        sides=sides,
        fund=tuple(fund or ()),
        unvalued=unvalued,
        combine=combine,
        replace=replace,
    )
    if bool(files) == inbox or (inbox and (dry_run or options != ReadOptions())):
        raise typer.BadParameter("give one or more files, or --inbox alone")
    platform = open_platform()
    if files:
        loaded = load_files(platform, files, options, dry_run=dry_run)
        if dry_run:
            _show_dry_run(loaded)
        else:
            _show(loaded)
        _show_books(*review_books(platform, loaded.sources, loaded.positions))
        if dry_run:
            note("This was a dry run: nothing was stored, and books were valued on stored prices.")
        return
    report = load_inbox(platform)
    _show(report.loaded)
    _show_books(report.books, report.price_gaps)
    for waiting in report.waiting:
        note(f"{waiting}: is still being written, and was left alone.")
    for reason in report.rejected.values():
        note(reason)
    if report.rejected:
        raise RiskcoreError(f"{len(report.rejected)} file(s) were moved to inbox/rejected.")


def fetch(
    first: Annotated[date, date_option("--from", "The first date.")],
    last: Annotated[date, date_option("--to", "The last date.")],
    again: Annotated[
        bool, typer.Option("--again", help="Also download what is loaded, to get corrections.")
    ] = False,
) -> None:
    """Download market data from B3, ANBIMA, Banco Central, IBGE and others, and load it."""
    from riskcore.pipeline.ingest import fetch as downloads
    from riskcore.pipeline.workspace.platform import open_platform

    def announce(files: int) -> None:
        if files > 50:
            note(
                f"This needs about {files:,} files. It can be stopped, and resumes when run again."
            )

    platform = open_platform()
    with progress_bars() as progress:
        report = downloads.fetch(platform, first, last, progress, again, announce)
    days = defaultdict(list)
    for outcome in report.outcomes:
        days[outcome.source, outcome.status].append(outcome.day)
    print_table(
        ("source", "status", "count", "first", "last"),
        ((*group, len(dates), dates[0], dates[-1]) for group, dates in sorted(days.items())),
    )
    _list([f"{o.source} of {o.day}: {o.status}: {o.detail}." for o in report.failures])
    _list_held(report.quarantined)
    if report.failures:
        raise RiskcoreError(
            f"{len(report.failures):,} download(s) failed. Run the command again to resume."
        )


def accept(
    numbers: Annotated[
        list[int] | None, typer.Argument(metavar="NUMBER...", help="As `status` lists them.")
    ] = None,
    day: Annotated[date | None, date_option("--date", "Accept all that is held of a date.")] = None,
    why: Annotated[str | None, typer.Option("--note", help="Why, for the record.")] = None,
) -> None:
    """Let quarantined data count."""
    from riskcore.pipeline.ingest import quarantine
    from riskcore.pipeline.workspace.platform import open_platform

    if not (numbers or day):
        raise typer.BadParameter("give the numbers that `riskcore status` lists, or --date")
    platform = open_platform()
    dated = [e.id for e in quarantine.data_problems(platform).quarantined if e.date == day]
    if day and not dated:
        raise RiskcoreError(f"Nothing dated {day} is in quarantine.")
    accepted = quarantine.accept(platform, [*(numbers or ()), *dated], why)
    print_table(("accepted", "kind", "date", "rows", "reason"), (entry[:5] for entry in accepted))


def _show_dry_run(report: "LoadReport") -> None:
    for source in report.sources:
        for each in source.readings:
            print_reading(each)
    _show_outcomes(report)
    _list([f"Would be quarantined: {e.kind} of {e.date}: {e.reason}." for e in report.quarantined])


def _show_books(books: "list[BookValue]", price_gaps: "list[PriceGap]") -> None:
    if books:
        print_books(books)
    _list([f"Warning: {gap}." for gap in price_gaps])


def _show_outcomes(report: "LoadReport") -> None:
    print_table(
        ("file", "format", "new", "corrected", "unchanged", "quarantined"),
        ((f.file, f.format, f.new, f.corrected, f.unchanged, f.held) for f in report.files),
    )
    _list([f"{loaded.file}: {text}." for loaded in report.files for text in loaded.notes])
    _list([f"Missing: {gap}." for gap in report.gaps])


def _show(report: "LoadReport") -> None:
    _show_outcomes(report)
    _list(
        [
            f"The premiums of {day} are checked for parity again when that day's curve is loaded."
            for day in report.awaiting_curve
        ]
    )
    _list_held(report.quarantined)
    if any(loaded.held for loaded in report.files) and not report.quarantined:
        note("Some of this data was already in quarantine; `riskcore status` says why.")
    if any(loaded.corrected for loaded in report.files):
        note("`riskcore status` lists the results that the corrections made stale.")


def _list_held(entries: "list[Held]") -> None:
    _list([f"Quarantined as {e.id}: {e.kind} of {e.date}: {e.reason}." for e in entries])
    if entries:
        note("Quarantined data does not count. Load a correction, or `riskcore accept NUMBER`.")


def _list(lines: list[str]) -> None:
    for line in lines[:_MOST_LISTED]:
        note(line)
    if len(lines) > _MOST_LISTED:
        note(f"... and {len(lines) - _MOST_LISTED:,} more.")
