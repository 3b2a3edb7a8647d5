"""Market rows from whichever of a code or a maturity, and a price or a rate, a source gives."""

import re
from datetime import date
from functools import lru_cache

from riskcore.errors import RiskcoreError
from riskcore.feeds import products
from riskcore.feeds.dates import MONTHS
from riskcore.feeds.names import split_name
from riskcore.feeds.rows import BondMark, OptionQuote, Settlement
from riskcore.feeds.text import shown
from riskcore.feeds.units import YIELDS
from riskcore.market.calendar import Calendar, Calendars
from riskcore.market.curve import LONGEST_TENOR
from riskcore.market.instruments.di1 import DI1, DI1_FACE, di1_price, di1_rate
from riskcore.market.instruments.listed import MONTH_CODES
from riskcore.market.instruments.registry import federal_bond

DI1_PRICES = (1.0, DI1_FACE)
BOND_PRICES = (10.0, 3_000.0)
_CODE = re.compile(rf"(?:DI1)?[ _-]?([{MONTH_CODES}]|[A-Z]{{3}})[ /-]?(\d|\d\d|20\d\d)")


def settlement(
    calendars: Calendars,
    day: date,
    code: str,
    maturity: date | None,
    pu: float | None,
    rate: float | None,
) -> Settlement:
    """One contract's settlement under its one spelling, with both price and rate."""
    business = calendars.business(day)
    name, expiry = _contract(business, day.year, day.month, code, maturity)
    days = _elapsed(business, expiry) - _elapsed(business, day)
    if expiry < day:
        raise RiskcoreError(f"{name} expired on {expiry}, before {day}")
    if days > LONGEST_TENOR:
        raise RiskcoreError(f"{name} is more than 60 years from {day}")
    if days == 0:
        return Settlement(day, name, expiry, 0, DI1_FACE, None)
    if pu is None:
        if rate is None:
            raise RiskcoreError(f"{name} has neither a price nor a rate")
        pu = di1_price(rate, days)
        if pu < DI1_PRICES[0]:
            raise RiskcoreError(f"{name} is worth next to nothing at {rate:.3%} a year")
    pu = round(pu, 6)
    if rate is None:
        rate = di1_rate(pu, days) if pu > DI1_FACE / 3 ** (days / 252) else 2.0
        if not YIELDS[0] <= rate <= YIELDS[1]:
            raise RiskcoreError(
                f"{name} at {pu:g} with {days} business days to run implies an implausible rate "
                "(expected the price of R$ 100,000 at expiry)"
            )
        rate = round(rate, 5 if di1_price(round(rate, 5), days) == pu else 10)
    return Settlement(day, name, expiry, days, pu, rate)


def is_contract_code(code: str) -> bool:
    """Whether `code` has the form of a DI1 contract's, in any spelling that `settlement` takes."""
    match = _CODE.fullmatch(_without_vendor(code))
    return bool(match and (len(match[1]) == 1 or match[1].lower() in MONTHS))


def _without_vendor(code: str) -> str:
    """`F25` for the likes of `ODF25 Comdty` and `DI1FF25`."""
    product, term = split_name(code)
    return (term if product is products.DI1 else code).upper()


def bond_mark(
    calendars: Calendars,
    day: date,
    kind: str,
    maturity: date,
    rate: float | None,
    pu: float | None,
) -> BondMark:
    """A mark with its rate, which comes from the price if none is given."""
    if maturity.day != 1:
        raise RiskcoreError(f"{kind} {maturity} is not a bond (they mature on the 1st of a month)")
    bond = federal_bond(kind, maturity)
    if maturity <= day:
        raise RiskcoreError(f"{bond} has matured by {day}")
    if rate is None:
        if pu is None:
            raise RiskcoreError(f"{bond} has neither a rate nor a price")
        rate = round(bond.rate_at(day, pu, calendars.business(day)), 8)
        if not YIELDS[0] <= rate <= YIELDS[1]:
            raise RiskcoreError(f"{bond} at {pu:g} implies an implausible {rate:.2%} a year")
    return BondMark(day, kind, maturity, rate, pu)


def option_quote(
    calendars: Calendars, day: date, is_call: bool, expiry: date, strike: float, premium: float
) -> OptionQuote:
    expiry = _expiry(calendars.business(day), expiry)
    if expiry < day:
        raise RiskcoreError(f"the option expired on {expiry}, before {day}")
    return OptionQuote(day, "call" if is_call else "put", expiry, round(strike, 2), premium)


@lru_cache(maxsize=1 << 16)
def _elapsed(business: Calendar, day: date) -> int:
    return business.count(date(1990, 1, 1), day)


@lru_cache(maxsize=1 << 12)
def _expiry(business: Calendar, typed: date) -> date:
    """The month's first business day, which may be typed as the 1st."""
    expiry = business.following(typed.replace(day=1))
    if typed > expiry:
        raise RiskcoreError(f"{typed} is not an expiry (that month's is {expiry})")
    return expiry


@lru_cache(maxsize=1 << 14)
def _contract(
    business: Calendar, year: int, month: int, code: str, maturity: date | None
) -> tuple[str, date]:
    """`F25`, `DI1F25`, and B3's `JAN3` of before 2006: the next January of a year ending in 3."""
    if not code and maturity is None:
        raise RiskcoreError("has neither a contract code nor a maturity")
    if code:
        match = _CODE.fullmatch(_without_vendor(code))
        due = match and (MONTH_CODES.find(match[1]) + 1 if len(match[1]) == 1 else None)
        due = due or (match and MONTHS.get(match[1].lower()))
        if not (match and due):
            raise RiskcoreError(f"{shown(code)} is not a contract (expected a code such as DI1F27)")
        cycle = 10 ** len(match[2])
        if maturity is None:
            ahead = (int(match[2]) - year) % cycle
            if cycle > 10:
                ahead = 2000 + int(match[2]) % 100 - year
            elif (ahead, due) < (0, month):
                ahead = 10
            maturity = date(year + ahead, due, 1)
        elif (maturity.month, maturity.year % cycle) != (due, int(match[2])):
            raise RiskcoreError(f"{code} does not mature on {maturity}")
    assert maturity is not None
    return str(DI1(maturity.year, maturity.month)), _expiry(business, maturity)
