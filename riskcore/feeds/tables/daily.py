"""A date and a value: users' own series, and CSV exports of SGS, FRED, Yahoo and Investing.com."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskcore.errors import RiskcoreError
from riskcore.feeds import series
from riskcore.feeds.body import read_body
from riskcore.feeds.dates import ORDERS, parse_date
from riskcore.feeds.documents import Document
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import DATE, Layout, top_rows
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.recognition import Candidate, choose, fitting
from riskcore.feeds.rows import Batch
from riskcore.feeds.sheets import Sheet
from riskcore.feeds.table import Column, Table
from riskcore.feeds.text import key, shown
from riskcore.feeds.units import unit_in_header
from riskcore.market.calendar import Calendars
from riskcore.market.holidays import FIRST_YEAR

LAYOUT = Layout(
    "daily values",
    {
        "date": DATE,
        "value": "close adj_close close_last last price value | fechamento ultimo valor preco",
    },
    ("date",),
    open_ended=True,
    accepts=lambda headers: sum(map(bool, headers)) > 1,
)
_NOT_VALUES = {
    "datafim",
    "var_pct",
    "volume",
    "vol",
    "open",
    "high",
    "low",
    "adjusted",
    "abertura",
    "maxima",
    "minima",
}


def read(table: Table, _: Calendars) -> list[Batch]:
    """One series; or, where none is chosen, each column that is headed by a series' name."""
    columns = _value_columns(table)
    table.meanings.pop(table.positions.get("value", -1), None)
    return [_read_column(table, column) for column in columns]


KIND = TableKind(
    name="series",
    layout=LAYOUT,
    read=read,
    example="date,ibovespa\n2025-03-13,125637.11\n2025-03-14,128957.09\n",
    is_market_data=True,
    stored_as="daily series",
)


def recognise_series(
    document: Document, views: Sequence[Sheet], options: ReadOptions
) -> list[Candidate]:
    """The one table of a document that is of no other kind, if it is named as a series."""
    tables = [table for (table,) in fitting(views, [LAYOUT], options)]
    tables = tables or list(_headless(views, options))
    names = (document.stem, *(header for table in tables for header in table.headers))
    two_columns = any(len(table.others()) + len(table.positions) == 2 for table in tables)
    if not (options.series or options.kind or two_columns or any(map(series.named_in, names))):
        return []
    if len(tables) > 1:
        raise RiskcoreError(f"{document.name}: has several sheets. Choose one with --sheet")
    return [choose([Candidate(KIND, table)]) for table in tables]


def _headless(views: Sequence[Sheet], options: ReadOptions) -> Iterator[Table]:
    """Two columns that begin with a date, under no header or one that is not known."""
    for sheet in views:
        above = ["date", "value"]
        for line, cells in top_rows(sheet):
            if len(cells) == 2 and any(parse_date(cells[0], order) for order in ORDERS):
                yield Table(read_body(sheet, line - 1, ["date", above[1]], 0), LAYOUT, options)
                return
            if len(cells) == 2 and re.search(r"\d\d", cells[0]):
                break
            above = cells if len(cells) == 2 and cells[1] else above


def _value_columns(table: Table) -> Sequence[Column]:
    if header := table.options.column:
        columns = [at for at, name in enumerate(table.headers) if key(name) == key(header)]
        if len(columns) != 1:
            raise RiskcoreError(f"{table.name}: has no single column {shown(header)}")
        return columns
    others = [at for at in table.others() if key(table.headers[at]) not in _NOT_VALUES]
    others = [at for at in others if table.has_numbers(at)] or others
    wanted = series.chosen(table.options)
    names = {at: series.named_in(table.headers[at]) for at in others}
    named = [at for at, name in names.items() if name and wanted in (None, name)]
    if table.has("value") and not (wanted and named):
        return ["value"]
    if named and len({names[at] for at in named}) == len(named):
        return named
    if len(others) == 1:
        return others
    if not others:
        raise RiskcoreError(f"{table.name}: has no values")
    raise RiskcoreError(
        f"{table.name}: several columns could hold the values "
        f"({', '.join(map(table.header, others[:8]))}). Choose one with --column"
    )


def _read_column(table: Table, column: Column) -> Batch:
    header = table.header(column)
    name = series.identify(table.name, table.sheet.stem, header, table.options)
    is_rate = name in (*series.OVERNIGHT, "us_rate")
    table.meanings[table.positions[column] if isinstance(column, str) else column] = name
    days = table.dates("date")
    low, high = series.SERIES[name].plausible
    if low > 0 and min(days).year < FIRST_YEAR:
        low /= 10  # The plausible levels are those of our times: the S&P 500 stood at 4 in 1932.
    values = table.optional_numbers(column, (low, high), percent=is_rate)
    entries = list(zip(table.lines, days, values, strict=True))
    stated = unit_in_header(header) or series.unit_in_name(table.sheet.stem)
    if stated == "decimal-year" and table.has_percent_signs(column):
        stated = None
    read = series.observations(table.name, KIND.format, name, entries, stated, table.options)
    if name == "cdi" and "selic" in map(series.named_in, (header, table.sheet.stem)):
        return replace(read, notes=(*read.notes, "the file is of Selic, and was loaded as cdi"))
    return read
