"""What the Treasury's bonds share: a kind and a maturity name them, and a yield prices them."""

import re
from abc import abstractmethod
from dataclasses import dataclass
from datetime import date
from typing import ClassVar, Self

from riskcore.errors import RiskcoreError
from riskcore.market.bond_quotes import last_mark, source_of
from riskcore.market.calendar import Calendar
from riskcore.market.factors.family import Family
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR
from riskcore.market.instruments.fixed_flows import HIGHEST_RATE, LOWEST_RATE, present_value
from riskcore.market.instruments.instrument import Credit, Instrument
from riskcore.market.snapshot import Market


@dataclass(frozen=True, order=True)
class FederalBond(Instrument):
    maturity: date

    kind: ClassVar[str]
    """Such as LTN."""
    spelling: ClassVar[str]
    """A pattern for the ways of writing its kind, in capitals."""

    spread_family: ClassVar[Family]
    """What its own yield moves with, apart from DI: a spread, or a real rate."""

    def __post_init__(self) -> None:
        if not FIRST_YEAR <= self.maturity.year <= LAST_YEAR:
            raise RiskcoreError(f"{self} matures outside {FIRST_YEAR} to {LAST_YEAR}")

    @classmethod
    def parse(cls, name: str) -> Self | None:
        if not (match := re.fullmatch(rf"(?:{cls.spelling}) (\d{{4}}-\d\d-\d\d)", name)):
            return None
        try:
            maturity = date.fromisoformat(match[1])
        except ValueError:
            raise RiskcoreError(f"{name} is not a bond ({match[1]} is not a date)") from None
        return cls(maturity)

    def __str__(self) -> str:
        return f"{self.kind} {self.maturity}"

    @abstractmethod
    def flows(self, after: date) -> list[tuple[date, float]]:
        """Nominal dates and amounts after `after`. One on a holiday is paid the next open day."""

    def flows_in_days(self, day: date, business: Calendar) -> list[tuple[int, float]]:
        """What is still to be paid after `day`, as business days and amounts."""
        return [(business.count(day, due), amount) for due, amount in self.flows(day)]

    @property
    def credit(self) -> Credit:
        return Credit("Tesouro Nacional", "sovereign", self.spread_family.name)

    def has_matured(self, market: Market) -> bool:
        return self.maturity <= market.day

    def provider(self, market: Market) -> str | None:
        """The source of its last mark."""
        marked = last_mark(market, self)
        return source_of(market, self, marked[0]) if marked else None

    def rate_at(self, day: date, price: float, business: Calendar) -> float:
        """The yearly decimal yield at which its flows are worth `price`."""
        from scipy.optimize import brentq

        flows = self.flows_in_days(day, business)

        def excess(rate: float) -> float:
            return present_value(flows, rate) - price

        if not excess(HIGHEST_RATE) < 0 < excess(LOWEST_RATE):
            raise RiskcoreError(
                f"no yield from -50% to 1000% gives {self} a price of {price} on {day}"
            )
        return float(brentq(excess, LOWEST_RATE, HIGHEST_RATE, xtol=1e-14))
