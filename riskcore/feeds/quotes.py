"""Market rows from whichever of a code or a maturity, and a price or a rate, a source gives."""

import re
from datetime import date
from functools import lru_cache

from riskcore.errors import RiskcoreError
from riskcore.feeds import products
from riskcore.feeds.dates import MONTHS
from riskcore.feeds.indexed_rates import REAL_RATES
from riskcore.feeds.names import spelt, split_name
from riskcore.feeds.rows import FIXED_RATE, BondMark, DapSettlement, OptionQuote, Settlement
from riskcore.feeds.text import shown
from riskcore.feeds.units import YIELDS
from riskcore.market.calendar import Calendar, Calendars
from riskcore.market.curve import LONGEST_TENOR
from riskcore.market.instruments.di1 import DI1_FACE, di1_price, di1_rate
from riskcore.market.instruments.listed import MONTH_CODES
from riskcore.market.instruments.registry import federal_bond

DI1_PRICES = (1.0, DI1_FACE)
DAP_PRICES = (1_000.0, 1.2 * DI1_FACE)
BOND_PRICES = (10.0, 3_000.0)
INDEXED_PRICES = (10.0, 1e6)
FUTURE_TICKER = re.compile(r"(DI1|DAP)[A-Z]\d\d")
_CODE = re.compile(rf"[ _-]?([{MONTH_CODES}]|[A-Z]{{3}})[ /-]?(\d|\d\d|20\d\d)")


def settlement(
    calendars: Calendars,
    day: date,
    code: str,
    maturity: date | None,
    pu: float | None,
    rate: float | None,
) -> Settlement:
    """One contract's settlement under its one spelling, with both price and rate."""
    return Settlement(*_future(products.DI1, YIELDS, calendars, day, code, maturity, pu, rate))


def dap_settlement(
    calendars: Calendars,
    day: date,
    code: str,
    maturity: date | None,
    pu: float | None,
    rate: float | None,
) -> DapSettlement:
    """As `settlement`, in points and with a real rate."""
    fields = _future(products.DAP, REAL_RATES, calendars, day, code, maturity, pu, rate)
    return DapSettlement(*fields)


def _future(
    product: products.Product,
    plausible: tuple[float, float],
    calendars: Calendars,
    day: date,
    code: str,
    maturity: date | None,
    pu: float | None,
    rate: float | None,
) -> tuple[date, str, date, int, float, float | None]:
    business = calendars.business(day)
    name, expiry = _contract(product, business, day.year, day.month, code, maturity)
    days = _elapsed(business, expiry) - _elapsed(business, day)
    if expiry < day:
        raise RiskcoreError(f"{name} expired on {expiry}, before {day}")
    if days > LONGEST_TENOR:
        raise RiskcoreError(f"{name} is more than 60 years from {day}")
    if days == 0:
        return day, name, expiry, 0, DI1_FACE, None
    if pu is None:
        if rate is None:
            raise RiskcoreError(f"{name} has neither a price nor a rate")
        pu = di1_price(rate, days)
        if pu < DI1_PRICES[0]:
            raise RiskcoreError(f"{name} is worth next to nothing at {rate:.3%} a year")
    pu = round(pu, 6)
    if rate is None:
        rate = di1_rate(pu, days) if pu > DI1_FACE / 3 ** (days / 252) else 2.0
        if not plausible[0] <= rate <= plausible[1]:
            raise RiskcoreError(
                f"{name} at {pu:g} with {days} business days to run implies an implausible rate "
                "(expected the price of R$ 100,000 at expiry)"
            )
        rate = round(rate, 5 if di1_price(round(rate, 5), days) == pu else 10)
    return day, name, expiry, days, pu, rate


def is_contract_code(code: str, product: products.Product = products.DI1) -> bool:
    """Whether `code` has the form of a contract of `product`, in any spelling that is read."""
    match = _CODE.fullmatch(_without_vendor(code, product))
    return bool(match and (len(match[1]) == 1 or match[1].lower() in MONTHS))


def _without_vendor(code: str, product: products.Product) -> str:
    """`F25` for the likes of `ODF25 Comdty` and `DI1FF25`."""
    named, term = split_name(code)
    return (term if named is product else code).upper()


def bond_mark(
    calendars: Calendars,
    day: date,
    kind: str,
    maturity: date,
    rate: float | None,
    pu: float | None,
) -> BondMark:
    """A mark with its rate, which comes from the price if none is given."""
    if kind in FIXED_RATE and maturity.day != 1:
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
def _expiry(business: Calendar, typed: date, due_day: int = 1) -> date:
    """The month's first business day from `due_day`, which may be typed as that day."""
    expiry = business.following(typed.replace(day=due_day))
    if typed > expiry or typed.day < due_day:
        raise RiskcoreError(f"{typed} is not an expiry (that month's is {expiry})")
    return expiry


@lru_cache(maxsize=1 << 14)
def _contract(
    product: products.Product,
    business: Calendar,
    year: int,
    month: int,
    code: str,
    maturity: date | None,
) -> tuple[str, date]:
    """`F25`, `DI1F25`, and B3's `JAN3` of before 2006: the next January of a year ending in 3."""
    if not code and maturity is None:
        raise RiskcoreError("has neither a contract code nor a maturity")
    if code:
        match = _CODE.fullmatch(_without_vendor(code, product))
        due = match and (MONTH_CODES.find(match[1]) + 1 if len(match[1]) == 1 else None)
        due = due or (match and MONTHS.get(match[1].lower()))
        if not (match and due):
            raise RiskcoreError(
                f"{shown(code)} is not a contract (expected a code such as {product.name}F27)"
            )
        cycle = 10 ** len(match[2])
        if maturity is None:
            ahead = (int(match[2]) - year) % cycle
            if cycle > 10:
                ahead = 2000 + int(match[2]) % 100 - year
            elif (ahead, due) < (0, month):
                ahead = 10
            maturity = date(year + ahead, due, product.due_day)
        elif (maturity.month, maturity.year % cycle) != (due, int(match[2])):
            raise RiskcoreError(f"{code} does not mature on {maturity}")
    assert maturity is not None
    return spelt(product, maturity), _expiry(business, maturity, product.due_day)
