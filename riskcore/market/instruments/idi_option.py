"""Options on the IDI index."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.errors import RiskcoreError
from riskcore.market.black import black_price, payoff
from riskcore.market.calendar import Calendar
from riskcore.market.factors.di import DI
from riskcore.market.factors.option_volatility import VOLATILITY
from riskcore.market.instruments.instrument import Mark, Quote
from riskcore.market.instruments.listed import SERIES_PATTERN, Listed, year_and_month
from riskcore.market.legs import BlackOption, Legs
from riskcore.market.snapshot import Market
from riskcore.market.volatility import index_level, mark_volatility, relative_smile


@dataclass(frozen=True, order=True)
class IdiOption(Listed):
    """A European option on the IDI index, at R$ 1 a point."""

    is_call: bool
    strike: float

    example = "IDIF27C531000"

    @classmethod
    def parse(cls, name: str) -> Self | None:
        match = re.fullmatch(rf"IDI{SERIES_PATTERN}([CP])([1-9]\d{{0,8}}(?:\.\d\d?)?)", name)
        return cls(*year_and_month(match), match[3] == "C", float(match[4])) if match else None

    def __str__(self) -> str:
        strike = f"{self.strike:.2f}".removesuffix(".00")
        return f"IDI{self.series}{'C' if self.is_call else 'P'}{strike}"

    def live_mark(self, market: Market) -> Mark:
        days = self.days_to_expiry(market)
        discount = market.discount(days)
        forward = index_level(market, self) / discount
        volatility = mark_volatility(market, self)
        price = black_price(forward, self.strike, volatility, days / 252, discount, self.is_call)
        quoted = self in market.premiums.get(market.day, {})
        return Mark(float(price), "mark" if quoted else "volatility")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        """Volatility shrinks with the time to run, as that of an average of daily rates does."""
        cdi, due = market.cdi_factor, self.days_to_expiry(market)
        funded = self.mark(market).price * cdi**business_days
        left = due - business_days
        index = index_level(market, self) * cdi ** min(due, business_days)
        if left <= 0:
            return Legs(float(payoff(index, self.strike, self.is_call)) * cdi**-left - funded)
        moneyness, multiples = relative_smile(market, self)
        option = BlackOption(
            is_call=self.is_call,
            strike=self.strike,
            business_days=left,
            index=index,
            discount=market.discount(left),
            volatility=mark_volatility(market, self) * left / due,
            # The smile narrows with the standard deviation, σ·√τ.
            smile=(moneyness * (left / due) ** 1.5, multiples),
            discount_factor=DI.at(left),
            volatility_factor=VOLATILITY.at(left),
        )
        return Legs(option.value - funded, options=(option,))

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        expiry = self.expiry(end.business)
        if not start.day < expiry <= end.day:
            return []
        index = index_level(start, self) * end.accrual(start.day, expiry)
        return [(expiry, float(payoff(index, self.strike, self.is_call)))]

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        raise RiskcoreError(f"{self} is an option, and a rate alone does not price it")
