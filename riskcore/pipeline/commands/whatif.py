"""The VaR and RWA_SENS of a file, or of a stored book or group with trades. Nothing is written."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from threadpoolctl import threadpool_limits

from db.queries.groups import parents
from riskcore.capital.groups import FIRM, Member, Tree
from riskcore.capital.resolution import Resolution
from riskcore.capital.standardised import Sensitivity, Standardised
from riskcore.errors import NotComputable, RiskcoreError
from riskcore.feeds.names import Naming, instrument_named
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.tables.positions import read_positions
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.snapshot import Market
from riskcore.models.fit import FittedModel
from riskcore.models.settings import TERM_STRUCTURE_MODELS, ModelSettings
from riskcore.pipeline.engine.stored_market import read_books, read_market
from riskcore.pipeline.ingest.load import stored_isins
from riskcore.pipeline.steps.paper_value import proxies
from riskcore.pipeline.steps.var import caveat
from riskcore.pipeline.workspace.platform import Platform
from riskcore.reason import about
from riskcore.var.book import Book, net
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.forecast import estimates
from riskcore.var.registry import VAR_MODELS


@dataclass(frozen=True)
class Figure:
    """VaR and ES with the trades, and without them if there are any."""

    portfolio: str
    horizon: int
    level: float
    var: float
    es: float
    var_before: float | None
    es_before: float | None


@dataclass(frozen=True)
class RwaSens:
    """The standardised charge with the trades, and without them if there are any."""

    portfolio: str
    is_group: bool
    capital: float
    rwa: float
    capital_before: float | None
    rwa_before: float | None


@dataclass(frozen=True)
class WhatIf:
    date: date
    model: str
    figures: list[Figure]
    warnings: list[str]
    rwa_sens: list[RwaSens]


def what_if(
    platform: Platform,
    file: Path | None = None,
    portfolio: str | None = None,
    trades: Sequence[str] = (),
    *,
    day: date | None = None,
    model: str | None = None,
    options: ReadOptions | None = None,
) -> WhatIf:
    """Value the books of `file`, or the stored `portfolio`, each with `trades` added.

    Trades on stored positions are also shown in the firm's RWA_SENS.
    The defaults are the last close and the official model.
    """
    settings = platform.settings
    name = model.strip().lower() if model else settings.var.official
    if name not in VAR_MODELS:
        raise RiskcoreError(f"{model!r} is not a VaR model (expected {', '.join(VAR_MODELS)}).")
    if not (file or portfolio or trades):
        raise RiskcoreError("Give a positions file, a --portfolio or a --trade.")
    market, isins = read_market(platform).on(day), stored_isins(platform)
    named = [_parse_trade(trade, Naming(day=market.day, isins=isins)) for trade in trades]
    added = [(described(str(each), market.private), quantity) for each, quantity in named]
    options = replace(options or ReadOptions(), isins=isins)
    engine = Engine(market, settings.var, settings.challengers)
    if file:
        books = _choose(_books_in(file, day or date.max, options, market), portfolio, str(file))
        charged = {Member(each, False): book for each, book in books.items()}
    else:
        chosen, stored = _stored(platform, market.day, portfolio)
        books, charged = {chosen.name: stored[chosen]}, {chosen: stored[chosen]}
        if added and (firm := Member(FIRM, True)) in stored:
            charged[firm] = stored[firm]
    fit = _fit(market, name, settings.term_structure) if name in TERM_STRUCTURE_MODELS else None
    traded = {each: net([*book.items(), *added]) for each, book in books.items()}
    built = build_model(Request(name, engine, fit))
    figures, warnings = [], list(filter(None, [caveat(name, market, fit)]))
    for each, book in traded.items():
        try:
            for horizon in settings.var.horizons:
                levels, forecast = settings.var.levels, built(book, horizon)
                after = estimates(forecast, levels)
                doubts = (*engine.stale_marks(book), *forecast.doubts, *proxies(market, book))
                warnings += [about(each, doubt) for doubt in doubts if horizon == 1]
                before = estimates(built(books[each], horizon), levels) if added else {}
                for level, new in after.items():
                    was = (old.var, old.es) if (old := before.get(level)) else (None, None)
                    figures.append(Figure(each, horizon, level, new.var, new.es, *was))
                warnings += [
                    f"{name} has too few scenarios for a level of {level}"
                    for level in levels
                    if level not in after
                ]
        except NotComputable as reason:
            raise RiskcoreError(f"{each} has no {name} VaR on {market.day}: {reason}.") from None
        warnings += [
            f"{instrument} in {each} has matured by {market.day} and is worth nothing"
            for instrument in book
            if instrument.has_matured(market)
        ]
    rwa_sens, doubts_of_charge = _rwa_sens(engine, Resolution(settings.rwa_sens), charged, added)
    warnings = list(dict.fromkeys([*doubts_of_charge, *warnings]))
    return WhatIf(market.day, name, figures, warnings, rwa_sens)


def _rwa_sens(
    engine: Engine,
    rules: Resolution,
    portfolios: Mapping[Member, Book],
    trades: Sequence[tuple[Instrument, float]],
) -> tuple[list[RwaSens], list[str]]:
    """The charges, and warnings. A portfolio that has no charge still has its VaR."""
    sensitivity, found = Sensitivity(engine, rules), []
    warnings: list[str] = []
    for (name, is_group), book in portfolios.items():
        traded = net([*book.items(), *trades])
        try:
            charged = Standardised([sensitivity.of(traded), sensitivity.of(book)], rules)
            warnings += [about(name, doubt) for doubt in sensitivity.doubts(traded)]
        except NotComputable as reason:
            warnings.append(f"{name} has no RWA_SENS: {reason}")
            continue
        after, before = zip(charged.capital.tolist(), charged.rwa.tolist(), strict=True)
        found.append(RwaSens(name, is_group, *after, *(before if trades else (None, None))))
    return found, warnings


def _parse_trade(text: str, naming: Naming) -> tuple[Instrument, float]:
    name, _, amount = text.rpartition("=")
    # 1.000 is a thousand in Brazil and one elsewhere.
    if re.fullmatch(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*", amount):
        raise RiskcoreError(f"{text} is ambiguous: write the quantity with no thousands separator.")
    try:
        quantity = float(amount)
    except ValueError:
        quantity = math.nan
    if not name or not abs(quantity) <= 1e15:
        raise RiskcoreError(f"{text} is not a trade (expected one like DI1F27=-500).")
    return instrument_named(name, naming), quantity


def _fit(market: Market, name: str, settings: ModelSettings) -> FittedModel:
    """The fit that a run of the date gives, whether or not there has been one."""
    from riskcore.models.estimation import fit

    with threadpool_limits(1):
        return fit(market, name, settings).fitted


def _books_in(file: Path, day: date, options: ReadOptions, market: Market) -> dict[str, Book]:
    """Each portfolio's last snapshot up to `day`, or its first if all are later."""
    snapshots: dict[str, dict[date, list[tuple[Instrument, float]]]] = defaultdict(dict)
    for row in read_positions(file, options):
        held = snapshots[row.portfolio].setdefault(row.date, [])
        held.append((described(row.instrument, market.private), row.quantity))
    return {
        portfolio: net(dated[max((on for on in dated if on <= day), default=min(dated))])
        for portfolio, dated in snapshots.items()
    }


def _stored(
    platform: Platform, day: date, portfolio: str | None
) -> tuple[Member, dict[Member, Book]]:
    """What `portfolio` names, and every stored book and group. A book's name comes first."""
    with platform.engine.connect() as connection:
        books = {name: net(book.items()) for name, book in read_books(connection, day).items()}
        tree = Tree.of(books, parents(connection, day), platform.settings.groups.firm)
    groups = tree.positions(books)
    stored = {Member(name, False): book for name, book in books.items()}
    stored |= {Member(name, True): book for name, book in groups.items()}
    if portfolio is None:
        return Member("trades", False), stored | {Member("trades", False): {}}
    _choose(books | groups, portfolio, f"the database on {day}")
    return Member(portfolio, is_group=portfolio not in books), stored


def _choose(books: dict[str, Book], portfolio: str | None, source: str) -> dict[str, Book]:
    if portfolio is None:
        return books
    if portfolio not in books:
        known = ", ".join(list(books)[:20]) or "none"
        raise RiskcoreError(f"{portfolio} is not a portfolio in {source} (it has {known}).")
    return {portfolio: books[portfolio]}
