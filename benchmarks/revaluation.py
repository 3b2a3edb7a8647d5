"""Full revaluation of a bond book under 20,000 scenarios, beside QuantLib. The data are synthetic.

QuantLib gets its fastest route that we know: bonds built once, and for each scenario a new
log-linear discount curve through the payment dates, behind a relinkable handle. Its dates are
today plus the business days, because its own Business/252 count makes it many times slower.
"""

from collections.abc import Callable
from datetime import date

import numpy as np
import QuantLib as ql

from benchmarks.timing import cpu_seconds
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.factors.di import DI
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.registry import federal_bond
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray
from riskcore.var.book import Book, net
from riskcore.var.engine import Engine
from riskcore.var.revaluation import Shocks

DAY, RATE, SCENARIOS = date(2025, 2, 3), 0.14, 20_000
PEER_SCENARIOS = 500  # QuantLib's cost is the same for each, and is scaled up.
BONDS = (
    *(
        federal_bond("LTN", date(year, month, 1))
        for year in range(2026, 2030)
        for month in (1, 4, 7)
    ),
    *(federal_bond("NTN-F", date(year, 1, 1)) for year in range(2027, 2037, 2)),
)

Positions = list[tuple[Instrument, float]]


def _market() -> Market:
    tenors, dates = np.array([1, 5040]), np.array([DAY, DAY], dtype="datetime64[D]")
    curves = Curves.from_knots(dates, tenors, np.exp(-RATE * tenors / 252), calendars())
    return Market(calendars(), curves.closes, curves)


def _positions(count: int) -> Positions:
    quantities = np.random.default_rng(count).integers(-500, 1000, count).tolist()
    return [(BONDS[line % len(BONDS)], float(held)) for line, held in enumerate(quantities)]


def _shocks(factors: list[Factor]) -> Shocks:
    level, slope = np.random.default_rng(0).normal(0, 1e-3, (2, SCENARIOS))
    tenors = [factor.business_days for factor in factors if factor.family == DI.name]
    curve = {DI.at(days): -days / 252 * (level + slope * days / 2520) for days in tenors}
    return Shocks(SCENARIOS, curve).holding(factors)


def _revalue(market: Market, positions: Positions, shocks: Shocks) -> FloatArray:
    """Everything from the list of positions on: netting, cash flows, marks and scenarios."""
    return Engine(market).aged(net(positions), 0).response(shocks)


def _peer(market: Market, book: Book, shocks: Shocks) -> Callable[[], FloatArray]:
    def paid(day: date) -> ql.Date:
        return ql.Date.from_date(DAY) + market.business.count(DAY, day)

    today = ql.Settings.instance().evaluationDate = paid(DAY)
    handle = ql.RelinkableYieldTermStructureHandle()
    engine, count, held = ql.DiscountingSwapEngine(handle), ql.Actual365Fixed(), []
    for bond, quantity in book.items():
        assert isinstance(bond, FederalBond)
        flows = [ql.SimpleCashFlow(amount, paid(day)) for day, amount in bond.flows(DAY)]
        held.append((ql.Swap([flows], [False]), quantity))
        held[-1][0].setPricingEngine(engine)
    dues = sorted({day for bond in BONDS for day, _ in bond.flows(DAY)})
    tenors, dates = [market.business.count(DAY, day) for day in dues], [today, *map(paid, dues)]
    base = np.exp(-RATE * np.array(tenors) / 252)
    ratios = np.exp([shocks.moves[DI.at(tenor)][:PEER_SCENARIOS] for tenor in tenors]).T
    curves = [[1.0, *factors] for factors in (base * ratios).tolist()]

    def value(factors: list[float]) -> float:
        handle.linkTo(ql.DiscountCurve(dates, factors, count))
        return float(sum(quantity * bond.NPV() for bond, quantity in held))

    before = value([1.0, *base])
    return lambda: np.array([value(factors) for factors in curves]) - before


def main() -> None:
    market, small, large = _market(), _positions(100), _positions(10_000)
    shocks = _shocks(Engine(market).aged(net(small), 0).factors)
    peer = _peer(market, net(small), shocks)
    difference = np.abs(peer() - _revalue(market, small, shocks)[:PEER_SCENARIOS]).max()
    ours = cpu_seconds(lambda: _revalue(market, small, shocks))
    many = cpu_seconds(lambda: _revalue(market, large, shocks))
    theirs = cpu_seconds(peer, batches=3) * SCENARIOS / PEER_SCENARIOS
    print(f"| {len(BONDS)} bonds, {SCENARIOS:,} scenarios | CPU time | Ratio |")
    print("|---|---:|---:|")
    print(f"| riskcore, 100 positions | {ours * 1e3:.1f} ms | 1 |")
    print(f"| riskcore, 10,000 positions | {many * 1e3:.1f} ms | {many / ours:.2f} |")
    print(f"| QuantLib, already netted | {theirs * 1e3:.0f} ms | {theirs / ours:.0f} |")
    print(f"\nThe largest difference in a scenario's P&L is R$ {difference:.1e}.")


if __name__ == "__main__":
    main()
