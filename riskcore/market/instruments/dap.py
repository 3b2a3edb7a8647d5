"""Futures on the real rate."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Self

from riskcore.errors import NotComputable, RiskcoreError
from riskcore.market.calendar import Calendar
from riskcore.market.factors.real_rates import DAP_BASIS, REAL_RATE
from riskcore.market.instruments.di1 import future_quote
from riskcore.market.instruments.inflation_bonds import no_real_curve, real_legs
from riskcore.market.instruments.instrument import Mark, Quote, stale_mark
from riskcore.market.instruments.listed import SERIES_PATTERN, Listed, year_and_month
from riskcore.market.ipca import ANNIVERSARY
from riskcore.market.legs import Legs
from riskcore.market.real_curve import DAP_FACE, dap_curve
from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import Market
from riskcore.market.vna import IPCA, PRO_RATA, PRO_RATA_PER_VNA, Vna

_REAIS_A_POINT = 0.00025
"""Times the pro-rata IPCA."""


@dataclass(frozen=True, order=True)
class Dap(Listed):
    """100,000 points on the 15th of its month. A positive quantity is long PU.

    It is valued at PU · 0.00025 · pro-rata IPCA, whose change net of CDI is B3's daily settlement.
    """

    example = "DAPK35"

    @classmethod
    def parse(cls, name: str) -> Self | None:
        if match := re.fullmatch(rf"DAP ?{SERIES_PATTERN}", name):
            return cls(*year_and_month(match))
        if re.fullmatch(r"DAP ?[A-Z]?\d*", name):
            raise RiskcoreError(f"{name} is not a contract (expected a code such as DAPK35)")
        return None

    def __str__(self) -> str:
        return f"DAP{self.series}"

    @property
    def anniversary(self) -> date:
        return date(self.year, self.month, ANNIVERSARY)

    def expiry(self, business: Calendar) -> date:
        return business.following(self.anniversary)

    def live_mark(self, market: Market) -> Mark:
        point = point_value(market, market.day)
        if settled := market.dap_prices.get(self.anniversary, NO_DATA).on(market.day):
            return Mark(settled * point.value, "mark", point.doubt)
        own, days = dap_curve(market), self.days_to_expiry(market)
        if own and own.doubt(days):
            own = None
        if not (curve := own or REAL_RATE.curve(market)):
            raise NotComputable(no_real_curve(self))
        is_fresh = own and own.day == market.day
        doubt = point.doubt if is_fresh else stale_mark(self, own.day if own else None)
        price = DAP_FACE * math.exp(curve.log_discount(days))
        return Mark(round(price, 2) * point.value, "curve", doubt)

    def live_legs(self, market: Market, business_days: int) -> Legs:
        """Where NTN-B has no marks, the real curve is that of DAP and there is no basis."""
        basis = DAP_BASIS if _has_ntnb_marks(market) else None
        value = (self.days_to_expiry(market), self.mark(market).price)
        return real_legs(market, [value], business_days, REAL_RATE, basis)

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        expiry = self.expiry(end.business)
        if not start.day < expiry <= end.day:
            return []
        return [(expiry, DAP_FACE * point_value(end, expiry).value)]

    def reais_a_point(self, market: Market) -> float:
        return point_value(market, market.day).value

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        """In points."""
        return future_quote(self, day, rate, business)


def _has_ntnb_marks(market: Market) -> bool:
    return market.memo_today(
        "has NTN-B marks",
        lambda: any(bond.kind == IPCA.name and len(r) for bond, r in market.bond_rates.items()),
    )


def point_value(market: Market, day: date) -> Vna:
    """A point in reais, from B3's own pro-rata IPCA or else from the VNA of NTN-B."""
    if published := market.series.get(PRO_RATA, NO_DATA).on(day):
        return Vna(_REAIS_A_POINT * published)
    vna = IPCA.on(market, day)
    return Vna(_REAIS_A_POINT * round(vna.value * PRO_RATA_PER_VNA, 2), vna.doubt)
