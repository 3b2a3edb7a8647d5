"""The Treasury's bonds indexed to prices: NTN-B and NTN-B Principal (IPCA), and NTN-C (IGP-M)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

import numpy as np

from riskcore.errors import NotComputable, RiskcoreError
from riskcore.market.bond_quotes import last_mark
from riskcore.market.factors.real_rates import IGPM_RATE, REAL_RATE, RealRates
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.indexed_bond import IndexedBond, Yield
from riskcore.market.instruments.instrument import stale_mark
from riskcore.market.ipca import ANNIVERSARY, add_months
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.real_curve import SHORTEST, RealCurve, bond_curve, bond_curve_on
from riskcore.market.snapshot import Market
from riskcore.market.vna import IGPM, IPCA
from riskcore.reason import Reason

SIX_PERCENT, TWELVE_PERCENT = 2.956301, 5.830052
"""Half a year's coupon per 100."""


def real_legs(
    market: Market,
    values: Sequence[tuple[int, float]],
    business_days: int,
    rates: RealRates,
    basis: RealRates | None = None,
) -> Legs:
    """Indexed payments, each as its business days and its value today, after `business_days`.

    The factors are excess returns, so what does not move earns CDI and has no carry.
    """
    accrual, curves = market.cdi_factor**business_days, [rates, basis] if basis else [rates]
    flows = [
        CashFlow(value * accrual, (*((c.at(due), 1.0) for c in curves), (rates.index.factor, 1.0)))
        for due, value in values
    ]
    return Legs(0.0, tuple(flows))


class InflationBond(IndexedBond):
    """With no mark on the day, its last yield moves with the curve of the bonds that have one."""

    spread_family: ClassVar[RealRates]
    anniversary: ClassVar[int]
    """The day of the month on which it pays."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.maturity.day != self.anniversary:
            raise RiskcoreError(
                f"{self} is not a bond ({self.kind} matures on day {self.anniversary} of a month)"
            )

    @property
    def coupon(self) -> float:
        return SIX_PERCENT

    def flows(self, after: date) -> list[tuple[date, float]]:
        flows, due, amount = [], self.maturity, 100 + self.coupon
        while due > after and amount:
            flows.append((due, amount))
            due, amount = add_months(due, -6), self.coupon
        return flows[::-1]

    def live_legs(self, market: Market, business_days: int) -> Legs:
        days, amounts = np.array(self.flows_in_days(market.day, market.business)).T
        values = amounts / (1 + self.valued_at(market).rate) ** (days / 252)
        values *= self.mark(market).price / values.sum()
        flows = list(zip(days.astype(int).tolist(), values.tolist(), strict=True))
        return real_legs(market, flows, business_days, self.spread_family)

    def _yield_without_mark(self, market: Market) -> Yield:
        if not (marked := last_mark(market, self)):
            rate = self._yield_on(market, self._curve(market))
            return Yield(rate, "curve", stale_mark(self, None))
        (day, rate), kind = marked, self.indexation.name
        if (curve := bond_curve(market, kind)) and curve.day > day:
            then = bond_curve_on(market, kind, day)
            if then.business_days[-1] >= SHORTEST:
                rate += self._yield_on(market, curve) - self._yield_on(market, then)
        return Yield(rate, "curve_and_spread", stale_mark(self, day), self.provider(market))

    def _curve(self, market: Market) -> RealCurve:
        if curve := self.spread_family.curve(market):
            return curve
        raise NotComputable(no_real_curve(self))

    def _yield_on(self, market: Market, curve: RealCurve) -> float:
        days, amounts = np.array(self.flows_in_days(market.day, market.business)).T
        quotation = float(np.sum(amounts * np.exp(curve.log_discount(days))))
        return FederalBond.rate_at(self, market.day, quotation, market.business)


def no_real_curve(instrument: object) -> Reason:
    return Reason(
        "no_real_curve",
        "{instrument} has no mark, and there is no curve of real rates to value it on",
        instrument=instrument,
    )


@dataclass(frozen=True, order=True)
class NtnB(InflationBond):
    """6% a year over IPCA, paid every six months counting back from maturity."""

    kind = "NTN-B"
    spelling = "NTN[- ]?B"
    example = "NTN-B 2035-05-15"
    indexation = IPCA
    spread_family = REAL_RATE
    anniversary = ANNIVERSARY


@dataclass(frozen=True, order=True)
class NtnBPrincipal(InflationBond):
    """The VNA at maturity, with no coupon. ANBIMA does not mark it, so the curve of NTN-B does."""

    kind = "NTN-B Principal"
    spelling = r"NTN[- ]?B[- ]?(?:PRINCIPAL|PRINC\.?|P)"
    example = "NTN-B Principal 2045-05-15"
    indexation = IPCA
    spread_family = REAL_RATE
    anniversary = ANNIVERSARY

    @property
    def coupon(self) -> float:
        return 0.0

    def _yield_without_mark(self, market: Market) -> Yield:
        marked, curve = last_mark(market, self), self.spread_family.curve(market)
        if marked and not (curve and curve.day > marked[0]):
            doubt = stale_mark(self, marked[0])
            return Yield(marked[1], "curve_and_spread", doubt, self.provider(market))
        curve = self._curve(market)
        days = market.business.count(market.day, self.maturity)
        stale = curve.doubt(days) if curve.day == market.day else stale_mark(self, curve.day)
        return Yield(self._yield_on(market, curve), "curve", stale, f"the curve of {curve.source}")


@dataclass(frozen=True, order=True)
class NtnC(InflationBond):
    """6% a year over IGP-M, or 12% for the bond of 2031."""

    kind = "NTN-C"
    spelling = "NTN[- ]?C"
    example = "NTN-C 2031-01-01"
    indexation = IGPM
    spread_family = IGPM_RATE
    anniversary = 1

    @property
    def coupon(self) -> float:
        return TWELVE_PERCENT if self.maturity == date(2031, 1, 1) else SIX_PERCENT
