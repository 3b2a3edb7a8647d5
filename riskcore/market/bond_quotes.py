"""The marks of federal bonds on the closes, and what each bond had left to pay at each mark."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple, cast

import numpy as np

from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import MARK_SOURCES, Market, QuotedBond
from riskcore.numeric import DateArray, FloatArray, IntArray


def last_mark(market: Market, bond: QuotedBond) -> tuple[date, float] | None:
    """The date and the yield of the bond's last mark on a close."""
    marks = market.bond_rates.get(bond, NO_DATA)
    for last in reversed(range(len(marks))):
        day = cast(date, marks.dates[last].item())
        if day < bond.maturity and market.closes.has(day):
            return day, float(marks.values[last])
    return None


def source_of(market: Market, bond: QuotedBond, day: date) -> str:
    """Whose the bond's mark of `day` is."""
    return MARK_SOURCES[int(market.bond_sources.get(bond, NO_DATA).on(day) or 0)]


@dataclass(frozen=True, eq=False)
class BondQuotes:
    """A bond's yearly rates on some closes, all before its maturity."""

    bond: QuotedBond
    rows: IntArray
    rates: FloatArray
    sources: FloatArray
    """The difference between the marks of two sources is no move of the market."""

    def part(self, places: IntArray) -> "BondQuotes":
        return BondQuotes(self.bond, self.rows[places], self.rates[places], self.sources[places])


def quotes_since(market: Market, kind: str, first_row: int) -> list[BondQuotes]:
    """The marks of each bond of a kind on the closes from `first_row` on, by maturity."""
    dates, since, quoted = market.closes.dates, market.closes.day(first_row), []
    live = [bond for bond in market.bond_rates if bond.kind == kind and bond.maturity > since]
    for bond in sorted(live, key=lambda bond: bond.maturity):
        marks = market.bond_rates[bond]
        first, end = marks.dates.searchsorted([dates[first_row], np.datetime64(bond.maturity)])
        rows = dates.searchsorted(marks.dates[first:end])
        on_close = np.flatnonzero(dates[rows] == marks.dates[first:end])
        if len(on_close):
            named = market.bond_sources.get(bond)
            sources = named.values[first:end] if named else np.zeros(len(rows))
            quoted.append(BondQuotes(bond, rows, marks.values[first:end], sources).part(on_close))
    return quoted


class QuotedFlows(NamedTuple):
    """The payments that were still to come at each of some quotes, laid end to end."""

    quote: IntArray
    """The place of each payment's quote among all the quotes."""
    due: DateArray
    amounts: FloatArray
    business_days: IntArray

    @staticmethod
    def of(market: Market, quoted: list[BondQuotes]) -> "QuotedFlows":
        quote_of, dues, amounts, count = [], [], [], 0
        for each in quoted:
            due, amount = schedule(each.bond)
            quote, flow = np.nonzero(market.closes.dates[each.rows, None] < due)
            quote_of.append(count + quote)
            dues.append(due[flow])
            amounts.append(amount[flow])
            count += len(each.rows)
        quote, due = np.concatenate(quote_of), np.concatenate(dues)
        rows = np.concatenate([each.rows for each in quoted])[quote]
        days = market.calendars.business_days(market.closes.dates[rows], due)
        return QuotedFlows(quote, due, np.concatenate(amounts), days)

    @property
    def days_to_maturity(self) -> IntArray:
        """For each quote."""
        return self.business_days[np.cumsum(np.bincount(self.quote)) - 1]


@cache
def schedule(bond: QuotedBond) -> tuple[DateArray, FloatArray]:
    """Every flow that the bond can have had: none was issued more than 60 years before maturity."""
    days, amounts = zip(*bond.flows(date(bond.maturity.year - 60, 1, 1)), strict=True)
    return np.array(days, dtype="datetime64[D]"), np.array(amounts)
