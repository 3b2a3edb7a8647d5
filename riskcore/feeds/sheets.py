"""A document as rows of cells: the sheets of a workbook, or text split at a separator."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.text import decode

_SEPARATORS = ";\t|@,"
_HTML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|!--|h1|title)", re.I)


class Number(NamedTuple):
    """A workbook's numeric cell, which needs no decimal mark. 14.9% has the value 14.9."""

    value: float
    is_percent: bool = False

    def __str__(self) -> str:
        return f"{self.value:.15g}{'%' if self.is_percent else ''}"


Cell = str | Number
SheetRow = tuple[int, Sequence[Cell]]
"""A line number and its cells."""


@dataclass(frozen=True)
class Sheet:
    """One way to see a document as rows. A workbook's sheets have no `separator`."""

    name: str
    stem: str
    rows: Callable[[], Iterator[SheetRow]]
    separator: str | None = None
    ends_mid_line: bool = False


def sheets(document: Document, options: ReadOptions) -> list[Sheet]:
    """Each sheet of a workbook; or for text, one reading for each separator that it contains."""
    if document.is_workbook:
        return _workbook(document, options.sheet)
    if document.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise RiskcoreError(
            f"{document.name}: is an old or password-protected Excel file. Save it as xlsx or CSV"
        )
    text = decode(document.name, document.read(), options.encoding)
    if not text or text.isspace():
        raise RiskcoreError(f"{document.name}: is empty")
    if _HTML.match(text):
        raise RiskcoreError(
            f"{document.name}: is a web page, not data. "
            "Publishers send one when they are busy or down; download the file again"
        )
    separators = [separator for separator in _SEPARATORS if separator in text[:100_000]]
    return [
        Sheet(
            document.name,
            document.stem,
            partial(_split, document.name, text, separator),
            separator,
            not text.endswith("\n"),
        )
        for separator in separators or ","
    ]


def _split(name: str, text: str, separator: str) -> Iterator[SheetRow]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(c.count(separator) > 1 and "\n" in c for c in cells):
                raise csv.Error("it swallows the lines that follow")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise RiskcoreError(f"{name}, line {line}: a quote is not closed ({error})") from None
    if text.count('"', text.rfind("\n") + 1) % 2 and text.lstrip().startswith('"'):
        raise RiskcoreError(f"{name}, line {line - 1}: the file is truncated inside a quoted value")


def _workbook(document: Document, wanted: str | None) -> list[Sheet]:
    import openpyxl

    content = document.read()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            tables = {
                sheet.title: _cells(sheet)
                for sheet in book.worksheets
                if (
                    sheet.title.casefold() == wanted.casefold()
                    if wanted
                    else sheet.sheet_state == "visible"
                )
            }
    # openpyxl lets through whatever its zip, XML and value parsers raise.
    except Exception as error:
        cause = error.__cause__ or error
        if type(cause).__name__.endswith("Forbidden"):
            raise RiskcoreError(f"{document.name}: XML entities are not allowed") from None
        raise RiskcoreError(f"{document.name}: the workbook is damaged ({cause})") from None
    if not tables:
        raise RiskcoreError(
            f"{document.name}: has no sheet {wanted or 'to read'} "
            f"(it has {', '.join(book.sheetnames)})"
        )
    several = len(book.sheetnames) > 1
    return [
        Sheet(
            f"{document.name}, sheet {title}" if several else document.name,
            document.stem,
            rows.__iter__,
        )
        for title, rows in tables.items()
    ]


def _cells(sheet: Any) -> list[SheetRow]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would hide rows.
    return [
        (line, [_cell(cell) for cell in row[: limits.TABLE_COLUMNS]])
        for line, row in enumerate(sheet.iter_rows(), 1)
        if row
    ]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return Number(float(f"{value * 100:.15g}"), True)
        return Number(float(value))
    return "" if value is None else str(value)
