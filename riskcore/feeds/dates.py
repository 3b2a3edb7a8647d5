"""Dates as people write them: any order and separator, month names, times and serial numbers."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import DateOrder
from riskcore.feeds.sheets import Cell
from riskcore.feeds.text import key
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR
from riskcore.market.ipca import add_months

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")

_MONTH_NAMES = (
    "january janeiro",
    "february fevereiro",
    "march marco",
    "april abril",
    "may maio",
    "june junho",
    "july julho",
    "august agosto",
    "september setembro",
    "october outubro",
    "november novembro",
    "december dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
"""Month numbers by English and Portuguese name, whole or cut short."""

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_TIME = re.compile(
    r"(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[AP]M)?\s*(?:Z|UTC|[-+]\d\d:?(?:\d\d)?)?$",
    re.I,
)
_FILLER = re.compile(
    r"de|of|st|nd|rd|th|o|feira|(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z]*"
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def parse_date(cell: Cell, order: DateOrder) -> date | None:
    """The date that `cell` is, or None. `order` matters only to the likes of 01/02/2024."""
    text = str(cell)
    if iso := _ISO.fullmatch(text):
        return _date(*iso.groups())
    if len(text) > 60:
        return None
    text = _TIME.sub("", text).lstrip("'")
    if serial := re.fullmatch(r"([2-7]\d{4})(?:[.,]\d+)?", text):
        return _SPREADSHEET_EPOCH + timedelta(int(serial[1]))
    if compact := re.fullmatch(r"((?:19|20)\d\d)([01]\d)(\d\d)(?:\.0)?", text):
        return _date(*compact.groups())
    if compact := re.fullmatch(r"(\d\d)(\d\d)((?:19|20)\d\d)", text):
        text = "/".join(compact.groups())
    parts = [p for p in re.findall(r"\d+|[^\W\d_]+", key(text)) if not _FILLER.fullmatch(p)]
    if len(parts) != 3 or "," in text.replace(", ", "") or text.startswith("-"):
        return None
    if parts[0] in MONTHS:
        return _date(parts[2], parts[0], parts[1])
    if len(parts[0]) == 4:
        return _date(*parts)
    if order == "mdy" and parts[1] not in MONTHS:
        return _date(parts[2], parts[0], parts[1])
    return _date(parts[2], parts[1], parts[0])


def _date(*parts: str) -> date | None:
    year, month, day = parts
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
        found = date(century + int(year), MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1900 <= found.year < 2200 else None


def proof_of_order(cells: Iterable[Cell]) -> dict[DateOrder, Cell]:
    """For each order, the first cell that is a date in that order only."""
    proofs: dict[DateOrder, Cell] = {}
    for cell in cells:
        valid = [order for order in ORDERS if parse_date(cell, order)]
        if len(valid) == 1:
            proofs.setdefault(valid[0], cell)
    return proofs


def iso_date(digits: str) -> date:
    """A date that the calendars cover, written as 2025-03-14 or 20250314."""
    try:
        found = date.fromisoformat(digits)
    except ValueError:
        found = date.min
    if not FIRST_YEAR <= found.year <= LAST_YEAR:
        raise RiskcoreError(f"{digits} is not a date from {FIRST_YEAR} to {LAST_YEAR}")
    return found


def months_between(first: date, last: date) -> int:
    return 12 * (last.year - first.year) + last.month - first.month


def months_before(first: date, day: date) -> list[date]:
    """The months from `first` to the one before that of `day`."""
    return [add_months(first, step) for step in range(months_between(first, day))]
