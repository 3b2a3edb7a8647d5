"""Daily 99% VaR and P&L of the example books: computed without a database, or read from one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

from benchmarks.history import read, real_market
from riskcore.market.copom import meetings
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.snapshot import Market
from riskcore.models.estimation import fit
from riskcore.models.settings import TERM_STRUCTURE_MODELS, ModelSettings
from riskcore.var.book import Book, net
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.pnl import Period

PNL = "pnl"
HORIZONS = (1, 10)

Record = dict[tuple[str, str, int], dict[date, float]]
"""By book, model (or `PNL`) and horizon: the figure at each starting close."""


@cache
def market() -> Market:
    history = real_market()
    return replace(history, meetings=meetings(history.calendars))


@cache
def snapshots(name: str) -> dict[str, dict[date, Book]]:
    """The books of a positions file, by portfolio and date."""
    found: dict[str, dict[date, Book]] = defaultdict(dict)
    for (day, portfolio), rows in read(name).groupby(["date", "portfolio"]):
        held = zip(map(parse_instrument, rows["instrument"]), rows["quantity"], strict=True)
        found[str(portfolio)][date.fromisoformat(str(day))] = net(held)
    return dict(found)


def example_books() -> dict[str, dict[date, Book]]:
    files = ("books_zeros.csv", "books_contracts.csv", "books_bonds.csv")
    return {portfolio: held for name in files for portfolio, held in snapshots(name).items()}


def compute(
    history: Market,
    portfolios: Mapping[str, Mapping[date, Book]],
    models: Sequence[str],
    first: date,
) -> Record:
    """Replay the models on each portfolio's snapshots, from `first` to the end of the history."""
    record: Record = defaultdict(dict)
    recent: dict[int, tuple[Engine, dict[str, Book]]] = {}
    for row in range(history.closes.row(first), len(history.closes)):
        day = history.closes.day(row)
        books = {
            portfolio: held[max(known)]
            for portfolio, held in portfolios.items()
            if (known := [since for since in held if since <= day])
        }
        engine = Engine(history.as_of(day))
        recent[row] = engine, books
        for name in models:
            is_fitted = name in TERM_STRUCTURE_MODELS
            fitted = fit(engine.market, name, ModelSettings()).fitted if is_fitted else None
            model = build_model(Request(name, engine, fitted))
            for portfolio, book in books.items():
                for horizon in HORIZONS:
                    record[portfolio, name, horizon][day] = model(book, horizon).estimate(0.99).var
        for horizon in HORIZONS:
            if row - horizon in recent:
                start, held = recent[row - horizon]
                period = Period(start, engine)
                for portfolio, book in held.items():
                    record[portfolio, PNL, horizon][start.market.day] = period.hypothetical(book)
        recent.pop(row - max(HORIZONS), None)
    return dict(record)


def stored() -> Record:
    """The same from the database of `RISKCORE_HOME` or `RISKCORE_DATABASE_URL`."""
    from db.bulk import fetch
    from riskcore.pipeline.workspace.platform import open_platform

    record: Record = defaultdict(dict)
    with open_platform().engine.connect() as connection:
        # A VaR that was attempted and failed is an exception, and so is kept as minus infinity.
        for portfolio, model, horizon, day, figure in fetch(
            connection,
            "SELECT portfolio, model, horizon, date, coalesce(var, '-Infinity') FROM risk.var "
            "WHERE level = 0.99 AND status <> 'skipped' UNION ALL "
            "SELECT portfolio, %(pnl)s::text, horizon, date, hypothetical FROM risk.pnl "
            "WHERE hypothetical IS NOT NULL",
            pnl=PNL,
        ):
            record[portfolio, model, horizon][day] = figure
    return dict(record)
