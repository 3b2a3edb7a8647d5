"""Cash."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.market.instruments.instrument import Instrument, Mark
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.snapshot import Market


@dataclass(frozen=True)
class Cash(Instrument):
    """One real. It is taken to earn CDI, so net of funding it has no P&L."""

    example = "CASH"
    is_funded = False

    @classmethod
    def parse(cls, name: str) -> Self | None:
        return cls() if name in ("CASH", "CAIXA") else None

    def __str__(self) -> str:
        return "CASH"

    def has_matured(self, market: Market) -> bool:
        return False

    def live_mark(self, market: Market) -> Mark:
        return Mark(1.0, "cash")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        return Legs(0.0, (CashFlow(1.0, ()),))

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        return []
