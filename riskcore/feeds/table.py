"""The one reader of tables: gives whole columns as typed values.

A decimal mark or a date order is settled for a column at once, from what the file proves. What the
file leaves open is an error that names the flag to give.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property
from itertools import chain, compress
from typing import TypeVar

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.body import Body
from riskcore.feeds.dates import ORDERS, parse_date, proof_of_order
from riskcore.feeds.layout import Layout
from riskcore.feeds.numbers import MARKS, is_ambiguous, is_blank, parse_number, proof_of_mark
from riskcore.feeds.options import DateOrder, DecimalMark, ReadOptions
from riskcore.feeds.sheets import Cell
from riskcore.feeds.text import folded, shown, tidy
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR

_T = TypeVar("_T")
_Choice = TypeVar("_Choice", DecimalMark, DateOrder)
Column = str | int
"""A field of the layout, or a position in the header."""

_SAMPLE_ROWS = 500
_ANY = (-1e18, 1e18)
_USUAL_MARK: dict[str | None, DecimalMark] = {",": "point", ";": "comma"}


class Table:
    """The rows under a header. `lines[row]` is where a row stands in the file."""

    def __init__(self, body: Body, layout: Layout, options: ReadOptions) -> None:
        self.sheet, self.name, self.headers = body.sheet, body.sheet.name, body.headers
        self.layout, self.options = layout, options
        self.where = f"{self.name}, line {body.header_line}"
        self.positions = layout.positions(self.headers)
        self.meanings = {at: field for field, at in self.positions.items()}
        """What each column that is read stands for. A reader adds those that it finds itself."""
        self.lines, self._columns = body.lines, body.columns
        self._sample = [column[:_SAMPLE_ROWS] for column in body.columns]

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, field: str) -> bool:
        return field in self.positions

    def others(self) -> list[int]:
        """The columns that are no field of the layout and are not empty."""
        taken = self.positions.values()
        return [at for at, cells in enumerate(self._columns) if at not in taken and any(cells)]

    def header(self, column: Column) -> str:
        if isinstance(column, str) and not self.has(column):
            return f"--{column}"
        position = self.positions[column] if isinstance(column, str) else column
        return shown(self.headers[position]) or f"column {position + 1}"

    def error(self, row: int, problem: str) -> RiskcoreError:
        return RiskcoreError(f"{self.name}, line {self.lines[row]}: {problem}")

    def cells(self, column: Column) -> list[Cell]:
        """The column as written. An absent field has its flag's value in every row, or none."""
        if isinstance(column, str) and not self.has(column):
            return [self.layout.given(self.options).get(column, "")] * len(self)
        return self._columns[self.positions[column] if isinstance(column, str) else column]

    def keep(self, wanted: Sequence[bool], others: str) -> list[str]:
        """Drop the other rows, and give a note on them if there are any."""
        if not any(wanted):
            raise RiskcoreError(f"{self.name}: has only rows {others}")
        self.lines = list(compress(self.lines, wanted))
        self._columns = [list(compress(cells, wanted)) for cells in self._columns]
        dropped = len(wanted) - len(self)
        return [f"{dropped:,} row(s) {others} were left out"] if dropped else []

    def parsed(self, column: Column, parse: Callable[[Cell], _T]) -> list[_T]:
        """`parse` of each cell, called once for equal cells. Its errors gain the file and line."""
        cells, values = self.cells(column), {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = parse(cell)
            except RiskcoreError as error:
                raise self.error(cells.index(cell), str(error)) from None
        return [values[cell] for cell in cells]

    def required(self, column: Column, values: list[_T | None]) -> list[_T]:
        present = [value for value in values if value is not None]
        if len(present) < len(values):
            raise self.error(values.index(None), f"{self.header(column)} has no value")
        return present

    def texts(self, column: Column) -> list[str]:
        def parse(cell: Cell) -> str | None:
            text = tidy(str(cell))
            if len(text) > limits.TEXT_LENGTH or not text.isprintable():
                raise RiskcoreError(
                    f"{self.header(column)} must be at most {limits.TEXT_LENGTH} printable "
                    f"characters, and is {shown(text)}"
                )
            return text or None

        return self.required(column, self.parsed(column, parse))

    def optional_texts(self, column: Column) -> list[str]:
        """Tidied text of any length, which may be empty."""
        return self.parsed(column, lambda cell: tidy(str(cell)))

    def names(self, column: Column) -> list[str]:
        """`texts`, of which no two differ in case or accents alone: that would split a book."""
        texts = self.texts(column)
        spellings: dict[str, str] = {}
        for text in dict.fromkeys(texts):
            if (first := spellings.setdefault(folded(text).rstrip("."), text)) != text:
                problem = f"{text} is spelt {first} on line {self.lines[texts.index(first)]}"
                raise self.error(texts.index(text), f"{problem}. Use one spelling")
        return texts

    def has_numbers(self, column: Column) -> bool:
        return any(parse_number(cell, mark) for cell in self.cells(column) for mark in MARKS)

    def has_percent_signs(self, column: Column) -> bool:
        return any(str(cell).endswith("%") for cell in self.cells(column))

    def dates(self, column: Column) -> list[date]:
        return self.required(column, self.optional_dates(column))

    def market_dates(self, column: Column) -> list[date]:
        """`dates` that the calendars cover."""
        days = self.dates(column)
        for day in (min(days), max(days)):
            if not FIRST_YEAR <= day.year <= LAST_YEAR:
                problem = f"{day} is outside the calendar ({FIRST_YEAR} to {LAST_YEAR})"
                raise self.error(days.index(day), problem)
        return days

    def build(self, make: Callable[..., _T], *columns: Sequence[object]) -> list[tuple[int, _T]]:
        """Each row's line, and `make` of its values. Errors gain the file and line."""
        built = []
        for row, values in enumerate(zip(*columns, strict=True)):
            try:
                built.append((self.lines[row], make(*values)))
            except RiskcoreError as error:
                raise self.error(row, str(error)) from None
        return built

    def optional_dates(self, column: Column) -> list[date | None]:
        order = self.options.dates or self.date_order(self.cells(column), column)

        def parse(cell: Cell) -> date | None:
            day = parse_date(cell, order)
            if day is None and not is_blank(cell):
                raise RiskcoreError(
                    f"{self.header(column)} is {shown(cell)}, which is not a date "
                    "(expected one like 2025-03-14 or 14/03/2025)"
                )
            return day

        return self.parsed(column, parse)

    def numbers(
        self,
        column: Column,
        plausible: tuple[float, float] = _ANY,
        *,
        percent: bool = False,
        whole: bool = False,
    ) -> list[float]:
        """`optional_numbers`, with a value in every row."""
        values = self.optional_numbers(column, plausible, percent=percent, whole=whole)
        return self.required(column, values)

    def optional_numbers(
        self,
        column: Column,
        plausible: tuple[float, float] = _ANY,
        *,
        percent: bool = False,
        whole: bool = False,
    ) -> list[float | None]:
        """Numbers within `plausible`, or None for blanks.

        `14.9%` is 14.9 in a `percent` column and 0.149 in any other. `whole` says that the values
        are usually whole, so that three digits after a mark are not taken for decimals unproved.
        """
        mark = self.options.decimal or self._decimal_mark(column, plausible, whole)
        low, high = plausible

        def parse(cell: Cell) -> float | None:
            number = parse_number(cell, mark)
            if number is None:
                if is_blank(cell):
                    return None
                other = any(parse_number(cell, other) for other in MARKS)
                problem = f"is not a number{f' with a decimal {mark}' if other else ''}"
            else:
                value = number.value / 100 if number.is_percent and not percent else number.value
                if low <= value <= high:
                    return value
                problem = f"is outside {low:,g} to {high:,g}. Check its unit and decimal mark"
            raise RiskcoreError(f"{self.header(column)} is {shown(cell)}, which {problem}")

        return self.parsed(column, parse)

    def date_order(self, cells: Sequence[Cell], column: Column) -> DateOrder:
        """The order of day and month in `cells`, which are `column` or a part of each cell."""
        distinct = dict.fromkeys(cells)
        if order := self._proved(proof_of_order(distinct), cells, "the order of day and month"):
            return order
        open_cells = [c for c in distinct if len({parse_date(c, order) for order in ORDERS}) > 1]
        if not open_cells:
            return "dmy"
        if order := self.usual_date_order():
            return order
        if re.match(r"\d+\.\d+\.", str(open_cells[0])):
            return "dmy"
        raise self.error(
            cells.index(open_cells[0]),
            f"{self.header(column)} has {shown(open_cells[0])}, and nothing in the file shows "
            "whether the day or the month comes first. Give --dates dmy or --dates mdy",
        )

    def usual_date_order(self) -> DateOrder | None:
        """The order that any column proves, or else that of Portuguese headers or semicolons."""
        proofs = proof_of_order(cell for cell in self._sampled if not cell.isdecimal())
        if len(proofs) == 1:
            return next(iter(proofs))
        brazilian = self.layout.is_portuguese(self.headers) or self.sheet.separator == ";"
        return "dmy" if brazilian else None

    def _decimal_mark(
        self, column: Column, plausible: tuple[float, float], whole: bool
    ) -> DecimalMark:
        cells = self.cells(column)
        distinct = dict.fromkeys(cells)
        if mark := self._proved(proof_of_mark(distinct), cells, "the decimal mark"):
            return mark
        open_cells = [str(cell) for cell in distinct if is_ambiguous(cell)]
        if not open_cells:
            return "point"

        def fits(mark: DecimalMark) -> bool:
            numbers = (parse_number(cell, mark) for cell in open_cells)
            return all(n and plausible[0] <= n.value <= plausible[1] for n in numbers)

        for marks in ([m for m in MARKS if fits(m)], list(proof_of_mark(self._sampled))):
            if len(marks) == 1:
                return marks[0]
        # What remains is the custom of the separator, trusted only where the column agrees with it.
        usual = _USUAL_MARK.get(self.sheet.separator)
        as_decimals = {("." in cell) == (usual == "point") for cell in open_cells}
        foreign = usual == "point" and self.layout.is_portuguese(self.headers)
        both_marks = len({"." in str(c) for c in self._sampled if is_ambiguous(c)}) == 2
        if usual and not foreign and (both_marks or as_decimals == {not whole}):
            return usual
        point, comma = (parse_number(open_cells[0], mark) for mark in MARKS)
        raise self.error(
            cells.index(open_cells[0]),
            f"{self.header(column)} is {open_cells[0]}, which could be {point} or {comma}. "
            "Give --decimal point or --decimal comma",
        )

    def _proved(
        self, proofs: dict[_Choice, Cell], cells: Sequence[Cell], what: str
    ) -> _Choice | None:
        if len(proofs) > 1:
            first, second = proofs.values()
            raise self.error(
                cells.index(second),
                f"{shown(second)} disagrees on {what} with {shown(first)} "
                f"on line {self.lines[cells.index(first)]}",
            )
        return next(iter(proofs), None)

    @cached_property
    def _sampled(self) -> list[str]:
        """Text from every column of the first rows, and of the rows that are kept."""
        read = range(len(self.headers)) if self.layout.open_ended else self.positions.values()
        cells = chain(*self._sample, *(self._columns[at] for at in read))
        return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
