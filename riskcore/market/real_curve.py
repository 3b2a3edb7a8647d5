"""Zero curves of real rates, through the marks of indexed bonds or the prices of DAP."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from riskcore.market.bond_quotes import last_mark, source_of
from riskcore.market.snapshot import Market, QuotedBond
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

DAP_FACE = 100_000.0
SHORTEST = 126
"""Nearer to maturity a yield is mostly a bet on the next figures of inflation, and no real rate."""
_NEWTON_STEPS = 6


@dataclass(frozen=True, eq=False)
class RealCurve:
    """Flat forwards between the knots, and flat rates outside them."""

    day: date
    source: str
    """Whose quotes it goes through."""
    business_days: FloatArray
    logs: FloatArray
    """ln P at each knot."""

    def log_discount(self, business_days: ArrayLike) -> FloatArray:
        days = np.asarray(business_days, dtype=np.float64)
        within = np.clip(days, self.business_days[0], self.business_days[-1])
        return np.asarray(np.interp(within, self.business_days, self.logs) * days / within)

    def doubt(self, business_days: int) -> Reason | None:
        """About a payment more than twice as far as the last knot."""
        if business_days <= 2 * self.business_days[-1]:
            return None
        return Reason(
            "real_curve_short",
            "the real curve reaches {reach} business days, and is held flat to {needed}",
            reach=int(self.business_days[-1]),
            needed=business_days,
        )

    def rates(self, business_days: ArrayLike) -> FloatArray:
        """Yearly compounded, as the market quotes them."""
        days = np.maximum(np.asarray(business_days, dtype=np.float64), 1)
        return np.expm1(-252 * self.log_discount(days) / days)


def bond_curve(market: Market, kind: str) -> RealCurve | None:
    """The curve of the last close with a mark of a bond of `kind` that is not about to mature."""

    def latest() -> RealCurve | None:
        bonds = [b for b in market.bond_rates if b.kind == kind and b.maturity > market.day]
        marks = [(marked[0], bond) for bond in bonds if (marked := last_mark(market, bond))]
        days = [day for day, bond in marks if market.business.count(day, bond.maturity) >= SHORTEST]
        return bond_curve_on(market, kind, max(days)) if days else None

    return market.memo_today(("real curve", kind), latest)


def bond_curve_on(market: Market, kind: str, day: date) -> RealCurve:
    """It gives back the price of each bond marked on `day` that has `SHORTEST` days to run."""

    def build() -> RealCurve:
        marked = {
            bond: rate
            for bond, rates in market.bond_rates.items()
            if bond.kind == kind and bond.maturity > day and (rate := rates.on(day)) is not None
        }
        return _bootstrap(market, day, marked)

    return market.memo(("real curve", kind, day), build)


def dap_curve(market: Market) -> RealCurve | None:
    """The curve of the last day that has DAP settlements."""

    def latest() -> RealCurve | None:
        last = {
            expiry: found
            for expiry, prices in sorted(market.dap_prices.items())
            if expiry > market.day and (found := prices.latest(market.day))
        }
        if not last:
            return None
        day = max(settled for settled, _ in last.values())
        business = market.calendars.business(day)
        knots = [(business.count(day, to), pu) for to, (on, pu) in last.items() if on == day]
        days, prices = np.array(knots, dtype=np.float64).T
        return RealCurve(day, "DAP", days, np.log(prices / DAP_FACE))

    return market.memo_today("DAP curve", latest)


def ipca_curve(market: Market) -> RealCurve | None:
    """The curve of NTN-B, or that of DAP where it is the later one."""
    both = (bond_curve(market, "NTN-B"), dap_curve(market))
    curves = [curve for curve in both if curve and curve.business_days[-1] >= SHORTEST]
    return max(curves, key=lambda curve: curve.day, default=None)


def implied_inflation(market: Market, curve: RealCurve, business_days: ArrayLike) -> FloatArray:
    """(1 + DI) / (1 + real rate) − 1."""
    nominal = market.curves.rates(market.today, business_days)
    return (1 + nominal) / (1 + curve.rates(business_days)) - 1


def _bootstrap(market: Market, day: date, marked: dict[QuotedBond, float]) -> RealCurve:
    business = market.calendars.business(day)
    bonds = sorted(marked, key=lambda bond: bond.maturity)
    long_enough = [bond for bond in bonds if business.count(day, bond.maturity) >= SHORTEST]
    knots, logs = [0.0], [0.0]
    for bond in long_enough or bonds[-1:]:
        due, amounts = map(np.array, zip(*bond.flows(day), strict=True))
        days = business.counts(day, due.astype("datetime64[D]"))
        at_its_yield = -days / 252 * np.log1p(marked[bond])
        price = np.sum(amounts * np.exp(at_its_yield))
        # ln P of each flow is `settled` plus `share` of the unknown ln P at the bond's maturity.
        settled = np.interp(days, [*knots, days[-1]], [*logs, 0.0])
        share = np.interp(days, [knots[-1], days[-1]], [0.0, 1.0])
        unknown = at_its_yield[-1]
        for _ in range(_NEWTON_STEPS):
            values = amounts * np.exp(settled + share * unknown)
            unknown -= np.log(values.sum() / price) * values.sum() / np.sum(values * share)
        if np.isfinite(unknown):
            knots.append(float(days[-1]))
            logs.append(float(unknown))
    source = source_of(market, bonds[-1], day)
    return RealCurve(day, source, np.array(knots[1:]), np.array(logs[1:]))
