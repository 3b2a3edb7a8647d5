"""The rows of Tesouro Direto's history, as its own file and GetTDData's export have them."""

from collections.abc import Callable
from functools import partial

from riskcore.feeds import quotes
from riskcore.feeds.indexed_rates import rates_of
from riskcore.feeds.rows import BondMark
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.market.calendar import Calendars


def retail_marks(
    table: Table, calendars: Calendars, kind: Callable[[Cell], str | None]
) -> tuple[list[tuple[int, BondMark]], list[str]]:
    """The rates of the rows that stay in the table, and notes on those that do not."""

    def kinds() -> list[str]:
        return table.required("bond", table.parsed("bond", kind))

    notes = table.keep([bool(name) for name in table.parsed("bond", kind)], "of other bonds")
    # A day with no quote is written as zeros, and only an LFT's rate is often a true zero.
    rates = table.optional_numbers("rate", percent=True)
    prices = table.optional_numbers("pu")
    columns = kinds(), table.dates("date"), table.dates("maturity"), rates, prices
    live = [
        day < due and bool(rate or (rate == 0 and name == "LFT" and price != 0))
        for name, day, due, rate, price in zip(*columns, strict=True)
    ]
    notes += table.keep(live, "with no rate or at maturity")
    days, maturities = table.market_dates("date"), table.market_dates("maturity")
    yields = rates_of(table, "rate", kinds(), days, maturities)
    marks = table.build(
        partial(quotes.bond_mark, calendars, pu=None), days, kinds(), maturities, yields
    )
    return [(line, mark._replace(retail=True)) for line, mark in marks], notes
