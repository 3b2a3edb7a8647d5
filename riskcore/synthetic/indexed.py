"""IPCA, Selic, indexed bonds and DAP in the synthetic economy, and a book that holds them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from riskcore.market.bond_quotes import schedule
from riskcore.market.calendar import calendars
from riskcore.market.instruments.dap import Dap
from riskcore.market.instruments.indexed_bond import IndexedBond, PricedMarks, implied_vnas
from riskcore.market.instruments.inflation_bonds import NtnB, NtnBPrincipal, NtnC
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.lft import Lft
from riskcore.market.ipca import Ipca, Release, add_months
from riskcore.market.real_curve import DAP_FACE
from riskcore.market.rounding import daily_factors
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.market.vna import PRO_RATA_PER_VNA
from riskcore.numeric import FloatArray, IntArray
from riskcore.synthetic.economy import Economy, wander
from riskcore.synthetic.quotes import yield_of

BOOK = "synthetic_indexed"
_YEARS_LISTED = (1, 3, 5, 10, 20)
"""From the market's last year to each maturity."""
_SELIC_OVER_CDI = 0.001


@dataclass(frozen=True, eq=False)
class IndexedMarket:
    market: Market
    """The one given, with all this in it."""
    marks: list[PricedMarks]
    book: dict[Instrument, float]
    pnl: FloatArray
    """The book's P&L into each close after the first, net of CDI."""


def add_indexed(market: Market, economy: Economy, rng: np.random.Generator) -> IndexedMarket:
    dates, year = economy.dates, market.day.year
    ipca = _ipca(market.closes.day(0), market.day, rng)
    selic = Series(economy.cdi.dates, (economy.cdi.values + _SELIC_OVER_CDI).round(4))
    vnas = {"NTN-B": _ipca_vna(market, ipca), "LFT": _selic_vna(market, selic)}
    vnas["NTN-C"] = _truncated(1.5 * vnas["NTN-B"] * np.exp(wander(rng, len(dates), 2e-3, 0.99)))
    real = _RealRates(market, rng)
    lft_spread = 8e-4 + wander(rng, len(dates), 3e-4, 0.995) + 1e-3 * economy.stress

    ntnbs = [NtnB(date(year + ahead, 5 if ahead > 3 else 8, 15)) for ahead in _YEARS_LISTED]
    lfts = [Lft(date(year + ahead, 3, 1)) for ahead in _YEARS_LISTED[:3]]
    ntnc, principal = NtnC(date(year + 6, 1, 1)), NtnBPrincipal(date(year + 4, 5, 15))
    marks = []
    values: dict[Instrument, tuple[FloatArray, FloatArray]] = {}
    for bond in (*ntnbs, *lfts, ntnc, principal):
        amounts, days = _flows(market, bond)
        if bond in lfts:
            rates = lft_spread + wander(rng, len(dates), 2e-5, 0.95)
        else:
            own = 0.0 if bond is principal else wander(rng, len(dates), 1e-4, 0.95)[:, None]
            logs = real.log_discount(days) - own * days / 252
            rates = yield_of(amounts, days / 252, np.sum(amounts * np.exp(logs), axis=1))
        rates, vna = rates.round(6), vnas[bond.indexation.name]
        quotations = _truncated(np.sum(amounts / (1 + rates[:, None]) ** (days / 252), axis=1), 4)
        prices = _truncated(vna * quotations / 100)
        coupons = -np.diff(amounts.sum(axis=1)) * vna[1:] / 100
        values[bond] = prices, coupons
        if bond is not principal:
            marks.append(PricedMarks(bond, dates, rates, prices))

    basis, futures = wander(rng, len(dates), 8e-4, 0.97), {}
    for bond in ntnbs[:4]:
        days = calendars().business_days(dates, bond.maturity)
        logs = real.log_discount(days[:, None])[:, 0] - basis * days / 252
        futures[bond.maturity] = Series(dates, (DAP_FACE * np.exp(logs)).round(2))
    hedged = ntnbs[2].maturity
    in_reais = futures[hedged].values * 0.00025 * (vnas["NTN-B"] * PRO_RATA_PER_VNA).round(2)

    bonds: dict[Instrument, float] = {
        ntnbs[2]: 20_000,
        ntnbs[4]: 4_000,
        principal: 8_000,
        lfts[1]: 6_000,
        ntnc: 1_000,
    }
    contracts = -400
    held = [(quantity, *values[bond]) for bond, quantity in bonds.items()]
    carry = np.exp(np.diff(np.log(_selic_vna(market, economy.cdi))))
    pnl = np.zeros(len(carry))
    for quantity, prices, coupons in [*held, (contracts, in_reais, np.zeros(len(carry)))]:
        pnl += quantity * (prices[1:] + coupons - carry * prices[:-1])
    return IndexedMarket(
        replace(
            market,
            series={**market.series, "selic": selic},
            bond_rates={**market.bond_rates, **{m.bond: Series(dates, m.rates) for m in marks}},
            implied_vna=implied_vnas(marks, calendars()),
            ipca=ipca,
            dap_prices=futures,
            _memo={},
        ),
        marks,
        {**bonds, Dap(hedged.year, hedged.month): contracts},
        pnl,
    )


class _RealRates:
    """DI less the inflation that the market expects, which takes half of DI's moves."""

    def __init__(self, market: Market, rng: np.random.Generator) -> None:
        self._market, size = market, len(market.closes)
        self._near, self._far = wander(rng, size, 5e-3, 0.99), wander(rng, size, 3e-3, 0.99)

    def log_discount(self, days: IntArray) -> FloatArray:
        """`days` has a row for each close."""
        nominal = self._market.curves.log_discount(np.arange(len(days))[:, None], days)
        surprise = self._far[:, None] + self._near[:, None] * np.exp(-days / 756)
        return np.asarray(nominal / 2 + (surprise - 0.005) * days / 252)


def _ipca(first: date, last: date, rng: np.random.Generator) -> Ipca:
    """Each month is projected from its 15th, again from its 25th, and released by the next 10th."""
    business, month, level = (
        calendars().business(last),
        add_months(first.replace(day=1), -3),
        6000.0,
    )
    releases, projected = {}, defaultdict(list)
    while month <= last:
        inflation = rng.normal(0.004, 0.0025)
        level = round(level * (1 + inflation), 2)
        released = business.following(add_months(month, 1).replace(day=8))
        if released <= last:
            releases[month] = Release(level, released)
        for days_in, error in ((14, 0.001), (24, 0.0006)):
            used = business.following(month + timedelta(days_in))
            if used <= last:
                projected[month].append((used, round(inflation + rng.normal(0, error), 4)))
        month = add_months(month, 1)
    projections = {
        month: Series(
            np.array([d for d, _ in rows], "datetime64[D]"), np.array([p for _, p in rows])
        )
        for month, rows in projected.items()
    }
    return Ipca(releases, projections)


def _ipca_vna(market: Market, ipca: Ipca) -> FloatArray:
    days: list[date] = market.closes.dates.tolist()
    found = (ipca.until(day).vna(day, calendars().business(day)) for day in days)
    return np.array([float(vna.value) for vna in found if vna])


def _selic_vna(market: Market, rates: Series) -> FloatArray:
    factors = np.append(1, daily_factors(rates.values[:-1]))
    return _truncated(12_000 * np.cumprod(factors)[rates.dates.searchsorted(market.closes.dates)])


def _flows(market: Market, bond: IndexedBond) -> tuple[FloatArray, IntArray]:
    """What is left to pay at each close, and the business days to it."""
    (due, amounts), dates = schedule(bond), market.closes.dates[:, None]
    due, amounts = due[due > dates[0]], amounts[due > dates[0]]
    return amounts * (due > dates), np.maximum(calendars().business_days(dates, due), 0)


def _truncated(values: FloatArray, places: int = 6) -> FloatArray:
    return np.asarray(np.floor(values * 10**places + 1e-6) / 10**places)
