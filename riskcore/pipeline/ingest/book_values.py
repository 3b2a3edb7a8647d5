"""What the books just read are worth, and how our prices compare with their source's own.

A reader offers its source's prices and net assets by giving a `feeds.statement.Statement`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from riskcore.errors import RiskcoreError
from riskcore.feeds.rows import Position
from riskcore.feeds.statement import Snapshot, Statement
from riskcore.feeds.unvalued import UnvaluedPrice
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.instrument import MATURED, Instrument
from riskcore.market.instruments.left_out import UNVALUED, LeftOut, Unvalued
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.snapshot import Market
from riskcore.pipeline.engine.stored_market import read_market
from riskcore.pipeline.ingest.versions import Source
from riskcore.pipeline.workspace.platform import Platform

_OLDEST_CLOSE = timedelta(days=7)


@dataclass(frozen=True)
class BookValue:
    """A snapshot's value in BRL, with a future at its PU. With no figures, `remark` says why."""

    portfolio: str
    date: date
    long: float | None = None
    short: float | None = None
    remark: str = ""
    net_assets: float | None = None
    """As its source gives them."""
    unvalued: Sequence[Unvalued] = ()
    """The holdings that are in neither the long nor the short value."""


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


@dataclass(frozen=True)
class ReversedSides(PriceGap):
    """The futures settled the opposite of what they would have with the sides that were read."""

    def __str__(self) -> str:
        return (
            f"{self.portfolio} on {self.date}: the file's futures settled {self.theirs:,.2f}, and "
            f"as they were read they would have settled {self.ours:,.2f}. Their sides look "
            "reversed: load the file again with the other of --sides pu and --sides rate"
        )


@dataclass
class _Stated:
    """What the files say of one snapshot, besides its quantities."""

    prices: dict[str, float] = field(default_factory=dict)
    settlements: dict[str, float] = field(default_factory=dict)
    unvalued: dict[str, UnvaluedPrice] = field(default_factory=dict)
    net_assets: float | None = None
    listed: float | None = None


def review_books(
    platform: Platform, sources: Iterable[Source], positions: Iterable[Position]
) -> tuple[list[BookValue], list[PriceGap]]:
    """The value of each book's last snapshot, and the gaps of every snapshot that has prices."""
    books: dict[Snapshot, dict[str, float]] = defaultdict(dict)
    for row in positions:
        books[row.portfolio, row.date][row.instrument] = row.quantity
    if not books:
        return [], []
    stated = _stated_in(sources)
    last_dates = dict(sorted(books))
    wanted: dict[date, list[str]] = defaultdict(list)
    for portfolio, day in sorted({*last_dates.items(), *(stated.keys() & books.keys())}):
        wanted[day].append(portfolio)
    history = read_market(platform).market
    tolerance = platform.settings.checks.own_price_gap
    values, gaps = [], []
    for day, portfolios in sorted(wanted.items()):
        market = _last_close(history, day)
        for portfolio in portfolios:
            snapshot = portfolio, day
            book, theirs = books[snapshot], stated[snapshot]
            value = _value(snapshot, book, theirs, market)
            figures = []
            if market and market.day == day:
                figures = _prices(portfolio, book, theirs.prices, market)
                gaps += _reversed_sides(portfolio, book, theirs.settlements, market)
            elif theirs.prices:
                value = replace(value, remark=f"{value.remark}; its prices were not compared")
            figures += _net_assets(snapshot, book, theirs, figures)
            gaps += [each for each in figures if abs(each.ours / each.theirs - 1) > tolerance]
            if last_dates[portfolio] == day:
                values.append(value)
    return sorted(values, key=lambda value: value.portfolio), gaps


def _stated_in(sources: Iterable[Source]) -> dict[Snapshot, _Stated]:
    stated: dict[Snapshot, _Stated] = defaultdict(_Stated)
    for source in sources:
        for row in source.rows_of(UnvaluedPrice):
            stated[row.portfolio, row.date].unvalued[row.instrument] = row
        for batch in source.batches:
            if not isinstance(batch, Statement):
                continue
            for (portfolio, day, name), price in batch.prices.items():
                stated[portfolio, day].prices[name] = price
            for (portfolio, day, name), settlement in batch.settlements.items():
                stated[portfolio, day].settlements[name] = settlement
            for snapshot, amount in batch.net_assets.items():
                stated[snapshot].net_assets = amount
            for snapshot, amount in batch.listed.items():
                earlier = stated[snapshot].listed if source.options.combine else None
                stated[snapshot].listed = amount + (earlier or 0.0)
    return stated


def _prices(
    portfolio: str, book: Mapping[str, float], prices: Mapping[str, float], market: Market
) -> list[PriceGap]:
    """Each stated price beside ours, however near."""
    figures = []
    for name in sorted(prices.keys() & book.keys()):
        try:
            instrument = described(name, market.private)
            ours = instrument.mark(market).price
        except RiskcoreError:
            continue  # The book's value says why.
        if ours:
            theirs = _as_price(instrument, prices[name], ours, market)
            figures.append(PriceGap(portfolio, market.day, name, theirs, ours))
    return figures


def _net_assets(
    snapshot: Snapshot, book: Mapping[str, float], stated: _Stated, prices: Iterable[PriceGap]
) -> list[PriceGap]:
    """Ours are the sum of the listed holdings, with each stated price replaced by ours.

    Whatever we do not value stays at their figure. A table that gives no values is taken to add up.
    """
    if not stated.net_assets:
        return []
    listed = stated.net_assets if stated.listed is None else stated.listed
    ours = listed + math.fsum(book[each.figure] * (each.ours - each.theirs) for each in prices)
    return [PriceGap(*snapshot, "net assets", stated.net_assets, ours)]


def _reversed_sides(
    portfolio: str, book: Mapping[str, float], settlements: Mapping[str, float], market: Market
) -> list[PriceGap]:
    """A future settles its change in PU, less CDI.

    The day's own trades blur that, so the sides are doubted only if the stated settlements are
    minus ours to within half their size.
    """
    names = sorted(settlements.keys() & book.keys())
    if not names or not market.today:
        return []
    before = market.as_of(market.closes.day(market.today - 1))
    try:
        carry = market.accrual(before.day, market.day)
        ours = [
            book[name] * (future.mark(market).price - carry * future.mark(before).price)
            for name, future in zip(names, map(parse_instrument, names), strict=True)
        ]
    except RiskcoreError:
        return []
    theirs = [settlements[name] for name in names]
    miss = math.hypot(*(a + b for a, b in zip(ours, theirs, strict=True)))
    if not miss < math.hypot(*theirs) / 2:
        return []
    return [ReversedSides(portfolio, market.day, "settlements", sum(theirs), sum(ours))]


def _as_price(instrument: Instrument, stated: float, ours: float, market: Market) -> float:
    """Brokers write a DI1's rate under "price", and a DAP's price in points or in reais."""
    if stated < min(50, ours / 10):
        with suppress(RiskcoreError):
            stated = instrument.quote(market.day, stated / 100, market.business).price
    in_reais = stated * instrument.reais_a_point(market)
    return min(stated, in_reais, key=lambda price: abs(price - ours))


def _last_close(history: Market, day: date) -> Market | None:
    closes = history.closes.until(day)
    if not len(closes) or day - closes.day(-1) > _OLDEST_CLOSE:
        return None
    return history.as_of(closes.day(-1))


def _value(
    snapshot: Snapshot, book: Mapping[str, float], stated: _Stated, market: Market | None
) -> BookValue:
    unvalued = [
        Unvalued(name, row.kind, book[name], row.price)
        for name, row in stated.unvalued.items()
        if book.get(name)
    ]
    found = BookValue(*snapshot, net_assets=stated.net_assets, unvalued=unvalued)
    if market is None:
        return replace(found, remark="not valued: no DI curve of its date is loaded")
    remarks = [f"at the close of {market.day}"] if market.day != snapshot[1] else []
    amounts, valued = [], {}
    for name in (name for name in book if book[name] and not name.startswith(UNVALUED)):
        try:
            instrument = described(name, market.private)
            mark = instrument.mark(market)
        except RiskcoreError as error:
            return replace(found, remark=f"not valued: {name}: {error}")
        valued[instrument] = book[name]
        amounts.append(book[name] * mark.price)
        if mark == MATURED:
            remarks.append(f"{name} has matured")
    if doubt := LeftOut(snapshot[0], unvalued, stated.net_assets, valued).mark(market).doubt:
        remarks.append(doubt)
    long = math.fsum(amount for amount in amounts if amount > 0)
    short = math.fsum(amount for amount in amounts if amount < 0)
    return replace(found, long=long, short=short, remark="; ".join(remarks))
