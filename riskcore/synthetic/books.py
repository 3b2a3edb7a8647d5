"""The synthetic books, rolled each quarter, and the P&L that their desks would report."""

from collections.abc import Callable
from datetime import date
from itertools import pairwise

import numpy as np

from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.instruments.di1 import DI1
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.registry import federal_bond
from riskcore.market.instruments.zero import Zero
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray
from riskcore.synthetic.listings import months_ahead, option_months

Snapshots = dict[date, dict[Instrument, float]]
"""The whole book from each close on."""

_ACTUAL_DAYS = 300
_INTRADAY_NOISE = 0.1


def roll_books(curves: Curves, index: Series, rng: np.random.Generator) -> dict[str, Snapshots]:
    """Nothing is held to its expiry."""
    dates: list[date] = curves.closes.dates.tolist()
    steepener: dict[Instrument, float] = {Zero(252): 300e6, Zero(1260): -100e6}
    books: dict[str, Snapshots] = {
        "synthetic_di_desk": {},
        "synthetic_bonds": {},
        "synthetic_steepener": {dates[0]: steepener},
        "synthetic_options": {},
    }
    for row, day in enumerate(dates):
        if row and option_months(day) == option_months(dates[row - 1]):
            continue
        _, second, third, _, fifth, *_ = months_ahead(day, 6, 12)
        halves, odd_years = months_ahead(day, 6, 6), months_ahead(day, 4, 24)
        expiry = option_months(day)[-1]
        discount = np.exp(curves.log_discount(row, calendars().business(day).count(day, expiry)))
        strike = round(float(index.values[row] / discount), -2)
        sizes = (100 * np.round(rng.uniform(0.8, 1.2, 3) * (30, -12, 8))).tolist()
        books["synthetic_di_desk"][day] = {
            DI1(month.year, 1): size
            for month, size in zip((second, third, fifth), sizes, strict=True)
        }
        books["synthetic_bonds"][day] = {
            federal_bond("LTN", halves[2]): 120_000,
            federal_bond("LTN", halves[5]): 80_000,
            federal_bond("NTN-F", odd_years[3]): 50_000,
            DI1(third.year, 1): -900,
        }
        books["synthetic_options"][day] = {
            IdiOption(expiry.year, expiry.month, True, strike + 500): 1_200,
            IdiOption(expiry.year, expiry.month, False, strike - 1_000): -600,
            DI1(expiry.year, expiry.month): 2_500,
        }
    return books


def actual_pnl(
    market: Market,
    book: Snapshots,
    price: Callable[[Instrument, date], float],
    rng: np.random.Generator,
) -> Series:
    """The last days' P&L of the unchanged book net of CDI, plus noise, dated when it was earned."""
    dates = market.closes.dates[-_ACTUAL_DAYS - 1 :]
    results = []
    for start, end in pairwise(dates.tolist()):
        carry, total = market.accrual(start, end), 0.0
        for instrument, quantity in book[max(day for day in book if day <= start)].items():
            cost = price(instrument, start) * (1 if isinstance(instrument, Zero) else carry)
            flows = instrument.flows(start) if isinstance(instrument, FederalBond) else []
            coupons = sum(amount for day, amount in flows if day <= end)
            total += quantity * (price(instrument, end) + coupons - cost)
        results.append(total)
    return as_reported(market, np.array(results), rng)


def as_reported(market: Market, results: FloatArray, rng: np.random.Generator) -> Series:
    """The last of the daily `results` up to the valuation date, with a desk's noise."""
    results = results[-_ACTUAL_DAYS:]
    noise = _INTRADAY_NOISE * np.median(np.abs(results)) * rng.standard_normal(len(results))
    return Series(market.closes.dates[-len(results) :], np.round(results + noise, 2))
