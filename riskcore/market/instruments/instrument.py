"""What every instrument provides. Nothing outside its own module asks what kind it is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import ClassVar, NamedTuple, Self

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import Calendar
from riskcore.market.legs import Legs
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper
from riskcore.reason import Reason


class Mark(NamedTuple):
    """The value of one unit at a close in BRL, and where it came from."""

    price: float
    source: str
    """One of the words listed for `risk.position_value.source`."""
    doubt: str | None = None
    """Why it is not fresh. Every figure of a book that holds it is then flagged."""
    provider: str | None = None
    """Whose quote it rests on, if there are several. The step from one to another is no P&L."""


MATURED = Mark(0.0, "matured")


def stale_mark(instrument: "Instrument", marked: date | None) -> Reason:
    """The doubt about a price that rests on the mark of an earlier day, or on none."""
    if marked is None:
        return Reason("no_mark", "{instrument} has no mark", instrument=instrument)
    return Reason(
        "stale_mark", "the last mark of {instrument} is of {day}", instrument=instrument, day=marked
    )


@dataclass(frozen=True)
class Quote:
    """The price of one unit, and what it loses when the rate rises by one basis point."""

    business_days: int
    price: float
    dv01: float


class Credit(NamedTuple):
    """Whose credit spread an instrument bears."""

    issuer: str
    sector: str
    family: str
    """Its sensitivity to this family is that to the issuer's spread."""


class Instrument(ABC):
    """The terms of one contract or bond. Subclasses are frozen, so equal terms are one key."""

    example: ClassVar[str]
    """A spelling, for messages."""
    inputs: ClassVar[frozenset[str]] = frozenset()
    """Any loaded data that it reads besides that of its risk factors' families."""
    is_funded: ClassVar[bool] = True
    """Whether its P&L is net of the CDI that its value would have earned."""
    is_valued: ClassVar[bool] = True
    """False for what only stands in for holdings that riskcore cannot value."""

    @classmethod
    @abstractmethod
    def parse(cls, name: str) -> Self | None:
        """The instrument of this kind called `name`, which is in capitals with single spaces.

        None if the name is not of this kind; an error if it is, but is wrong.
        """

    @abstractmethod
    def __str__(self) -> str:
        """The one spelling under which it is stored."""

    @abstractmethod
    def has_matured(self, market: Market) -> bool:
        """Whether it has nothing left to pay after the valuation date."""

    @abstractmethod
    def live_mark(self, market: Market) -> Mark:
        """`mark`, before maturity."""

    @abstractmethod
    def live_legs(self, market: Market, business_days: int) -> Legs:
        """`legs`, before maturity."""

    @abstractmethod
    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        """What one unit pays after the close of `start` and up to that of `end`, and when."""

    def mark(self, market: Market) -> Mark:
        """The value of one unit at the close. It raises `NotComputable` if there is none."""
        if self.has_matured(market):
            return MATURED
        return market.memo_today(("mark", self), lambda: self.live_mark(market))

    def legs(self, market: Market, business_days: int) -> Legs:
        """One unit after `business_days`, as what responds to a scenario; 0 is as it stands."""
        return Legs(0.0) if self.has_matured(market) else self.live_legs(market, business_days)

    @property
    def credit(self) -> Credit | None:
        """None for what has no issuer, such as a future."""
        return None

    @property
    def private_debt(self) -> Paper | None:
        """Its terms, if it is the debt of an issuer that may default."""
        return None

    def own_moves(self, start: Market, end: Market) -> Mapping[str, float]:
        """By family, how far its own quote moved, where the family's history is only a proxy."""
        return {}

    def reais_a_point(self, market: Market) -> float:
        """What one point of its quoted price is worth."""
        return 1.0

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        """The official price on `day` at a yearly decimal `rate`."""
        raise RiskcoreError(f"a rate alone does not price {self}")

    def indexed_quote(self, day: date, rate: float, business: Calendar, vna: float) -> Quote:
        """The same for what has an indexed face value."""
        raise RiskcoreError(f"{self} is priced without a VNA; leave out --vna")
