"""A bond's spread over the DI curve.

It is the continuously compounded s in: price = Σ flow · P(τ) · exp(−s · τ / 252).
"""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import cast

import numpy as np

from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import Market, QuotedBond
from riskcore.numeric import DateArray, FloatArray, IntArray

_NEWTON_STEPS = 6


def last_mark(market: Market, bond: QuotedBond) -> tuple[date, float] | None:
    """The date and the yield of the bond's last mark on a close."""
    marks = market.bond_rates.get(bond, NO_DATA)
    for last in reversed(range(len(marks))):
        day = cast(date, marks.dates[last].item())
        if day < bond.maturity and market.closes.has(day):
            return day, float(marks.values[last])
    return None


def bond_spread(market: Market, bond: QuotedBond) -> float:
    """The spread at the bond's last mark; zero if it has none."""
    if not (marked := last_mark(market, bond)):
        return 0.0
    day, rate = marked

    def solve() -> float:
        rows = np.array([market.closes.row(day)])
        return float(spreads(market, [BondQuotes(bond, rows, np.array([rate]))])[0][0])

    return market.memo(("bond spread", bond, day), solve)


@dataclass(frozen=True, eq=False)
class BondQuotes:
    """A bond's yearly rates on some closes, all before its maturity."""

    bond: QuotedBond
    rows: IntArray
    rates: FloatArray


def quotes_since(market: Market, kind: str, first_row: int) -> list[BondQuotes]:
    """The marks of each bond of a kind on the closes from `first_row` on, by maturity."""
    dates, since, quoted = market.closes.dates, market.closes.day(first_row), []
    live = [bond for bond in market.bond_rates if bond.kind == kind and bond.maturity > since]
    for bond in sorted(live, key=lambda bond: bond.maturity):
        marks = market.bond_rates[bond]
        first, end = marks.dates.searchsorted([dates[first_row], np.datetime64(bond.maturity)])
        rows = dates.searchsorted(marks.dates[first:end])
        on_close = dates[rows] == marks.dates[first:end]
        if on_close.any():
            quoted.append(BondQuotes(bond, rows[on_close], marks.values[first:end][on_close]))
    return quoted


def spreads(market: Market, quoted: list[BondQuotes]) -> tuple[FloatArray, IntArray]:
    """The spread and the business days to maturity of every quote, in the order given."""
    quote_of, dues, amounts, count = [], [], [], 0
    for each in quoted:
        due, amount = _schedule(each.bond)
        quote, flow = np.nonzero(market.closes.dates[each.rows, None] < due)
        quote_of.append(count + quote)
        dues.append(due[flow])
        amounts.append(amount[flow])
        count += len(each.rows)
    quote, amount = np.concatenate(quote_of), np.concatenate(amounts)
    rows = np.concatenate([each.rows for each in quoted])[quote]
    rates = np.concatenate([each.rates for each in quoted])[quote]
    days = market.calendars.business_days(market.closes.dates[rows], np.concatenate(dues))
    years = days / 252
    prices = np.bincount(quote, amount * np.exp(-np.log1p(rates) * years))
    on_curve = amount * np.exp(market.curves.log_discount(rows, days))
    # A fixed number of steps keeps each spread the same to the last bit in any batch.
    spread = np.zeros(count)
    for _ in range(_NEWTON_STEPS):
        values = on_curve * np.exp(-spread[quote] * years)
        total = np.bincount(quote, values)
        spread += np.log(total / prices) * total / np.bincount(quote, values * years)
    return spread, days[np.cumsum(np.bincount(quote)) - 1]


@cache
def _schedule(bond: QuotedBond) -> tuple[DateArray, FloatArray]:
    """Every flow that the bond can have had: none was issued more than 60 years before maturity."""
    days, amounts = zip(*bond.flows(date(bond.maturity.year - 60, 1, 1)), strict=True)
    return np.array(days, dtype="datetime64[D]"), np.array(amounts)
