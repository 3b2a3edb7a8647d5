"""The holdings of a book that riskcore cannot value, and the flag that they put on its figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.market.instruments.instrument import Instrument, Mark
from riskcore.market.legs import Legs
from riskcore.market.snapshot import Market
from riskcore.reason import Reason, all_of

UNVALUED = "UNVALUED "
"""What the name of such a holding begins with among the positions."""

HoldingKind = Literal["asset", "derivative", "accrual", "unpriced"]
"""A derivative's value says little of its risk. An accrual, which is payable or receivable, has no
market risk. What is unpriced came with no value."""


class Unvalued(NamedTuple):
    """A holding at its source's own price."""

    name: str
    kind: HoldingKind
    quantity: float
    price: float | None

    @property
    def value(self) -> float | None:
        return None if self.price is None else self.quantity * self.price


@dataclass(frozen=True, eq=False)
class LeftOut(Instrument):
    """Stands in a book for all that it cannot value: no price, no risk, and always a doubt.

    It goes wherever the book's positions go, so a total of several books is flagged too.
    """

    portfolio: str
    holdings: Sequence[Unvalued]
    net_assets: float | None
    valued: Mapping[Instrument, float]
    """The rest of the book."""

    is_valued = False

    @classmethod
    def parse(cls, name: str) -> None:
        return None

    def __str__(self) -> str:
        """The bracket sorts it first in a book, and so its doubt before any other."""
        return f"(left out of {self.portfolio})"

    @property
    def at_risk(self) -> list[Unvalued]:
        return [each for each in self.holdings if each.kind != "accrual"]

    @property
    def amount(self) -> float:
        """The sum of the known values in BRL, with shorts counted as positive."""
        return math.fsum(abs(each.value or 0.0) for each in self.at_risk)

    def count(self, kind: HoldingKind) -> int:
        return sum(each.kind == kind for each in self.holdings)

    def share(self, market: Market) -> float | None:
        """`amount` over net assets, or else over the gross value of the book, itself included."""
        if self.net_assets:
            return self.amount / self.net_assets
        try:
            values = [abs(held * each.mark(market).price) for each, held in self.valued.items()]
        except RiskcoreError:
            return None
        return self.amount / math.fsum([self.amount, *values]) if self.amount else None

    def doubt(self, market: Market) -> str:
        reasons = [self._extent(self.share(market))]
        if count := self.count("derivative"):
            reasons.append(
                Reason(
                    "derivatives_left_out",
                    "that includes {count} derivative(s), whose risk may far exceed their value",
                    count=count,
                )
            )
        if count := self.count("unpriced"):
            reasons.append(
                Reason(
                    "unpriced_left_out", "{count} of those holdings came with no value", count=count
                )
            )
        return all_of(reasons)

    def _extent(self, share: float | None) -> Reason:
        values = {"book": self.portfolio, "count": len(self.at_risk)}
        if share is None:
            return Reason("left_out", "{count} holding(s) of {book} are left out", **values)
        if self.net_assets:
            return Reason(
                "net_assets_left_out",
                "{share:.1%} of the net assets of {book} is left out, in {count} holding(s)",
                share=share,
                **values,
            )
        return Reason(
            "gross_value_left_out",
            "{share:.1%} of the gross value of {book} is left out, in {count} holding(s)",
            share=share,
            **values,
        )

    def has_matured(self, market: Market) -> bool:
        return False

    def live_mark(self, market: Market) -> Mark:
        return Mark(0.0, "unvalued", self.doubt(market) if self.at_risk else None)

    def live_legs(self, market: Market, business_days: int) -> Legs:
        return Legs(0.0)

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        return []
