"""DI swaps: a fixed rate, or IPCA plus a rate, against a percentage of CDI."""

import math
from datetime import date

from riskcore.errors import NotComputable
from riskcore.market.factors.di import DI
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.instruments.coded import SinglePayment
from riskcore.market.instruments.floating_leg import floating_leg
from riskcore.market.instruments.inflation_bonds import no_real_curve, real_legs
from riskcore.market.instruments.instrument import Mark, stale_mark
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.private.accrual import bridged, overnight_accrual
from riskcore.market.private.flows import indexed_face
from riskcore.market.real_curve import ipca_curve
from riskcore.market.snapshot import Market


class Swap(SinglePayment):
    """One net payment at maturity. A positive quantity receives the fixed rate, or IPCA plus it.

    Against 100% of CDI it is worth notional · (fixed factor · discount factor − CDI accrued).
    """

    def settlement(self, market: Market, day: date) -> float:
        face, _ = indexed_face(market, self.terms, day)
        return face * self.fixed_factor(market) - self._cdi_accrued(market, day)

    def live_mark(self, market: Market) -> Mark:
        received = self._received(market)
        doubt = received.doubt or bridged(market, self.terms.accrual_start, market.day)
        return received._replace(price=received.price - self._paid(market).value, doubt=doubt)

    def live_legs(self, market: Market, business_days: int) -> Legs:
        days, value = self.days_to_run(market), self._received(market).price
        accrual, paid = market.cdi_factor**business_days, self._paid(market)
        if self.terms.indexed_to:
            (received,) = real_legs(market, [(days, value)], business_days, REAL_RATE).flows
        else:
            received = CashFlow(value * accrual, ((DI.at(days), 1.0),))
        return Legs(0.0, (received, paid._replace(value=-paid.value * accrual)))

    def _received(self, market: Market) -> Mark:
        face, doubt = indexed_face(market, self.terms, market.day)
        due, days = face * self.fixed_factor(market), self.days_to_run(market)
        if not self.terms.indexed_to:
            return Mark(due * market.discount(days), "curve")
        if not (curve := ipca_curve(market)):
            raise NotComputable(no_real_curve(self))
        if curve.day != market.day:
            doubt = stale_mark(self, curve.day)
        value = due * math.exp(curve.log_discount(days))
        return Mark(value, "curve", doubt, f"the curve of {curve.source}")

    def _paid(self, market: Market) -> CashFlow:
        accrued = self._cdi_accrued(market, market.day)
        return floating_leg(market, accrued, self.terms.cdi_share, self.days_to_run(market))

    def _cdi_accrued(self, market: Market, day: date) -> float:
        terms = self.terms
        factor = overnight_accrual(market, terms.accrual_start, day, terms.cdi_share)
        return terms.face * round(factor, 8)
