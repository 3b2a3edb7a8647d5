"""The names that the market gives to instruments, translated to the one spelling of each.

This is text to text: `parse_instrument` then decides whether riskcore knows the instrument.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import MONTHS, ORDERS, parse_date
from riskcore.feeds.options import DateOrder
from riskcore.feeds.products import (
    BONDS,
    DI1,
    FUTURES,
    LFT,
    NTN_B,
    NTN_B_PRINCIPAL,
    NTN_F,
    STRIP_CODES,
    Product,
)
from riskcore.feeds.text import folded, shown, tidy
from riskcore.market.calendar import calendars
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR
from riskcore.market.instruments.by_code import is_code
from riskcore.market.instruments.coded import Code
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.listed import MONTH_CODES
from riskcore.market.instruments.registry import parse_instrument

ISIN = re.compile(r"BRSTN[A-Z0-9]{6}\d", re.I)
SERIES = re.compile(rf"([{MONTH_CODES}])(\d\d)", re.I)
"""A future's month and year with no product, such as F25."""


@dataclass(frozen=True)
class Naming:
    """What helps to read a name, besides the name."""

    maturity: str = ""
    """As written in a column of its own."""
    day: date | None = None
    """When it was held, which settles the decade of Bloomberg's `ODF5`."""
    order: DateOrder | None = None
    """The order of day and month in the rest of the file."""
    isins: Mapping[str, str] = field(default_factory=dict)
    """The instrument of each ISIN that is known, and of each code that has terms."""


def instrument_named(text: str, naming: Naming | None = None) -> Instrument:
    """The instrument that `text` names, in any usual spelling."""
    naming = naming or Naming()
    if (known := naming.isins.get(tidy(text).upper())) and is_code(known):
        return Code(known)
    return parse_instrument(shown(canonical_name(text, naming)))


def canonical_name(text: str, naming: Naming) -> str:
    """Such as `DI1F25` for `ODF25 Comdty`. A name that is not understood comes back as it is."""
    text = tidy(text)
    if ISIN.fullmatch(text):
        return _by_isin(text.upper(), naming)
    if text in STRIP_CODES:
        raise RiskcoreError(f"{text} is SELIC's code for a strip, which riskcore does not value")
    product, term = (DI1, text.lower()) if SERIES.fullmatch(text) else split_name(text)
    if product is None:
        return text
    due = _maturity(text, product, term, naming)
    return spelt(product, due) if due else text


def spelt(product: Product, due: date) -> str:
    if product in FUTURES:
        return f"{product.name}{MONTH_CODES[due.month - 1]}{due.year % 100:02d}"
    return f"{product.name} {due}"


def split_name(text: str) -> tuple[Product | None, str]:
    """The product that a name begins with, and the rest, which should be its maturity."""
    name = re.sub(r" ?\((ltn|lft|ntn[^)]*)\)$", "", folded(text).replace("–", "-"))
    for future in FUTURES:
        if match := re.fullmatch(rf"{future.bloomberg}([a-z]\d\d?) comdty", name):
            return future, match[1]
        if future is DI1 and (match := re.fullmatch(r"od([a-z]\d\d)", name)):
            return future, match[1]
        marker = r"fut(?:uro)?"
        pattern = rf"(?:{marker} ?)?(?:{future.spellings})(?: ?{marker}|f(?=[a-z]\d))?[ /_-]*(.*)"
        if match := re.fullmatch(pattern, name):
            return future, match[1]
    found: list[tuple[Product | None, str]] = []
    for bond in BONDS:
        ticker = rf"{bond.bloomberg} (?:[\d.]+|float) (\d\d/\d\d/\d+)(?: govt| corp)?"
        if bond.bloomberg and (match := re.fullmatch(ticker, name)):
            return bond, str(parse_date(match[1], "mdy") or match[1])
        if match := re.fullmatch(
            rf"(?:{bond.spellings}|{bond.selic_code}\b)(?![a-z])[ _-]*(.*)", name
        ):
            found.append((bond, match[1]))
    return min(found, key=lambda each: len(each[1]), default=(None, ""))


def bond_named(text: str) -> Product | None:
    """The kind of bond that `text` names or is the SELIC code of, whatever maturity follows."""
    product, term = split_name(tidy(text))
    if product in BONDS and re.fullmatch(r"|[a-z]{0,4}[\d /.-]+", term):
        return product
    return None


def _by_isin(isin: str, naming: Naming) -> str:
    """An ISIN gives the kind of bond, but not its maturity, nor whether an NTN-B has coupons."""
    if isin in naming.isins:
        return naming.isins[isin]
    kinds = [bond for bond in BONDS if isin.startswith(bond.isin_prefix)]
    if not kinds:
        return isin
    if len(kinds) == 1 and (due := _exact_date(isin, kinds[0], naming.maturity, naming.order)):
        return spelt(kinds[0], due)
    raise RiskcoreError(
        f"{isin} is the ISIN of an {' or an '.join(bond.name for bond in kinds)}, and no loaded "
        "file says which. Give the bond's name and maturity, or first load a table of "
        "isin, bond, maturity"
    )


def _maturity(name: str, product: Product, term: str, naming: Naming) -> date | None:
    """The nominal maturity, from the rest of the name and the maturity's own column."""
    if due := _exact_date(name, product, term, naming.order):
        return due
    if not term and not _exact_date(name, product, naming.maturity, naming.order):
        term = naming.maturity.lower()  # Such as F25 or JAN/25.
    # One digit for the year is Bloomberg's way. In any other name it is a slip of the finger.
    year, month = _year_and_month(term, naming.day if name.lower().endswith("comdty") else None)
    if term and not year:
        return None
    if product in FUTURES and re.fullmatch(rf"{product.name} ?{SERIES.pattern}", name, re.I):
        return None  # B3's own code stands, whatever another column says.
    if due := _exact_date(name, product, naming.maturity, naming.order):
        if (year or due.year, month or due.month) != (due.year, due.month):
            raise RiskcoreError(f"{shown(name)} does not mature on {due}")
        return due
    if year and (month := month or _only_month(product, year)):
        return date(year, month, product.due_day)
    example = spelt(product, date(2030, product.usual_months[0], product.due_day))
    raise RiskcoreError(
        f"{shown(name)} does not say when it matures. "
        f"Write it like {example}, or give the date in a maturity column"
    )


def _year_and_month(term: str, day: date | None) -> tuple[int | None, int | None]:
    """From the likes of `F25`, `JAN25`, `mai/2035`, `05/2035` and `2035`."""
    if re.fullmatch(r"20\d\d", term):
        return int(term), None
    if not (match := re.fullmatch(r"([a-z]+|\d\d(?=/))[ /-]?(\d|\d\d|20\d\d)", term)):
        return None, None
    written, digits = match.groups()
    codes = {code.lower(): month for month, code in enumerate(MONTH_CODES, 1)}
    month = int(written) if written.isdigit() else codes.get(written) or MONTHS.get(written)
    if not month or month > 12:
        return None, None
    if len(digits) > 1:
        return 2000 + int(digits) % 100, month
    if day is None:
        return None, None
    ahead = (int(digits) - day.year) % 10
    return day.year + (10 if (ahead, month) < (0, day.month) else ahead), month


def _only_month(product: Product, year: int) -> int | None:
    """Tesouro Direto names a bond by its year. An LTN's or an LFT's has several maturities."""
    if product is NTN_F and year > 2010:
        return 1
    if product in (NTN_B, NTN_B_PRINCIPAL) and year > 2023:
        return 5 if year % 2 else 8
    return None


def _exact_date(name: str, product: Product, text: str, order: DateOrder | None) -> date | None:
    """The maturity that `text` is or is the payment day of; None if `text` is no date.

    The day on which the product matures mostly settles the order of day and month.
    """
    if digits := re.fullmatch(r"(\d\d)(\d\d)(\d\d)", text):
        spellings = ["/".join(digits.groups()), "/".join(reversed(digits.groups()))]
    else:
        spellings = [text]
    written = [(each, day) for s in spellings for each in ORDERS if (day := parse_date(s, each))]
    if not written:
        return None
    if product is LFT and len({day for _, day in written}) == 1 and written[0][1].year < 2016:
        return written[0][1]  # LFTs used to mature on any day of the month.
    readings: dict[DateOrder, date] = {}
    for each, day in written:
        if _is_due_or_paid(product, day):
            readings.setdefault(each, day)
    usual = {each: day for each, day in readings.items() if day.month in product.usual_months}
    readings = usual or readings
    if not readings:
        day_name = "first" if product.due_day == 1 else f"{product.due_day}th"
        raise RiskcoreError(
            f"{shown(name)} does not mature on {shown(text)} "
            f"({product.name} matures on the {day_name} of a month)"
        )
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())).replace(day=product.due_day)
    if order is None and readings["dmy"].day != product.due_day:
        raise RiskcoreError(
            f"{shown(name)} could mature on {readings['dmy']} or on {readings['mdy']}. "
            "Write the date as YYYY-MM-DD, or give --dates dmy or --dates mdy"
        )
    return readings[order or "dmy"].replace(day=product.due_day)


def _is_due_or_paid(product: Product, day: date) -> bool:
    due = day.replace(day=product.due_day)
    if day == due:
        return True
    return FIRST_YEAR <= day.year <= LAST_YEAR and day == calendars().business(day).following(due)
