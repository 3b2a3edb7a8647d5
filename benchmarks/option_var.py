"""Option risk: `fhs` on the demo's option book, and the volatility factors on two real days."""

from datetime import date

import numpy as np

from benchmarks import var_replay
from benchmarks.history import real_option_market
from riskcore.market.factors.di import DI
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.volatility import implied_quotes
from riskcore.synthetic.simulation import DAYS, END, simulate
from riskcore.var.engine import Engine
from riskcore.var.filtered import FEWEST_DAYS
from riskcore.var.pnl import Period
from riskcore.var.revaluation import Shocks

BOOK = "synthetic_options"
# The last day seeds a synthetic market. The first of these is the demo's.
ENDS = (END, *(date(year, month, 28) for year in range(2019, 2025) for month in (3, 9)))
REAL_DAYS = date(2015, 9, 24), date(2015, 9, 25)


def breaches(end: date) -> tuple[int, int]:
    """Of the 1-day 99% VaR, and the days tested: all that have enough history."""
    simulation = simulate(DAYS, end)
    market, books = simulation.market, {BOOK: simulation.books[BOOK]}
    record = var_replay.compute(market, books, ["fhs"], market.closes.day(FEWEST_DAYS))
    var, pnl = record[BOOK, "fhs", 1], record[BOOK, var_replay.PNL, 1]
    return sum(gain < -var[day] for day, gain in pnl.items()), len(pnl)


def explained_share() -> tuple[float, int]:
    """Of the squared P&L due to volatility, across the options of up to 400 days; and their count.

    That P&L is what remains of an option's after its time decay and the move of the curve.
    """
    start, end = (Engine(real_option_market().as_of(day)) for day in REAL_DAYS)
    period, day = Period(start, end), end.history(1).last(1)
    due_to_volatility, unexplained = [], []
    for quote in implied_quotes(end.market, end.market.day):
        if 0 < quote.business_days <= 400 and quote.option in start.market.premiums[REAL_DAYS[0]]:
            book = {parse_instrument(str(quote.option)): 1.0}
            aged, pnl = start.aged(book, 1), period.hypothetical(book)
            curve = {
                factor: day.moves(factor) for factor in aged.factors if factor.family == DI.name
            }
            due_to_volatility.append(pnl - aged.pnl(Shocks(1, curve).holding(aged.factors))[0])
            unexplained.append(pnl - period.risk_theoretical(book))
    share = 1 - np.sum(np.square(unexplained)) / np.sum(np.square(due_to_volatility))
    return float(share), len(unexplained)


def main() -> None:
    print("| Synthetic market to | Days | Breaches |\n|---|---:|---:|")
    counts = []
    for end in ENDS:
        counts.append(breaches(end))
        print(f"| {end} | {counts[-1][1]} | {counts[-1][0] / counts[-1][1]:.2%} |", flush=True)
    breached, days = np.sum(counts, axis=0)
    print(f"| All | {days} | {breached / days:.2%} |")
    share, options = explained_share()
    print(f"\nThe factors explain {share:.1%} of the squared volatility P&L of {options} options.")


if __name__ == "__main__":
    main()
