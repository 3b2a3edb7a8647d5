"""The Treasury's floating-rate bond."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from riskcore.market.bond_quotes import last_mark
from riskcore.market.factors.bond_spreads import LFT_SPREAD
from riskcore.market.instruments.indexed_bond import IndexedBond, Yield
from riskcore.market.instruments.instrument import stale_mark
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.snapshot import Market
from riskcore.market.vna import SELIC, selic_over_cdi


@dataclass(frozen=True, order=True)
class Lft(IndexedBond):
    """The VNA at maturity, which grows with Selic. Its yield is a spread, and its only risk."""

    kind = spelling = "LFT"
    example = "LFT 2029-03-01"
    indexation = SELIC
    spread_family = LFT_SPREAD

    def flows(self, after: date) -> list[tuple[date, float]]:
        return [(self.maturity, 100.0)] if self.maturity > after else []

    def live_legs(self, market: Market, business_days: int) -> Legs:
        """Over CDI it earns its spread and Selic's lead, which in a calm year exceed its risk."""
        due = market.business.count(market.day, self.maturity)
        held = min(business_days, due)
        funded = self.mark(market).price * market.cdi_factor**business_days
        daily = selic_over_cdi(market) * (1 + self.valued_at(market).rate) ** (1 / 252)
        value = funded * daily**held
        if held == due:  # It pays the VNA itself, whatever the quotation lost to truncation.
            vna = self.indexation.on(market, market.day).value
            paid = vna * market.cdi_factor**business_days * selic_over_cdi(market) ** held
            return Legs(0.0, margin=paid - funded)
        loading = (LFT_SPREAD.at(due - held), -(due - held) / 252)
        return Legs(0.0, (CashFlow(value, (loading,)),), margin=value - funded)

    def own_moves(self, start: Market, end: Market) -> Mapping[str, float]:
        if self.has_matured(end):
            return {LFT_SPREAD.name: 0.0}
        before, after = self.valued_at(start).rate, self.valued_at(end).rate
        return {LFT_SPREAD.name: math.log1p(after) - math.log1p(before)}

    def _yield_without_mark(self, market: Market) -> Yield:
        """Its last spread, or none."""
        day, spread = last_mark(market, self) or (None, 0.0)
        return Yield(spread, "curve_and_spread", stale_mark(self, day), self.provider(market))
