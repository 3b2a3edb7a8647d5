"""DI futures."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Self

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import Calendar
from riskcore.market.instruments.fixed_flows import check_rate, discounted_legs, quote_of
from riskcore.market.instruments.instrument import Mark, Quote
from riskcore.market.instruments.listed import SERIES_PATTERN, Listed, year_and_month
from riskcore.market.legs import Legs
from riskcore.market.rounding import rounded
from riskcore.market.snapshot import Market

DI1_FACE = 100_000.0


@dataclass(frozen=True, order=True)
class DI1(Listed):
    """A DI future, worth R$ 100,000 at expiry. A positive quantity is long PU."""

    example = "DI1F27"

    @classmethod
    def parse(cls, name: str) -> Self | None:
        if match := re.fullmatch(rf"DI1 ?{SERIES_PATTERN}", name):
            return cls(*year_and_month(match))
        if name.startswith("DI1"):
            raise RiskcoreError(f"{name} is not a contract (expected a code such as DI1F27)")
        return None

    def __str__(self) -> str:
        return f"DI1{self.series}"

    def live_mark(self, market: Market) -> Mark:
        """The curve passes through every settlement price, so it gives the PU back."""
        days = self.days_to_expiry(market)
        if days == 1 and (price := market.expiring.on(market.day)):
            return Mark(price, "curve")
        return Mark(round(DI1_FACE * market.discount(days), 2), "curve")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        flows = [(self.days_to_expiry(market), DI1_FACE)]
        return discounted_legs(market, self.mark(market).price, flows, business_days)

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        expiry = self.expiry(end.business)
        return [(expiry, DI1_FACE)] if start.day < expiry <= end.day else []

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        return future_quote(self, day, rate, business)


def future_quote(future: Listed, day: date, rate: float, business: Calendar) -> Quote:
    """That of a future which is worth 100,000 at expiry, as DI1 and DAP are."""
    check_rate(rate)
    expiry = future.expiry(business)
    if expiry == day:
        return Quote(0, DI1_FACE, 0.0)
    if (days := business.count(day, expiry)) <= 0:
        raise RiskcoreError(f"{future} has matured by {day}")
    return quote_of([(days, DI1_FACE)], rate, di1_price(rate, days))


def di1_price(rate: float, business_days: int) -> float:
    """PU = 100000 / (1 + r)^(du/252), rounded to two decimals."""
    return float(rounded(Decimal(DI1_FACE / (1 + rate) ** (business_days / 252)), 2))


def di1_rate(price: float, business_days: int) -> float:
    """The yearly decimal rate that a PU implies."""
    return float((DI1_FACE / price) ** (252 / business_days) - 1)
