"""What instruments that are named by a code of the table of terms share."""

from abc import abstractmethod
from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.errors import NotComputable
from riskcore.market.instruments.instrument import Instrument, Mark
from riskcore.market.legs import Legs
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper, Terms
from riskcore.reason import Reason


@dataclass(frozen=True)
class Code(Instrument):
    """A code without its terms, which cannot be valued. `by_code.described` finds them."""

    code: str

    @classmethod
    def parse(cls, name: str) -> Self | None:
        """No spelling shows that a name is a code: only the table of terms does."""
        return None

    def __str__(self) -> str:
        return self.code

    def has_matured(self, market: Market) -> bool:
        return False

    def live_mark(self, market: Market) -> Mark:
        raise self._no_terms(market)

    def live_legs(self, market: Market, business_days: int) -> Legs:
        raise self._no_terms(market)

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        raise self._no_terms(start)

    def _no_terms(self, market: Market) -> NotComputable:
        return NotComputable(
            Reason(
                "no_terms",
                "{code} has no terms in force on {day}; check their as_of and accrual_start",
                code=self.code,
                day=market.day,
            )
        )


@dataclass(frozen=True)
class Described(Instrument):
    """A code with the terms that were in force on the day when it was held."""

    paper: Paper

    @property
    def terms(self) -> Terms:
        return self.paper.terms

    @classmethod
    def parse(cls, name: str) -> Self | None:
        return None

    def __str__(self) -> str:
        return self.terms.code


class SinglePayment(Described):
    """It pays once, at maturity or on the next business day."""

    @abstractmethod
    def settlement(self, market: Market, day: date) -> float:
        """What it pays on `day`, which is not after the valuation date."""

    def days_to_run(self, market: Market) -> int:
        return market.business.count(market.day, self.terms.maturity)

    def fixed_factor(self, market: Market) -> float:
        """(1 + coupon)^(du/252) over its whole life, rounded at 9 decimals."""
        days = market.business.count(self.terms.accrual_start, self.terms.maturity)
        return round(float((1 + self.terms.coupon) ** (days / 252)), 9)

    def has_matured(self, market: Market) -> bool:
        return self.terms.maturity <= market.day

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        day = end.business.following(self.terms.maturity)
        return [(day, self.settlement(end, day))] if start.day < day <= end.day else []
