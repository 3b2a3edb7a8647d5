"""Debentures, CDBs and other private paper."""

import math
from collections.abc import Iterator, Mapping
from datetime import date

from riskcore.market.factors.di import DI
from riskcore.market.factors.own_marks import spread_change
from riskcore.market.factors.private_spreads import (
    PRIVATE_SPREAD,
    spread_loadings,
)
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.instruments.coded import Described
from riskcore.market.instruments.inflation_bonds import real_legs
from riskcore.market.instruments.instrument import Credit, Mark, stale_mark
from riskcore.market.legs import CashFlow, Legs, Loadings
from riskcore.market.private.flows import amount_paid, events
from riskcore.market.private.valuation import Quoted, Valuation, valuation
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper


class Debenture(Described):
    """Fixed, CDI plus a spread, a percentage of CDI or IPCA plus a coupon; bullet or amortising."""

    @property
    def credit(self) -> Credit:
        return Credit(self.terms.obligor, self.terms.sector, PRIVATE_SPREAD.name)

    @property
    def private_debt(self) -> Paper:
        return self.paper

    def has_matured(self, market: Market) -> bool:
        return events(self.paper, market.business)[-1].day <= market.day

    def valued(self, market: Market) -> Valuation:
        return valuation(market, self.paper)

    def live_mark(self, market: Market) -> Mark:
        valued = self.valued(market)
        if not (mark := valued.mark):
            return Mark(valued.price, "issue_spread", stale_mark(self, None), "its issue")
        if mark.date == market.day:
            return Mark(valued.price, "mark", valued.doubt, mark.source)
        return Mark(valued.price, "curve_and_spread", stale_mark(self, mark.date), mark.source)

    def live_legs(self, market: Market, business_days: int) -> Legs:
        """Each term earns CDI, and the spread until it is paid. One spread moves them all."""
        valued, accrual = self.valued(market), market.cdi_factor**business_days
        dues: list[int] = valued.flows.due.tolist()
        per_year = spread_loadings(market, self.paper, max(dues[-1] - business_days, 0))
        flows = []
        terms = zip(dues, valued.values.tolist(), self._on_curves(market, valued), strict=True)
        for due, value, loadings in terms:
            held = min(business_days, due)
            years_left = (due - held) / 252
            on_spread = tuple((f, loading * years_left) for f, loading in per_year if years_left)
            earned = math.exp((valued.spread or 0.0) * held / 252)
            flows.append(CashFlow(value * accrual * earned, loadings + on_spread))
        return Legs(sum(flow.value for flow in flows) - valued.price * accrual, tuple(flows))

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        paid = [
            each for each in events(self.paper, end.business) if start.day < each.day <= end.day
        ]
        return [(event.day, amount_paid(end, self.terms, event)) for event in paid]

    def own_moves(self, start: Market, end: Market) -> Mapping[str, float]:
        if self.has_matured(end):
            return {PRIVATE_SPREAD.name: 0.0}
        before, after = (
            Quoted(market.today, self.valued(market).rate, self.valued(market).spread)
            for market in (start, end)
        )
        change = spread_change(end, self.paper, before, after)
        return {} if change is None else {PRIVATE_SPREAD.name: change}

    def _on_curves(self, market: Market, valued: Valuation) -> Iterator[Loadings]:
        """The loadings of each term on the DI curve, or on real rates and IPCA."""
        flows, coupon = valued.flows, self.terms.coupon
        dues: list[int] = flows.due.tolist()
        if self.terms.kind == "ipca_plus":
            indexed = real_legs(market, [(due, 1.0) for due in dues], 0, REAL_RATE)
            yield from (flow.loadings for flow in indexed.flows)
        elif self.terms.kind == "fixed":
            yield from (((DI.at(due), 1.0),) for due in dues)
        else:
            at_end = flows.growth(flows.due, coupon).loading
            at_end = at_end - flows.growth(flows.due, valued.rate).loading
            at_start = -flows.growth(flows.since, coupon).loading
            for term, (since, due) in enumerate(zip(flows.since.tolist(), dues, strict=True)):
                by_tenor = {due: float(at_end[term])}
                by_tenor[since] = by_tenor.get(since, 0.0) + float(at_start[term])
                yield tuple((DI.at(days), on) for days, on in by_tenor.items() if days and on)
