"""The stored inputs as the pure code takes them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import sqlalchemy as sa

from db.queries import market as stored
from db.queries.changes import ChangeLog, last_change
from riskcore.errors import RiskcoreError
from riskcore.market import copom
from riskcore.market.curve import Curves
from riskcore.market.instruments.di1 import DI1_FACE
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.indexed_bond import PricedMarks, implied_vnas
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.left_out import UNVALUED
from riskcore.market.instruments.registry import federal_bond
from riskcore.market.ipca import Ipca, Release, release_day
from riskcore.market.series import NO_DATA, Series
from riskcore.market.settings import MarketSettings
from riskcore.market.snapshot import Market, QuotedBond, QuotedOption
from riskcore.numeric import DateArray
from riskcore.pipeline.engine.stored_paper import instruments_on, read_catalogue
from riskcore.pipeline.engine.unvalued import with_left_out
from riskcore.pipeline.workspace.platform import Platform

Books = dict[str, dict[Instrument, float]]


@dataclass(frozen=True)
class StoredMarket:
    """The whole market history, and the changes that it was read after."""

    market: Market
    changes: ChangeLog

    def on(self, day: date | None) -> Market:
        """As known on a date that a user asks for, by default the last."""
        closes = self.market.closes
        if not len(closes):
            raise RiskcoreError("No DI1 settlements and no zero curve are loaded.")
        if day and not closes.has(day):
            span = f"{closes.day(0)} to {closes.day(-1)}"
            raise RiskcoreError(f"There is no curve on {day} (loaded: {span}).")
        return self.market.as_of(day or self.market.day)


_last_read: dict[object, StoredMarket] = {}


def read_market(platform: Platform) -> StoredMarket:
    """Read in one snapshot of the database, and again only once something has changed."""
    engine = platform.engine.execution_options(isolation_level="REPEATABLE READ")
    with engine.begin() as connection:
        key = (platform.url, platform.settings.market, last_change(connection))
        if key not in _last_read:
            _last_read.clear()
            market = _build_market(connection, platform.settings.market)
            _last_read[key] = StoredMarket(market, ChangeLog(connection))
        return _last_read[key]


def read_books(connection: sa.Connection, day: date) -> Books:
    """Each portfolio at the close of `day`, in order of name. A closed book holds nothing."""
    books: Books = {}
    held = sorted(stored.positions(connection, day))
    names = {name for _, name, _ in held if not name.startswith(UNVALUED)}
    instruments = instruments_on(connection, names, day)
    for portfolio, instrument, quantity in held:
        book = books.setdefault(portfolio, {})
        if quantity and instrument in names:
            book[instruments[instrument]] = quantity
    return with_left_out(connection, day, books, held)


def read_series(connection: sa.Connection) -> dict[str, Series]:
    return {name: _series(days, values) for name, days, values in stored.series(connection)}


def _build_market(connection: sa.Connection, settings: MarketSettings) -> Market:
    calendars = settings.calendars()
    series = read_series(connection)
    curves, expiring = _read_curves(connection, settings, series.get("cdi", NO_DATA))
    bond_rates: dict[QuotedBond, Series] = {}
    bond_sources: dict[QuotedBond, Series] = {}
    priced = []
    for kind, maturity, days, rates, prices, sources in stored.bond_marks(connection):
        bond = federal_bond(kind, maturity)
        marks = bond_rates[bond] = _series(days, rates)
        if any(sources):
            bond_sources[bond] = _series(days, sources)
        given = np.array(prices, dtype=np.float64)
        has_price = ~np.isnan(given)
        priced.append(
            PricedMarks(bond, marks.dates[has_price], marks.values[has_price], given[has_price])
        )
    premiums: dict[date, dict[QuotedOption, float]] = defaultdict(dict)
    for day, side, expiry, strike, premium in stored.option_quotes(connection):
        premiums[day][IdiOption(expiry.year, expiry.month, side == "call", strike)] = premium
    meetings = copom.meetings(calendars, stored.meetings(connection))
    return Market(
        calendars,
        curves.closes,
        curves,
        series,
        bond_rates,
        dict(premiums),
        meetings,
        expiring,
        bond_sources=bond_sources,
        implied_vna=implied_vnas(priced, calendars),
        ipca=read_ipca(connection),
        private=read_catalogue(connection),
        dap_prices={
            to: _series(days, prices) for to, days, prices in stored.dap_prices(connection)
        },
    )


def read_ipca(connection: sa.Connection) -> Ipca:
    return Ipca(
        {
            month: Release(level, release_day(month, released))
            for month, level, released in stored.ipca(connection)
        },
        {
            month: _series(days, values)
            for month, days, values in stored.ipca_projections(connection)
        },
    )


def _read_curves(
    connection: sa.Connection, settings: MarketSettings, cdi: Series
) -> tuple[Curves, Series]:
    """Settlements make a day's curve, or else a loaded zero curve; CDI is the one-day rate."""
    calendars = settings.calendars()
    traded, maturities, quoted = stored.settlements(connection)
    dates, prices = dates_of(traded), np.array(quoted, dtype=np.float64)
    days = calendars.business_days(dates, dates_of(maturities))
    dates, prices, days = dates[days > 0], prices[days > 0], days[days > 0]

    given, tenors, rates = stored.zero_rates(connection)
    used = ~np.isin(given, dates.astype(np.int64))
    zero_dates, zero_days = dates_of(given)[used], np.array(tenors, dtype=np.int64)[used]
    overnight = np.isin(cdi.dates.astype(np.int64), np.append(dates, zero_dates).astype(np.int64))
    curves = Curves.from_knots(
        np.concatenate([cdi.dates[overnight], dates, zero_dates]),
        np.concatenate([np.ones(overnight.sum(), dtype=np.int64), days, zero_days]),
        np.concatenate(
            [
                (1 + cdi.values[overnight]) ** (-1 / 252),
                prices / DI1_FACE,
                (1 + np.array(rates)[used]) ** (-zero_days / 252),
            ]
        ),
        calendars,
        settings.interpolation,
    )
    order = np.argsort(dates[days == 1])
    return curves, Series(dates[days == 1][order], prices[days == 1][order])


def dates_of(days_since_1970: Sequence[int]) -> DateArray:
    return np.array(days_since_1970, dtype=np.int64).astype("datetime64[D]")


def _series(days_since_1970: list[int], values: list[float]) -> Series:
    return Series(dates_of(days_since_1970), np.array(values, dtype=np.float64))
