"""Options on the IDI index."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.errors import RiskcoreError
from riskcore.market.black import black_price, payoff
from riskcore.market.calendar import Calendar
from riskcore.market.factors.di import DI
from riskcore.market.factors.option_volatility import SKEW, VOLATILITY
from riskcore.market.instruments.instrument import Mark, Quote, stale_mark
from riskcore.market.instruments.listed import SERIES_PATTERN, Listed, year_and_month
from riskcore.market.legs import BlackOption, Legs
from riskcore.market.snapshot import Market
from riskcore.market.volatility import index_level, last_quoted, mark_volatility, smile_through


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
        if (quoted := last_quoted(market, self)) and quoted < market.day:
            return Mark(float(price), "volatility", stale_mark(self, quoted))
        return Mark(float(price), "mark" if self in market.premiums[market.day] else "volatility")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        due, accrual = self.days_to_expiry(market), market.cdi_factor**business_days
        funded = self.mark(market).price * accrual
        if due == 1 <= business_days:  # Today's CDI has fixed the index at expiry.
            paid = payoff(index_level(market, self) * market.cdi_factor, self.strike, self.is_call)
            return Legs(float(paid) * market.cdi_factor ** (business_days - 1) - funded)
        left = max(due - business_days, 0)
        midway = (due + left) // 2
        option = BlackOption(
            is_call=self.is_call,
            strike=self.strike,
            business_days=left,
            index=index_level(market, self) * accrual,
            discount=market.discount(due) * accrual,
            smile=smile_through(market, self).aged(left / due),
            discount_factor=DI.at(due),
            volatility_factor=VOLATILITY.at(midway),
            skew_factor=SKEW.at(midway),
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
