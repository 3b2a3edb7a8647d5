"""Tables as an xlsx workbook, with real numbers and dates, and text that is never a formula."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

import xlsxwriter

from reports.brief import Brief
from reports.language import local_time
from reports.table import Column, Table, signal, written

MOST_ROWS = 1_048_000
_NUMBERS = {
    "integer": "#,##0",
    "money": "#,##0.00",
    "factor": "0.00",
    "ratio": "0.000",
    "score": "0.00000",
    "p_value": "0.0000",
    "rate": "0.00%",
}
_FILLS = {"good": "#dff0e4", "doubtful": "#fdf1c7", "bad": "#f9dedc", "unknown": "#eceff2"}
_WIDTHS = {"prose": 70, "reason": 50, "code": 66, "moment": 20, "money": 17}


class TooManyRows(ValueError):
    """A table does not fit on a sheet."""


@dataclass(frozen=True)
class Sheet:
    """Tables by title, one below the other. Facts and notes go under the first title."""

    name: str
    tables: Mapping[str, Table]
    facts: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()


def workbook(brief: Brief, sheets: Sequence[Sheet]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        created = datetime.fromisoformat(brief.as_of).astimezone(UTC)
        book.set_properties({"created": created, "author": "riskcore"})
        for sheet in sheets:
            _Writer(book, brief, sheet).write()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, brief: Brief, sheet: Sheet) -> None:
        self._language, self._label = brief.language, brief.language.word(brief.label)
        self._content, self._sheet, self._row = sheet, book.add_worksheet(sheet.name), 0
        self._style = cache(lambda **look: book.add_format({"valign": "top", **look}))
        self._widths: dict[int, int] = {}

    def write(self) -> None:
        sheet, content = self._sheet, self._content
        if self._label:
            self._line(self._label, bold=True, font_color="#8a4b00")
            sheet.set_header("&C" + self._label.replace("&", "&&"))
        for title, table in content.tables.items():
            self._line(title, bold=True, font_size=13)
            self._preamble()
            self._table(table, is_alone=len(content.tables) == 1 and not content.facts)
        for place, width in self._widths.items():
            sheet.set_column(place, place, width)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)

    def _line(self, text: str, **look: object) -> None:
        self._text(0, text, self._style(**look))
        self._row += 1

    def _preamble(self) -> None:
        for name, value in self._content.facts.items():
            self._cell(0, Column("", ""), name)
            self._cell(1, Column("", "", "date" if isinstance(value, date) else "text"), value)
            self._row += 1
        for note in self._content.notes:
            self._line(note, italic=True)
        self._row += bool(self._content.facts)

    def _table(self, table: Table, is_alone: bool) -> None:
        if len(table.rows) > MOST_ROWS:
            raise TooManyRows(f"{len(table.rows):,} rows do not fit on a sheet")
        header = self._row
        look = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#eceff2"}
        self._sheet.set_row(header, 32)
        for place, column in enumerate(table.columns):
            style = self._style(align="right" if column.is_number else "left", **look)
            self._sheet.write_string(header, place, column.title, style)
            self._widen(place, _WIDTHS.get(column.kind, 15))
        for row in table.rows:
            self._row += 1
            for place, column in enumerate(table.columns):
                if (value := row.get(column.field)) is not None:
                    self._cell(place, column, value, bool(row.get("strong")))
        if is_alone and table:
            self._sheet.freeze_panes(header + 1, 0)
            self._sheet.autofilter(header, 0, self._row, len(table.columns) - 1)
            self._sheet.repeat_rows(header)
        self._row += 1
        if not table:
            self._line(self._language("None."), italic=True)
        self._row += 1

    def _cell(self, place: int, column: Column, value: Any, bold: bool = False) -> None:
        sheet, kind, dates = self._sheet, column.kind, self._language.sheet_date_format
        if column.is_number:
            style = self._style(num_format=_NUMBERS[kind], bold=bold)
            sheet.write_number(self._row, place, value, style)
        elif kind == "date":
            style = self._style(num_format=dates, align="left", bold=bold)
            sheet.write_datetime(self._row, place, value, style)
        elif kind == "moment":
            style = self._style(num_format=f"{dates} hh:mm:ss", align="left")
            sheet.write_datetime(self._row, place, local_time(value).replace(tzinfo=None), style)
        else:
            text = written(kind, value, self._language)
            look = {"bg_color": _FILLS[signal(value)[0]]} if kind == "signal" else {}
            style = self._style(text_wrap=kind in ("prose", "reason"), bold=bold, **look)
            self._text(place, text, style)
            if kind in ("text", "word", "signal"):
                self._widen(place, min(len(text) + 2, 40))

    def _text(self, place: int, text: str, style: object) -> None:
        if text.startswith("<r>"):  # XlsxWriter would take it for markup of its own, unescaped
            self._sheet.write_rich_string(self._row, place, "<", "r", text[2:], style)
        else:
            self._sheet.write_string(self._row, place, text, style)

    def _widen(self, place: int, width: int) -> None:
        self._widths[place] = max(self._widths.get(place, 0), width)
