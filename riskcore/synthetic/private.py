"""Credit spreads in the synthetic economy, and a fund that holds paper, swaps, repos and cash."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from riskcore.market.catalogue import IDA_DI, IDA_IPCA, Catalogue, DebentureIndex, paper_mark
from riskcore.market.factors.di import cdi_index
from riskcore.market.factors.price_index import IPCA_SURPRISE
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.cash import Cash
from riskcore.market.instruments.inflation_bonds import NtnB
from riskcore.market.real_curve import bond_curve_on
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.market.terms import ALWAYS, Amortisation, Terms, months_after, terms
from riskcore.numeric import FloatArray
from riskcore.synthetic.books import Snapshots
from riskcore.synthetic.economy import Economy, wander

BOOK = "synthetic_credit_fund"
DURATIONS = {IDA_DI: 504, IDA_IPCA: 1260}
_HELD = {"SYNA11": 40_000, "SYNB12": 8_000, "SYNTHETIC CDB": 15_000, "SYNTHETIC SWAP": -10}
_REPO_CASH, _CASH = 5e6, 750_000


@dataclass(frozen=True, eq=False)
class PrivateMarket:
    market: Market
    """The one given, with all this in it."""
    book: Snapshots


def add_private(market: Market, economy: Economy, rng: np.random.Generator) -> PrivateMarket:
    """The debentures are marked daily. The CDB keeps its rate, so an index stands in for it."""
    days: list[date] = market.closes.dates.tolist()
    # Marks follow the market with a lag, as ANBIMA's do.
    wanted = 0.012 + wander(rng, len(days), 1.5e-3, 0.995) + 6e-3 * economy.stress
    spread = np.convolve(np.append(np.full(4, wanted[0]), wanted), np.full(5, 0.2), "valid")
    stated, repos = _paper_and_swap(market), _repos(market)
    real_yield = market.bond_rates[NtnB(stated[1].maturity)].values
    rates = {
        "SYNA11": spread + wander(rng, len(days), 8e-4, 0.98),
        "SYNB12": real_yield + spread / 2 + wander(rng, len(days), 1e-3, 0.97),
        "SYNTHETIC CDB": np.full(len(days), 1.04),
    }
    marks = [
        paper_mark(day, code, "user", rate=rate)
        for code in rates
        for day, rate in zip(days, rates[code].round(6).tolist(), strict=True)
    ]
    maturity = stated[0].maturity
    halves = [Amortisation("SYNA11", ALWAYS, months_after(maturity, -m, 15), 0.5) for m in (12, 0)]
    catalogue = Catalogue.of([*stated, *repos], halves, marks, _indices(market, spread))
    book: Snapshots = {}
    for repo in repos:
        known = catalogue.until(repo.accrual_start)
        held = {described(code, known): size for code, size in {**_HELD, repo.code: 1}.items()}
        book[repo.accrual_start] = {**held, Cash(): _CASH}
    return PrivateMarket(replace(market, private=catalogue, _memo={}), book)


def _paper_and_swap(market: Market) -> list[Terms]:
    start, year = market.closes.day(0), market.day.year
    real_rate = float(bond_curve_on(market, "NTN-B", start).rates(DURATIONS[IDA_IPCA]))
    swap_ends = market.business.following(date(year + 2, 1, 1))
    swap_rate = float(market.curves.rates(0, market.business.count(start, swap_ends)))

    def issued(code: str, kind: str, coupon: float, maturity: date, months: int) -> Terms:
        return terms(
            code,
            kind,
            coupon=round(coupon, 4),
            face=1e6 if kind == "swap" else 1e3,
            accrual_start=start,
            maturity=maturity,
            coupon_months=months,
        )

    return [
        issued("SYNA11", "cdi_plus", 0.014, date(year + 2, 9, 15), 6)._replace(
            issuer="Synthetic Power", sector="utilities", rating="A"
        ),
        issued("SYNB12", "ipca_plus", real_rate + 0.006, date(year + 5, 5, 15), 12)._replace(
            issuer="Synthetic Roads", sector="consumer", rating="BBB"
        ),
        issued("SYNTHETIC CDB", "pct_cdi", 1.04, date(year + 1, 8, 15), 0)._replace(
            issuer="Synthetic Bank", sector="financial", rating="AA"
        ),
        issued("SYNTHETIC SWAP", "swap", swap_rate, swap_ends, 0),
    ]


def _repos(market: Market) -> list[Terms]:
    """Each runs to the first trading day of the next quarter, at the rate of the DI curve."""
    repos, start = [], market.closes.day(0)
    while start <= market.day:
        end = market.trading.following(months_after(start, 3 - (start.month - 1) % 3, 1))
        rate = market.curves.rates(market.closes.row(start), market.business.count(start, end))
        repos.append(
            terms(
                f"SYNTHETIC REPO {end}",
                "repo",
                coupon=round(float(rate), 4),
                face=_REPO_CASH,
                accrual_start=start,
                maturity=end,
            )
        )
        start = end
    return repos


def _indices(market: Market, spread: FloatArray) -> dict[str, DebentureIndex]:
    dates, (days, log_cdi) = market.closes.dates, cdi_index(market)
    real = REAL_RATE.changes(market, REAL_RATE.at(DURATIONS[IDA_IPCA]))
    real = np.nancumsum(real + IPCA_SURPRISE.changes(market, IPCA_SURPRISE.factor))

    def index(name: str, spreads: FloatArray, riskless: FloatArray) -> DebentureIndex:
        earned = np.append(0, np.cumsum(spreads[:-1] * np.diff(days) / 252))
        logs = riskless + earned - DURATIONS[name] / 252 * (spreads - spreads[0])
        durations = np.full(len(dates), float(DURATIONS[name]))
        return DebentureIndex(
            Series(dates, (1000 * np.exp(logs)).round(6)), Series(dates, durations)
        )

    return {
        IDA_DI: index(IDA_DI, spread, log_cdi),
        IDA_IPCA: index(IDA_IPCA, spread / 2, log_cdi + real),
    }
