"""What users can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
RateUnit = Literal["percent-year", "percent-month", "percent-day", "decimal-year"]
Repeats = Literal["add", "merge"]
Sides = Literal["pu", "rate", "ignore"]


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of the same name, unless it says otherwise."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    series: str | None = None
    column: str | None = None
    """The header of a daily series' values, where several columns could be."""
    unit: RateUnit | None = None
    name: str | None = None
    """The rating scale of a transition matrix or a rating history."""
    as_of: date | None = None
    key: tuple[str, ...] = ()
    """The columns that identify a borrower in a rating history."""
    repeats: Repeats | None = None
    """What identical lines of positions mean: separate lots, or one line exported twice."""
    kind: str | None = None
    """`--as`: the kind of table, where it could be of two."""
    portfolio: str | None = None
    """The book of a statement that has no column for it."""
    day: date | None = None
    """`--date`: the date of a statement that has no column for it."""
    sides: Sides | None = None
    """What a future that a side column calls bought is long in."""
    combine: bool = False
    """Snapshots of one book and date that are loaded together are its parts."""
    replace: bool = False
    """A table may replace a publisher's prices, or a snapshot that is loaded with it."""
    fund: tuple[str, ...] = ()
    """The funds to take from a custodian's file, by CNPJ or name."""
    unvalued: bool = False
    """A table's holdings that are no instrument are stored as unvalued, and not refused."""
    books: Mapping[str, str] = field(default_factory=dict, compare=False)
    """No flag: the book of each CNPJ that has been loaded."""
    isins: Mapping[str, str] = field(default_factory=dict, compare=False)
    """No flag: the instrument of each ISIN or code that a loaded file has explained."""
