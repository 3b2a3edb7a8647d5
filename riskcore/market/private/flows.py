"""What a debenture or a CDB has accrued and has still to pay, and its price at a quoted rate.

Interest accrues on the outstanding face from one coupon to the next, and payment dates move to the
next business day. An amortisation between coupons is paid with the interest accrued on it.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from riskcore.market.calendar import Calendar
from riskcore.market.private.accrual import (
    Projection,
    bridged,
    ipca_growth,
    overnight_accrual,
    projected,
)
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper, Terms, months_after
from riskcore.numeric import FloatArray, IntArray

_REPAID = 1e-9


class Event(NamedTuple):
    """A day on which something is paid. Amounts are shares of the face at issue."""

    day: date
    accrued_since: date
    outstanding: float
    """Before the payment."""
    repaid: float
    is_coupon: bool


@lru_cache(maxsize=16_384)
def events(paper: Paper, business: Calendar) -> tuple[Event, ...]:
    """Every payment in order. The last repays whatever the amortisations leave."""
    coupons = {business.following(day) for day in _coupon_dates(paper.terms)}
    repaid = dict.fromkeys(coupons, 0.0)
    for line in paper.amortisations:
        day = business.following(line.due)
        repaid[day] = repaid.get(day, 0.0) + line.share
    found, since, outstanding, last = [], paper.terms.accrual_start, 1.0, max(coupons)
    for day in sorted(repaid):
        if day == last or outstanding - repaid[day] < _REPAID:
            found.append(Event(day, since, outstanding, outstanding, True))
            break
        found.append(Event(day, since, outstanding, repaid[day], day in coupons))
        outstanding -= repaid[day]
        if day in coupons:
            since = day
    return tuple(found)


def _coupon_dates(terms: Terms) -> list[date]:
    first, dates = terms.first_coupon, []
    is_month_end = first == months_after(first, 0, 31)
    day_of_month = max(first.day, terms.maturity.day) if is_month_end else first.day
    due = first
    while due < terms.maturity:
        dates.append(due)
        due = months_after(due, terms.coupon_months, day_of_month)
    return [*dates, terms.maturity]


def interest_factor(market: Market, terms: Terms, since: date, day: date) -> float:
    """What one real of face has grown to: CDI rounded at 8 decimals, and a yearly rate at 9."""
    if terms.kind == "pct_cdi":
        return round(overnight_accrual(market, since, day, terms.coupon), 8)
    years = market.calendars.business(day).count(since, day) / 252
    factor = round(float((1 + terms.coupon) ** years), 9)
    if terms.kind == "cdi_plus":
        return round(factor * round(overnight_accrual(market, since, day, 1.0), 8), 9)
    return factor


def indexed_face(market: Market, terms: Terms, day: date) -> tuple[float, str | None]:
    """The face at issue, with inflation if it is indexed; and why that is only an estimate."""
    if terms.indexed_to != "ipca":
        return terms.face, None
    growth = ipca_growth(market, terms.accrual_start, day)
    return terms.face * growth.value, growth.doubt


def amount_paid(market: Market, terms: Terms, event: Event) -> float:
    """In BRL, for an event up to the valuation date."""
    factor = interest_factor(market, terms, event.accrued_since, event.day)
    earning = event.outstanding if event.is_coupon else event.repaid
    return indexed_face(market, terms, event.day)[0] * (earning * (factor - 1) + event.repaid)


@dataclass(frozen=True, eq=False)
class Flows:
    """What is left to pay after a close, as a sum of terms

        amount · G(due) / G(since),

    where G(n) is the paper's growth over the next n business days. A coupon is two terms: the face
    with its interest, less the face that stays outstanding, for which `since` equals `due`.
    """

    market: Market
    row: int
    """Of that close."""
    terms: Terms
    par: float
    """The outstanding face with accrued interest."""
    doubt: str | None
    amounts: FloatArray
    since: IntArray
    due: IntArray

    @staticmethod
    def of(market: Market, paper: Paper, row: int) -> "Flows":
        terms, day = paper.terms, market.closes.day(row)
        business = market.calendars.business(day)
        to_come = [event for event in events(paper, business) if event.day > day]
        face, doubt = indexed_face(market, terms, day)
        factor = interest_factor(market, terms, to_come[0].accrued_since, day)
        if terms.indexed_to == "cdi":
            doubt = bridged(market, to_come[0].accrued_since, day)
        parts, since, accrued = [], 0, factor
        for event in to_come:
            due = business.count(day, event.day)
            if event.is_coupon:
                parts.append((event.outstanding * accrued, since, due))
                if staying := event.outstanding - event.repaid:
                    parts.append((-staying, due, due))
                since, accrued = due, 1.0
            else:
                parts.append((event.repaid * accrued, since, due))
        shares, starts, ends = (np.array(column) for column in zip(*parts, strict=True))
        par = face * to_come[0].outstanding * factor
        return Flows(market, row, terms, par, doubt, face * shares, starts, ends)

    def growth(self, business_days: IntArray, rate: float) -> Projection:
        """G at `rate`, which is the coupon or a quoted rate."""
        if self.terms.kind == "pct_cdi":
            return projected(self.market, self.row, business_days, rate)
        own = business_days / 252 * np.log1p(rate)
        if self.terms.kind == "cdi_plus":
            cdi = projected(self.market, self.row, business_days, 1.0)
            return Projection(cdi.log_growth + own, cdi.loading)
        return Projection(own, np.zeros(len(own)))

    @cached_property
    def expected(self) -> FloatArray:
        """Each term on the day that it is paid; for IPCA paper, at today's price level."""
        coupon = self.terms.coupon
        ends, starts = self.growth(self.due, coupon), self.growth(self.since, coupon)
        return self.amounts * np.exp(ends.log_growth - starts.log_growth)

    def values(self, rate: float) -> FloatArray:
        """Each term discounted at the quoted `rate`, as ANBIMA does. They add up to the PU."""
        return self.expected * np.exp(-self.growth(self.due, rate).log_growth)

    def price(self, rate: float) -> float:
        return float(self.values(rate).sum())

    def rate_at(self, price: float) -> float | None:
        """The quoted rate that gives `price`, or None if no plausible one does."""
        from scipy.optimize import brentq

        low, high = (-10.0, 100.0) if self.terms.kind == "pct_cdi" else (-0.9, 10.0)
        if not self.price(high) < price < self.price(low):
            return None
        return float(brentq(lambda rate: self.price(rate) - price, low, high, xtol=1e-13))
