"""A table that is declared once, and shown on a page or written to a sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from db.bulk import Record
from reports.language import Language

CellKind = Literal[
    "text",
    "prose",
    "code",
    "word",
    "reason",
    "signal",
    "flag",
    "date",
    "moment",
    "integer",
    "money",
    "bar",
    "factor",
    "ratio",
    "score",
    "p_value",
    "percent",
    "rate",
    "change",
]
"""`text`, `prose` and `code` are never translated. A `signal` is a zone or a verdict, shown with a
shape and a colour. A `bar` is money drawn to scale. A `change` is a signed percentage."""

_WORDS = ("text", "prose", "code", "word", "reason", "signal", "flag", "date", "moment")
_DECIMALS = {"integer": 0, "factor": 2, "ratio": 3, "score": 5}

_GOOD, _DOUBTFUL, _BAD, _UNKNOWN = ("good", "●"), ("doubtful", "▲"), ("bad", "■"), ("unknown", "○")
_SIGNALS = {
    "green": _GOOD,
    "yellow": _DOUBTFUL,
    "amber": _DOUBTFUL,
    "red": _BAD,
    "passed": ("good", "✓"),
    "rejected": ("bad", "✕"),
    "ok": ("good", "✓"),
    "flagged": _DOUBTFUL,
    "failed": ("bad", "✕"),
    "late": _DOUBTFUL,
    "estimated": ("good", "✓"),
    "fallback": _DOUBTFUL,
    "no VaR": ("bad", "✕"),
    "not met": ("bad", "✕"),
    "met": ("good", "✓"),
}


def signal(word: str) -> tuple[str, str]:
    """The tone and the shape that go with a zone, a verdict or a status."""
    return _SIGNALS.get(word, _UNKNOWN)


@dataclass(frozen=True)
class Column:
    field: str
    title: str
    kind: CellKind = "text"

    @property
    def is_number(self) -> bool:
        return self.kind not in _WORDS


@dataclass(frozen=True)
class Cell:
    column: Column
    value: Any
    text: str
    share: float
    """For a bar, its value as a share of the column's largest."""


@dataclass(frozen=True)
class Table:
    """A row may leave out a field. One with `strong` stands out; one with `link` leads there."""

    columns: Sequence[Column]
    rows: Sequence[Record]

    def __bool__(self) -> bool:
        return bool(self.rows)

    def without_empty_columns(self) -> "Table":
        used = [c for c in self.columns if any(row.get(c.field) is not None for row in self.rows)]
        return Table(used, self.rows)

    def cells(self, row: Record, language: Language) -> Iterator[Cell]:
        for column in self.columns:
            value, largest = row.get(column.field), self._largest.get(column.field, 0.0)
            text = "" if value is None else written(column.kind, value, language, largest)
            yield Cell(column, value, text, value / largest if value and largest else 0.0)

    @cached_property
    def _largest(self) -> dict[str, float]:
        return {
            column.field: max((abs(row.get(column.field) or 0) for row in self.rows), default=0)
            for column in self.columns
            if column.kind in ("money", "bar")
        }


def written(kind: CellKind, value: Any, _: Language, largest: float = 0.0) -> str:
    """A value as text. Money has centavos only in a column whose `largest` amount is small."""
    match kind:
        case "text" | "prose" | "code":
            return str(value)
        case "word" | "signal":
            return _.word(value)
        case "reason":
            return _.reason(value)
        case "flag":
            return _("yes") if value else _("no")
        case "date":
            return _.date(value)
        case "moment":
            return _.moment(value)
        case "money" | "bar":
            return _.number(value, 2 if 0 < largest < 1000 else 0)
        case "percent" | "change":
            return _.percent(value, signed=kind == "change")
        case "p_value":
            return _.number(value, 3) if value >= 0.001 else f"<{_.number(0.001, 3)}"
        case "rate":
            return _.percent(value, 2)
        case _:
            return _.number(value, _DECIMALS[kind])


def grouped(rows: Iterable[Record], field: str = "portfolio") -> dict[Any, list[Record]]:
    """The rows for each value of a field; none for a value that does not occur."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[field]].append(row)
    return groups
