"""A sheet's header, and the cells under it by column, before anything is known of their meaning."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import ORDERS, parse_date
from riskcore.feeds.layout import DATE, top_rows
from riskcore.feeds.numbers import MARKS, parse_number
from riskcore.feeds.sheets import Cell, Sheet
from riskcore.feeds.text import key

_FOOTER = re.compile(r"#|((grand |sub)?total|totais|soma|fonte|source|notes?|obs)\b", re.I)
_ROW_NAMES = ("", "unnamed_0", "x", "1")
"""What R and pandas call a first column that has no header, as `text.key` spells it."""


@dataclass(frozen=True)
class Body:
    """`columns[at][row]` is a cell, and `lines[row]` where its row stands in the file."""

    sheet: Sheet
    header_line: int
    headers: list[str]
    lines: list[int]
    columns: list[list[Cell]]


def header_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """The rows that could be a header, with what other tools leave out of one filled in."""
    rows = [(line, cells) for line, cells in top_rows(sheet) if any(cells)]
    for place, (line, headers) in enumerate(rows):
        below = [cells for _, cells in rows[place + 1 : place + 3]]
        if merged := _yfinance_header(headers, below):
            yield rows[place + 2][0], merged
        elif corner := _corner(headers, below):
            yield line, [corner, *headers[1:]]
        else:
            yield line, headers


def _corner(headers: list[str], below: list[list[str]]) -> str | None:
    """A header for the first column, where that holds a matrix's ratings or unnamed dates."""
    firsts = [cells[0] for cells in below]
    if len(headers) < 2 or not firsts or not all(firsts):
        return None
    is_unnamed = key(headers[0]) in _ROW_NAMES
    ratings = [header.casefold() for header in headers[1 : 1 + len(firsts)]]
    if [first.casefold() for first in firsts] == ratings and (is_unnamed or len(firsts) > 1):
        return "from"
    is_dated = all(any(parse_date(first, order) for order in ORDERS) for first in firsts)
    if is_unnamed and is_dated and not set(DATE.split()) & set(map(key, headers)):
        return "date"
    return None


def _yfinance_header(first: list[str], below: list[list[str]]) -> list[str] | None:
    """yfinance writes three rows: the fields, the tickers, and `Date`. A close takes its ticker."""
    if len(below) < 2 or key(below[1][0]) not in ("date", "datetime"):
        return None
    levels = {key(row[0]): row[1:] for row in (first, below[0])}
    if levels.keys() != {"price", "ticker"}:
        return None
    renamed = {"adj_close": "Adjusted"}
    return ["Date"] + [
        ticker if key(price) == "close" else renamed.get(key(price), price)
        for price, ticker in zip(levels["price"], levels["ticker"], strict=False)
    ]


def read_body(sheet: Sheet, header_line: int, headers: list[str], date_at: int | None) -> Body:
    """The rows under a header, less empty ones, totals, notes and the header again."""
    width = named = len(headers)
    while named and not headers[named - 1]:
        named -= 1
    header_keys = [key(header) for header in headers]
    first_header = headers[0].casefold()
    body = Body(sheet, header_line, headers, [], [[] for _ in headers])
    shared: dict[Cell, Cell] = {}
    short = None
    for line, cells in sheet.rows():
        if line <= header_line:
            continue
        row = [c.strip() if isinstance(c, str) else c for c in cells]
        lead = next(filter(None, row), None)
        if lead is None:
            continue
        if isinstance(lead, str) and not lead[0].isdigit():
            if _FOOTER.match(lead) and _is_undated(row, lead, date_at):
                continue
            repeated = str(row[0]).casefold() == first_header
            if repeated and [key(str(cell)) for cell in row] == header_keys:
                continue
        if len(row) > named and any(row[named:]) and sheet.separator:
            raise RiskcoreError(
                f"{sheet.name}, line {line}: has more values than the header's {named} "
                f"columns. Quote any value that contains {sheet.separator!r}"
            )
        short = line if len(row) < named else None
        row += [""] * (width - len(row))
        for column, cell in zip(body.columns, row, strict=False):
            column.append(shared.setdefault(cell, cell))
        body.lines.append(line)
    if short and sheet.ends_mid_line:
        raise RiskcoreError(
            f"{sheet.name}, line {short}: the file is truncated in the middle of this row. "
            "Download or save it again"
        )
    if not body.lines:
        raise RiskcoreError(f"{sheet.name}: there are no rows under the header")
    return body


def _is_undated(row: Sequence[Cell], lead: str, date_at: int | None) -> bool:
    """Tells a total or a note from the row of a book that happens to be called Total."""
    if date_at is None:
        rest = [cell for cell in row if cell and cell is not lead]
        return all(any(parse_number(cell, mark) for mark in MARKS) for cell in rest)
    return date_at >= len(row) or row[date_at] is lead or not re.search(r"\d", str(row[date_at]))
