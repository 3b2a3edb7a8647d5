"""Marks of federal bonds from the curves that B3's TaxaSwap file has for them.

LTN and LFT pay once, so their rows are yields. The curves of NTN-F and NTN-B have come in two
forms, up to 15 bp apart, and the file does not say which:

- yields: the row at a maturity is that bond's yield, to four decimals of a percent;
- zero rates: the rows discount each payment, to seven decimals, and NTN-F's are those of LTN.

A curve is read only if both signs agree. Most of its rows are at coupon dates, so the Treasury's
pattern of maturities picks the bonds. One that is not yet issued gets B3's interpolation.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from riskcore.feeds.indexed_rates import plausible_rates
from riskcore.feeds.rows import FIXED_RATE, BondMark
from riskcore.market.calendar import Calendar
from riskcore.market.holidays import LAST_YEAR
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.registry import federal_bond

CODES = {"010": "LTN", "095": "NTN-F", "076": "NTN-B", "021": "LFT"}
_FEWEST_TO_TELL = 3
_YEARS_WITH_EVERY_NTN_B = 12
_OFF_PATTERN = {
    "NTN-F": {date(2010, 7, 1), *(date(year, 1, 1) for year in (2008, 2010, 2012, 2014, 2018))},
    "NTN-B": {date(2009, 11, 15), date(2011, 11, 15), date(2023, 3, 15), date(2024, 8, 15)},
}


class Vertex(NamedTuple):
    line: int
    business_days: int
    rate: float


Curve = Mapping[date, Vertex]
"""By day of payment."""


def marks(
    day: date, curves: Mapping[str, Curve], business: Calendar
) -> tuple[list[tuple[int, BondMark]], list[str]]:
    """Each mark with its line, and notes on what was left out."""
    found, notes = [], []
    for kind, curve in curves.items():
        low, high = plausible_rates(kind)
        form = "yields" if kind in ("LTN", "LFT") else _form(curve, curves)
        if not all(low <= vertex.rate <= high for vertex in curve.values()):
            notes.append(f"the curve of {kind} was left out: it has an implausible rate")
        elif form is None:
            notes.append(f"the curve of {kind} was left out: it could be of yields or zero rates")
        else:
            for maturity, vertex in _bonds(kind, day, curve, business):
                rate = vertex.rate
                if form == "zero rates":
                    rate = _yield_on(curve, federal_bond(kind, maturity), day, business)
                mark = BondMark(day, kind, maturity, rate, pu=None, from_b3=True)
                found.append((vertex.line, mark))
    return found, notes


def _form(curve: Curve, curves: Mapping[str, Curve]) -> Literal["yields", "zero rates"] | None:
    ltn, ntnf = (curves.get(kind, {}) for kind in FIXED_RATE)
    equal = [ltn[paid].rate == ntnf[paid].rate for paid in ltn.keys() & ntnf.keys()]
    fine = [round(vertex.rate, 6) != vertex.rate for vertex in curve.values()]
    if min(len(equal), len(fine)) < _FEWEST_TO_TELL:
        return None
    if all(equal) and 2 * sum(fine) > len(fine):
        return "zero rates"
    return "yields" if 2 * sum(equal) < len(equal) and not any(fine) else None


def _bonds(kind: str, day: date, curve: Curve, business: Calendar) -> Iterator[tuple[date, Vertex]]:
    """The nominal maturity of each bond that is paid at a vertex."""
    for paid, vertex in curve.items():
        if paid.year > LAST_YEAR:
            continue
        due_days = {"NTN-B": (15,), "LFT": (1, 7, paid.day)}.get(kind, (1,))
        nominal = (paid.replace(day=due_day) for due_day in due_days)
        maturity = next((due for due in nominal if business.following(due) == paid), None)
        if maturity and maturity > day and _is_issued_for(kind, maturity, day):
            yield maturity, vertex


def _is_issued_for(kind: str, maturity: date, day: date) -> bool:
    year, month = maturity.year, maturity.month
    if kind == "LFT" or maturity in _OFF_PATTERN.get(kind, ()):
        return True
    if kind == "LTN":
        return month % 3 == 1
    if kind == "NTN-F":
        return month == 1 and year % 2 == 1
    is_near = year - day.year <= _YEARS_WITH_EVERY_NTN_B
    return month == (5 if year % 2 else 8) and (is_near or year % 5 == 0)


def _yield_on(curve: Curve, bond: FederalBond, day: date, business: Calendar) -> float:
    """The yield at which the bond is worth what the zero rates say, with flat forwards."""
    tenors, rates = np.array(sorted(vertex[1:] for vertex in curve.values())).T
    days, amounts = np.array(bond.flows_in_days(day, business)).T
    logs = np.interp(days, [0, *tenors], [0, *(-tenors / 252 * np.log1p(rates))])
    return round(FederalBond.rate_at(bond, day, float(amounts @ np.exp(logs)), business), 8)
