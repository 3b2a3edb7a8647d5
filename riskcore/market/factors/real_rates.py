"""Real rates, and the basis of DAP to them.

As with DI, a factor is the excess return over CDI of a payment with τ business days to run. Here
the payment is indexed, and the surprise in its VNA is left to `price_index`:

    x = ln P[s + 1](τ − 1) − ln P[s](τ) + expected change in ln VNA − ln(CDI factor).

Each day's x is linear in τ between the bonds' maturities, zero at τ = 0, and such that it gives
every bond's own return. Returns are calm where the yields of maturing bonds are wild.
"""

from itertools import pairwise

import numpy as np

from riskcore.market.bond_quotes import BondQuotes, QuotedFlows, quotes_since
from riskcore.market.curve import LONGEST_TENOR, VERTICES
from riskcore.market.factors.di import DI, cdi_index
from riskcore.market.factors.family import BASIS_POINT, LONG_VERTICES, Family, RiskClass
from riskcore.market.factors.price_index import IGPM_SURPRISE, IPCA_SURPRISE, PriceIndex
from riskcore.market.factors.tenor_table import Observed, changes_at, changes_of
from riskcore.market.legs import Factor
from riskcore.market.real_curve import (
    DAP_FACE,
    RealCurve,
    bond_curve,
    dap_curve,
    implied_inflation,
    ipca_curve,
)
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, IntArray

_NEWTON_STEPS = 3


class RealRates(Family):
    """The curve of the bonds of one kind."""

    risk_class: RiskClass = "inflation"
    vertices = (*VERTICES, *LONG_VERTICES)

    def __init__(self, name: str, index: PriceIndex) -> None:
        self.name, self.index, self.inputs = name, index, index.inputs

    def curve(self, market: Market) -> RealCurve | None:
        return bond_curve(market, self.index.indexation.name)

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        return changes_at(market, self.name, self.observe, factor.business_days)

    def exposure_left(self, factor: Factor, elapsed: IntArray) -> FloatArray:
        return DI.exposure_left(factor, elapsed)

    def real_rate(self, market: Market, factor: Factor) -> float:
        curve = self.curve(market)
        return float(curve.rates(factor.business_days)) if curve else 0.0

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        rate = self.real_rate(market, factor)
        return -factor.business_days / 252 * np.log1p(units * BASIS_POINT / (1 + rate))

    def observe(self, market: Market, first_row: int) -> Observed:
        return _anchored(bond_returns(market, self.index, first_row))


class IpcaRates(RealRates):
    """The curve of NTN-B. That of DAP stands in on days that have no marks."""

    def __init__(self, name: str) -> None:
        super().__init__(name, IPCA_SURPRISE)
        self.inputs = self.index.inputs | {"dap_settlement"}

    def curve(self, market: Market) -> RealCurve | None:
        return ipca_curve(market)

    def observe(self, market: Market, first_row: int) -> Observed:
        bonds, futures = bond_returns(market, self.index, first_row), dap_returns(market, first_row)
        return _anchored(bonds.joined(futures.where(~np.isin(futures.rows, bonds.rows))))


class DapBasis(IpcaRates):
    """What a DAP returns over a payment of the same date on the curve of NTN-B."""

    risk_class = "basis"

    def curve(self, market: Market) -> RealCurve | None:
        return dap_curve(market) or ipca_curve(market)

    def observe(self, market: Market, first_row: int) -> Observed:
        futures = dap_returns(market, first_row)
        if not len(futures.rows):
            return futures
        on_bonds = changes_of(_anchored(bond_returns(market, self.index, first_row)), futures)
        basis = futures._replace(changes=futures.changes - on_bonds)
        return _anchored(basis.where(~np.isnan(on_bonds)))


class ImpliedInflation(IpcaRates):
    """Another way to shift the real curve: inflation rises, and DI stays."""

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        curve, days = self.curve(market), factor.business_days
        inflation = implied_inflation(market, curve, days) if curve else 0.0
        return days / 252 * np.log1p(units * BASIS_POINT / (1 + inflation))


def bond_returns(market: Market, index: PriceIndex, first_row: int) -> Observed:
    """x at each bond's maturity, into the closes from `first_row` on."""
    before, after = [], []
    for quotes in quotes_since(market, index.indexation.name, max(first_row - 1, 0)):
        paired = np.flatnonzero((np.diff(quotes.rows) == 1) & (np.diff(quotes.sources) == 0))
        before.append(quotes.part(paired))
        after.append(quotes.part(paired + 1))
    if not sum(len(each.rows) for each in after):
        return Observed.nothing()
    flows, ends = QuotedFlows.of(market, before), np.concatenate([each.rows for each in after])
    yield_before, yield_after = _yields(before), _yields(after)
    values = flows.amounts * np.exp(-yield_before[flows.quote] * flows.business_days / 252)
    prices = np.bincount(flows.quote, values)

    left = market.calendars.business_days(market.closes.dates[ends][flows.quote], flows.due)
    later = flows.amounts * np.exp(-yield_after[flows.quote] * np.maximum(left, 0) / 252)
    growth = np.bincount(flows.quote, later) / prices
    growth *= np.exp(_accrual_over_cdi(market, index, ends, yield_before))

    weights, maturities = values / prices[flows.quote], flows.days_to_maturity
    moves, flow_rows = np.empty(len(ends)), ends[flows.quote]
    by_day = np.argsort(flow_rows, kind="stable")
    edges = np.flatnonzero(np.diff(flow_rows[by_day], prepend=-1, append=-1))
    for first, end in pairwise(edges):
        own = by_day[first:end]
        quotes_of_day, bond = np.unique(flows.quote[own], return_inverse=True)
        moves[quotes_of_day] = _at_maturities(
            maturities[quotes_of_day],
            growth[quotes_of_day],
            bond=bond,
            days=flows.business_days[own],
            weights=weights[own],
        )
    return Observed(ends, maturities, moves)


def dap_returns(market: Market, first_row: int) -> Observed:
    """x of each contract that settled on two closes in a row."""
    found, dates = Observed.nothing(), market.closes.dates
    since = dates[max(first_row - 1, 0)]
    for expiry, prices in market.dap_prices.items():
        first, end = prices.dates.searchsorted([since, np.datetime64(expiry)])
        if end - first < 2:
            continue
        settled, logs = prices.dates[first:end], np.log(prices.values[first:end] / DAP_FACE)
        on_close = dates[dates.searchsorted(settled)] == settled
        rows, logs = dates.searchsorted(settled[on_close]), logs[on_close]
        starts = np.flatnonzero(np.diff(rows) == 1)
        days = market.calendars.business_days(dates[rows[starts]], expiry)
        ends, yields = rows[starts + 1], -252 * logs[starts] / days
        over_cdi = _accrual_over_cdi(market, IPCA_SURPRISE, ends, yields)
        found = found.joined(Observed(ends, days, logs[starts + 1] - logs[starts] + over_cdi))
    return found


def _yields(quoted: list[BondQuotes]) -> FloatArray:
    return np.concatenate([np.log1p(each.rates) for each in quoted])


def _accrual_over_cdi(
    market: Market, index: PriceIndex, ends: IntArray, yields: FloatArray
) -> FloatArray:
    """The expected change in ln VNA into the rows `ends`, less ln(CDI factor).

    Where the VNA is not known, it is such that an unchanged yield earns CDI.
    """
    days, log_cdi = cdi_index(market)
    over_cdi = index.accrual(market).expected[ends] - (log_cdi[ends] - log_cdi[ends - 1])
    return np.where(np.isnan(over_cdi), -yields * (days[ends] - days[ends - 1]) / 252, over_cdi)


def _at_maturities(
    maturities: IntArray, growth: FloatArray, *, bond: IntArray, days: IntArray, weights: FloatArray
) -> FloatArray:
    """Solve Σ weight · exp(x(days)) = growth for each bond, over its own flows."""
    knots = np.append(0, maturities)
    shares = np.array([np.interp(days, knots, unit) for unit in np.eye(len(knots))[1:]]).T
    holds = bond == np.arange(len(maturities))[:, None]
    moves = np.zeros(len(maturities))
    for _ in range(_NEWTON_STEPS):
        values = holds * (weights * np.exp(shares @ moves))
        totals = values.sum(axis=1)
        moves -= np.linalg.solve(values @ shares, totals * np.log(totals / growth))
    return moves


def _anchored(observed: Observed) -> Observed:
    """With no return at τ = 0, and beyond the last maturity the same change in the rate."""
    by_tenor = observed.where(np.lexsort((observed.business_days, observed.rows)))
    longest = by_tenor.where(np.diff(by_tenor.rows, append=-1) != 0)
    far = np.full(len(longest.rows), LONGEST_TENOR)
    beyond = Observed(longest.rows, far, longest.changes * far / longest.business_days)
    return observed.joined(beyond).joined(Observed(longest.rows, 0 * far, 0.0 * far))


REAL_RATE = IpcaRates("real_rate")
DAP_BASIS = DapBasis("dap_basis")
IMPLIED_INFLATION = ImpliedInflation(REAL_RATE.name)
IGPM_RATE = RealRates("igpm_rate", IGPM_SURPRISE)
