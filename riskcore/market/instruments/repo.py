"""Repos (operações compromissadas)."""

from datetime import date

from riskcore.market.instruments.coded import SinglePayment
from riskcore.market.instruments.fixed_flows import discounted_legs
from riskcore.market.instruments.floating_leg import floating_leg
from riskcore.market.instruments.instrument import Mark
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.private.accrual import bridged, overnight_accrual
from riskcore.market.snapshot import Market
from riskcore.market.vna import selic_over_cdi


class Repo(SinglePayment):
    """The cash leg, at a fixed rate or a share of Selic or CDI. A positive quantity has lent it.

    The collateral's risk stays with the party that will buy it back, so none of it is here.
    """

    def settlement(self, market: Market, day: date) -> float:
        if self.terms.indexed_to:
            return self._accrued(market, day)
        return self.terms.face * self.fixed_factor(market)

    def live_mark(self, market: Market) -> Mark:
        if self.terms.indexed_to:
            doubt = bridged(market, self.terms.accrual_start, market.day, self.terms.indexed_to)
            return Mark(self._floating(market).value, "curve", doubt)
        due = self.settlement(market, self.terms.maturity)
        return Mark(due * market.discount(self.days_to_run(market)), "curve")

    def live_legs(self, market: Market, business_days: int) -> Legs:
        price, days = self.mark(market).price, self.days_to_run(market)
        if not self.terms.indexed_to:
            flows = [(days, self.settlement(market, self.terms.maturity))]
            return discounted_legs(market, price, flows, business_days)
        funded = price * market.cdi_factor**business_days
        lead = selic_over_cdi(market) if self.terms.indexed_to == "selic" else 1.0
        margin = funded * (lead ** (self.terms.coupon * min(business_days, days)) - 1)
        return Legs(0.0, (self._floating(market)._replace(value=funded),), margin=margin)

    def _accrued(self, market: Market, day: date) -> float:
        terms = self.terms
        factor = overnight_accrual(market, terms.accrual_start, day, terms.coupon, terms.indexed_to)
        return terms.face * factor

    def _floating(self, market: Market) -> CashFlow:
        accrued = self._accrued(market, market.day)
        return floating_leg(market, accrued, self.terms.coupon, self.days_to_run(market))
