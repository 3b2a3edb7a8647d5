"""What readers produce. A row's fields are the columns of its table, with the key first."""

import datetime
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

from riskcore.errors import RiskcoreError
from riskcore.market.ipca import release_day

FIXED_RATE = ("LTN", "NTN-F")
"""The kinds of bond that are not indexed."""


class InputRow(Protocol):
    """Any of the named tuples below."""

    @property
    def _fields(self) -> tuple[str, ...]: ...

    @property
    def date(self) -> datetime.date:
        """The day that it tells of."""

    def __iter__(self) -> Iterator[Any]: ...

    def __getitem__(self, fields: slice, /) -> tuple[Any, ...]: ...

    def __hash__(self) -> int: ...


class Keys(NamedTuple):
    """What identifies the rows of one type."""

    row: tuple[str, ...]
    """The leading fields, which no two rows share."""
    version: tuple[str, ...]
    """Rows that share these fields are replaced together by a later file."""


KEYS: dict[type, Keys] = {}
_RowType = TypeVar("_RowType", bound=type)


def keyed_by(*row: str, replaced_by: tuple[str, ...] = ()) -> Callable[[_RowType], _RowType]:
    """Declare a row type's key. Rows that share `replaced_by` make one snapshot."""

    def declare(row_type: _RowType) -> _RowType:
        KEYS[row_type] = Keys(row, replaced_by or row)
        return row_type

    return declare


@keyed_by("date", "contract")
class Settlement(NamedTuple):
    date: datetime.date
    contract: str
    maturity: datetime.date
    business_days: int
    pu: float
    rate: float | None


@keyed_by("date", "business_days", replaced_by=("date",))
class ZeroRate(NamedTuple):
    date: datetime.date
    business_days: int
    rate: float


@keyed_by("name", "date")
class Observation(NamedTuple):
    name: str
    date: datetime.date
    value: float


@keyed_by("date", "bond", "maturity")
class BondMark(NamedTuple):
    date: datetime.date
    bond: str
    maturity: datetime.date
    rate: float
    pu: float | None
    retail: bool = False
    from_b3: bool | None = None

    @property
    def rank(self) -> int:
        """The lowest counts: 0 for ANBIMA's or a user's, 1 for B3's and 2 for a retail one."""
        return 2 if self.retail else 1 if self.from_b3 else 0


@keyed_by("date", "contract")
class DapSettlement(NamedTuple):
    date: datetime.date
    contract: str
    maturity: datetime.date
    business_days: int
    pu: float
    rate: float | None


@keyed_by("month")
class IpcaIndex(NamedTuple):
    month: datetime.date
    level: float
    release_date: datetime.date | None

    @property
    def date(self) -> datetime.date:
        return release_day(self.month, self.release_date)


@keyed_by("month", "first_used")
class IpcaProjection(NamedTuple):
    month: datetime.date
    first_used: datetime.date
    projection: float

    @property
    def date(self) -> datetime.date:
        return self.first_used


@keyed_by("date", "type", "expiry", "strike")
class OptionQuote(NamedTuple):
    date: datetime.date
    type: str
    expiry: datetime.date
    strike: float
    premium: float


@keyed_by("decision_date")
class CopomMeeting(NamedTuple):
    decision_date: datetime.date

    @property
    def date(self) -> datetime.date:
        return self.decision_date


@keyed_by("portfolio", "date", "instrument", replaced_by=("portfolio", "date"))
class Position(NamedTuple):
    portfolio: str
    date: datetime.date
    instrument: str
    quantity: float


@keyed_by("portfolio", "date")
class ActualPnl(NamedTuple):
    portfolio: str
    date: datetime.date
    pnl: float


@keyed_by(
    "scale", "as_of", "years", "from_rating", "to_rating", replaced_by=("scale", "as_of", "years")
)
class TransitionCell(NamedTuple):
    scale: str
    as_of: datetime.date
    years: float
    from_rating: str
    to_rating: str
    to_order: int
    value: float
    unit: str

    @property
    def date(self) -> datetime.date:
        return self.as_of


@keyed_by("scale", "borrower", "date")
class RatingEvent(NamedTuple):
    scale: str
    borrower: str
    date: datetime.date
    rating: str


@keyed_by("portfolio", "date", "number", replaced_by=("portfolio", "date"))
class Loan(NamedTuple):
    portfolio: str
    date: datetime.date
    number: int
    rating: str
    exposure: float
    lgd: float


@dataclass(frozen=True)
class Batch:
    """Rows of one type from one document, sorted by key, with no key twice."""

    format: str
    rows: Sequence[InputRow]
    lines: Sequence[int]
    """Where each row stands in the document."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out."""


def agree(first: InputRow, second: InputRow) -> bool:
    """Whether two rows say the same, apart from floating-point noise and values that one lacks."""
    return first == second or _difference(first, second) is None


def completes(new: InputRow, old: InputRow) -> bool:
    """Whether `new` has what `old` lacks and valuation reads: a release date, or a VNA's price."""
    if isinstance(new, IpcaIndex) and isinstance(old, IpcaIndex):
        return bool(new.release_date and not old.release_date)
    if isinstance(new, BondMark) and isinstance(old, BondMark):
        return bool(new.pu and not old.pu) and new.bond not in FIXED_RATE
    return False


def batch(
    name: str, format: str, numbered: Iterable[tuple[int, InputRow]], notes: Iterable[str] = ()
) -> Batch:
    """Gather rows with their line numbers. Repeats merge, and two that disagree are refused."""
    seen: dict[tuple[Any, ...], tuple[int, InputRow]] = {}
    for entry in numbered:
        line, row = entry
        key = row[: len(KEYS[type(row)].row)]
        first_line, first = seen.setdefault(key, entry)
        if first is not row and (values := _difference(first, row)):
            raise RiskcoreError(
                f"{name}, line {first_line} and line {line}: {' '.join(map(str, key))} is given "
                f"twice, as {values[0]} and as {values[1]}. Keep the right one"
            )
        if first is not row and completes(row, first):
            seen[key] = entry
    entries = [seen[key] for key in sorted(seen)]
    return Batch(format, [row for _, row in entries], [n for n, _ in entries], tuple(notes))


def _difference(first: InputRow, second: InputRow) -> tuple[object, object] | None:
    for field, a, b in zip(first._fields, first, second, strict=True):
        # A rate worked out from a rounded price is not exactly the published one.
        slack = _rate_rounding(first) if field == "rate" else 0.0
        if field == "value" and first[:1] == ("ibovespa",):
            slack = 1.0  # B3's own file cuts it to whole points.
        if a == b or a is None or b is None:
            continue
        if not (isinstance(a, float) and math.isclose(a, b, rel_tol=1e-11, abs_tol=slack)):
            return a, b
    return None


def _rate_rounding(row: InputRow) -> float:
    if isinstance(row, Settlement | DapSettlement):
        return max(6e-6, 0.01 / row.pu * 252 / max(row.business_days, 1))
    return 3e-7 if isinstance(row, BondMark) else 0.0
