"""The papers' constant-maturity zeros."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import Calendar
from riskcore.market.curve import LONGEST_TENOR
from riskcore.market.factors.di import DI
from riskcore.market.instruments.fixed_flows import check_rate, present_value, quote_of
from riskcore.market.instruments.instrument import Instrument, Mark, Quote
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.snapshot import Market


@dataclass(frozen=True, order=True)
class Zero(Instrument):
    """R$ 1 of face value that always has the same business days to run: never aged or carried."""

    business_days: int

    example = "ZERO 252"
    is_funded = False

    @classmethod
    def parse(cls, name: str) -> Self | None:
        if not (match := re.fullmatch(r"ZERO ?(\d{1,9})", name)):
            return None
        if not 1 <= int(match[1]) <= LONGEST_TENOR:
            raise RiskcoreError(f"{name} must have 1 to {LONGEST_TENOR} business days")
        return cls(int(match[1]))

    def __str__(self) -> str:
        return f"ZERO {self.business_days}"

    def has_matured(self, market: Market) -> bool:
        return False

    def live_mark(self, market: Market) -> Mark:
        return Mark(market.discount(self.business_days), "curve")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        flow = CashFlow(self.mark(market).price, ((DI.at_constant(self.business_days), 1.0),))
        return Legs(0.0, (flow,))

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        return []

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        check_rate(rate)
        flows = [(self.business_days, 1.0)]
        return quote_of(flows, rate, present_value(flows, rate))
