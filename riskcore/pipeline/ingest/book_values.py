"""What the books just read are worth, and how our prices compare with their source's own.

A reader offers its source's prices and net assets by giving a `feeds.statement.Statement`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

from riskcore.errors import RiskcoreError
from riskcore.feeds.rows import Position
from riskcore.feeds.statement import Statement
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.instrument import MATURED, Instrument
from riskcore.market.snapshot import Market
from riskcore.pipeline.engine.stored_market import read_market
from riskcore.pipeline.ingest.versions import Source
from riskcore.pipeline.workspace.platform import Platform

_OLDEST_CLOSE = timedelta(days=7)
Snapshot = tuple[str, date]
"""A portfolio and a date."""


@dataclass(frozen=True)
class BookValue:
    """A snapshot's value in BRL, with a future at its PU. With no figures, `remark` says why."""

    portfolio: str
    date: date
    long: float | None = None
    short: float | None = None
    remark: str = ""


@dataclass(frozen=True)
class PriceGap:
    """A figure of a statement that is further from ours than `checks.own_price_gap`."""

    portfolio: str
    date: date
    figure: str
    """An instrument, or "net assets"."""
    theirs: float
    ours: float

    def __str__(self) -> str:
        return (
            f"{self.portfolio} on {self.date}: the file has {self.figure} at {self.theirs:,.2f} "
            f"and we have {self.ours:,.2f} ({self.ours / self.theirs - 1:+.2%})"
        )


def review_books(
    platform: Platform, sources: Iterable[Source], positions: Iterable[Position]
) -> tuple[list[BookValue], list[PriceGap]]:
    """The value of each book's last snapshot, and the gaps of every snapshot that has prices."""
    books: dict[Snapshot, dict[str, float]] = defaultdict(dict)
    for row in positions:
        books[row.portfolio, row.date][row.instrument] = row.quantity
    if not books:
        return [], []
    prices: dict[Snapshot, dict[str, float]] = defaultdict(dict)
    net_assets: dict[Snapshot, float] = {}
    for batch in (batch for source in sources for batch in source.batches):
        if isinstance(batch, Statement):
            net_assets.update(batch.net_assets)
            for (portfolio, day, instrument), price in batch.prices.items():
                prices[portfolio, day][instrument] = price
    last_dates = dict(sorted(books))
    wanted = {*last_dates.items(), *prices}
    history = read_market(platform).market
    tolerance = platform.settings.checks.own_price_gap
    values, gaps = [], []
    for day in sorted({day for _, day in wanted}):
        market = _last_close(history, day)
        for snapshot in sorted(each for each in wanted if each[1] == day):
            book, theirs = books[snapshot], prices.get(snapshot, {})
            value = _value(snapshot, book, market)
            if market and market.day == day:
                stated = net_assets.get(snapshot)
                gaps += compare(snapshot[0], book, market, theirs, stated, tolerance=tolerance)
            elif theirs:
                value = replace(value, remark=f"{value.remark}; its prices were not compared")
            if last_dates[snapshot[0]] == day:
                values.append(value)
    return sorted(values, key=lambda value: value.portfolio), gaps


def compare(
    portfolio: str,
    book: Mapping[str, float],
    market: Market,
    prices: Mapping[str, float],
    net_assets: float | None,
    *,
    tolerance: float,
) -> list[PriceGap]:
    """The stated figures that differ from ours by more than the fraction `tolerance`.

    Our net assets are theirs with each stated price replaced by ours, so whatever we do not value
    stays at their figure.
    """
    figures, difference = [], 0.0
    for name in sorted(prices.keys() & book.keys()):
        instrument = described(name, market.private)
        try:
            ours = instrument.mark(market).price
        except RiskcoreError:
            continue  # The book's value says why.
        if ours:
            theirs = _as_price(instrument, prices[name], ours, market)
            figures.append(PriceGap(portfolio, market.day, name, theirs, ours))
            difference += book[name] * (ours - theirs)
    if net_assets:
        ours = net_assets + difference
        figures.append(PriceGap(portfolio, market.day, "net assets", net_assets, ours))
    return [each for each in figures if abs(each.ours / each.theirs - 1) > tolerance]


def _as_price(instrument: Instrument, stated: float, ours: float, market: Market) -> float:
    """Brokers write a DI1's rate under "price". A figure that can only be a rate is priced."""
    if stated < min(50, ours / 10):
        try:
            return instrument.quote(market.day, stated / 100, market.business).price
        except RiskcoreError:
            return stated
    return stated


def _last_close(history: Market, day: date) -> Market | None:
    closes = history.closes.until(day)
    if not len(closes) or day - closes.day(-1) > _OLDEST_CLOSE:
        return None
    return history.as_of(closes.day(-1))


def _value(snapshot: Snapshot, book: Mapping[str, float], market: Market | None) -> BookValue:
    if market is None:
        return BookValue(*snapshot, remark="not valued: no DI curve of its date is loaded")
    remarks = [f"at the close of {market.day}"] if market.day != snapshot[1] else []
    amounts = []
    for name in (name for name in book if book[name]):
        try:
            mark = described(name, market.private).mark(market)
        except RiskcoreError as error:
            return BookValue(*snapshot, remark=f"not valued: {name}: {error}")
        amounts.append(book[name] * mark.price)
        if mark == MATURED:
            remarks.append(f"{name} has matured")
    long = math.fsum(amount for amount in amounts if amount > 0)
    short = math.fsum(amount for amount in amounts if amount < 0)
    return BookValue(*snapshot, long, short, "; ".join(remarks))
