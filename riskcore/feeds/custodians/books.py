"""Funds as the rows that are stored: positions, unvalued holdings, net assets, ISINs and terms."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.custodians.fund import Fund, Holding
from riskcore.feeds.custodians.paper import StatedPaper
from riskcore.feeds.names import bond_named
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.rows import Batch, InputRow, Position, batch
from riskcore.feeds.statement import NetAssets, PositionKey, Snapshot, Statement
from riskcore.feeds.tables import isins, net_assets
from riskcore.feeds.text import shown
from riskcore.feeds.unvalued import PRICES_FORMAT, Lot, unvalued_rows

UNLISTED_SHARE = 0.005
"""The share of net assets that may be missing from a fund's holdings, as taxes and fees are."""


def book_names(funds: Sequence[Fund], options: ReadOptions) -> list[str]:
    """Each fund's book: `--portfolio`, or the one that its CNPJ has had, or else its name.

    Names are spelt differently by each source and change over time. A fund that came back under a
    new one would leave its old book standing, and count twice in the firm's figures.
    """
    owners = {fund.cnpj or fund.name for fund in funds}
    if options.portfolio and len(owners) > 1:
        raise RiskcoreError(
            f"{funds[0].where}: --portfolio names one book, and there are {len(owners):,} funds. "
            "Choose one with --fund"
        )
    first_names = {fund.cnpj or fund.name: fund.name for fund in reversed(funds)}
    uses = Counter([*first_names.values(), *options.books.values()])
    names = []
    for fund in funds:
        name = first_names[fund.cnpj or fund.name][: limits.TEXT_LENGTH - 15]
        if fund.cnpj and (not name or uses[first_names[fund.cnpj]] > 1):
            name = f"{name} {fund.cnpj}".strip()
        name = options.portfolio or options.books.get(fund.cnpj) or name
        if not (name and name.isprintable() and len(name) <= limits.TEXT_LENGTH):
            raise fund.error(f"the fund's name is {shown(name) or 'missing'}. Give --portfolio")
        if options.day and options.day != fund.date:
            raise fund.error(f"the positions are of {fund.date}, but --date is {options.day}")
        names.append(name)
    return names


def batches(
    where: str, format: str, books: Sequence[tuple[str, Fund]], options: ReadOptions
) -> list[Batch]:
    """The rows of funds, each under the name of its book."""
    positions: list[tuple[int, InputRow]] = []
    unvalued: list[tuple[int, InputRow]] = []
    totals: list[tuple[int, InputRow]] = []
    prices: dict[PositionKey, float] = {}
    settlements: dict[PositionKey, float] = defaultdict(float)
    stated: dict[Snapshot, float] = {}
    listed: dict[Snapshot, float] = {}
    notes = _on_sides([fund for _, fund in books], options)
    seen: dict[Snapshot, Fund] = {}
    paper = StatedPaper(options.isins)
    for name, fund in books:
        snapshot = name, fund.date
        if (first := seen.setdefault(snapshot, fund)) is not fund:
            raise fund.error(f"{name} on {fund.date} is also on line {first.line}. Keep one")
        notes += fund.notes
        if fund.net_assets and fund.net_assets > 0:
            stated[snapshot] = fund.net_assets
            totals.append((fund.line, NetAssets(*snapshot, fund.net_assets, fund.cnpj or None)))
        holdings = [paper.add(_in_pu(holding, options), fund.date) for holding in fund.holdings]
        listed[snapshot] = math.fsum(holding.value or 0.0 for holding in holdings)
        lots: dict[str, list[Holding]] = defaultdict(list)
        for holding in holdings:
            if holding.instrument:
                lots[holding.instrument].append(holding)
        for instrument, alike in lots.items():
            held = (*snapshot, instrument)
            quantity = math.fsum(holding.quantity or 0.0 for holding in alike)
            positions.append((alike[0].line, Position(*held, quantity)))
            if price := _mean_price(alike):
                prices[held] = price
            if alike[0].is_future:
                settlements[held] += math.fsum(holding.value or 0.0 for holding in alike)
        others = [
            Lot(each.line, each.description, each.kind, each.quantity, each.value)
            for each in holdings
            if not each.instrument
        ]
        # A part of a book leaves the other parts unlisted.
        if holdings and snapshot in stated and not options.combine:
            rest = stated[snapshot] - listed[snapshot]
            if abs(rest) > UNLISTED_SHARE * stated[snapshot]:
                others.append(Lot(fund.line, "rest of net assets", "asset", None, rest))
        rows = unvalued_rows(*snapshot, others)
        positions += [(line, position) for line, position, _ in rows]
        unvalued += [(line, price_row) for line, _, price_row in rows]
        if not (rows or lots):
            notes.append(f"{name} lists no holdings on {fund.date}, so its positions stand")
    held_rows = batch(where, f"positions ({format})", positions, notes)
    found = [
        Statement(
            **vars(held_rows),
            prices=prices,
            net_assets=stated,
            listed=listed,
            settlements=settlements,
        ),
        batch(where, PRICES_FORMAT, unvalued),
        batch(where, net_assets.LAYOUT.title, totals, () if positions else notes),
        batch(where, isins.LAYOUT.title, _new_isins([fund for _, fund in books], options)),
        *paper.batches(where),
    ]
    if not (positions or totals):
        raise RiskcoreError(f"{where}: lists no holdings and no net assets")
    return [each for each in found if each.rows]


def _in_pu(holding: Holding, options: ReadOptions) -> Holding:
    if holding.is_future and holding.instrument and holding.quantity and options.sides == "rate":
        return replace(holding, quantity=-holding.quantity)
    return holding


def _on_sides(funds: Sequence[Fund], options: ReadOptions) -> list[str]:
    if not any(each.is_future and each.instrument for fund in funds for each in fund.holdings):
        return []
    if options.sides == "rate":
        return ["a bought future was read as long the rate"]
    advice = "" if options.sides == "pu" else ". If it is long the rate, give --sides rate"
    return [f"a bought future was read as long PU{advice}"]


def _mean_price(lots: Sequence[Holding]) -> float | None:
    """Lots that are held to maturity are priced at the rates at which each was bought."""
    priced = [(abs(lot.quantity), lot.price) for lot in lots if lot.quantity and lot.price]
    if not priced:
        return None
    return sum(units * abs(price) for units, price in priced) / sum(units for units, _ in priced)


def _new_isins(funds: Sequence[Fund], options: ReadOptions) -> Iterator[tuple[int, InputRow]]:
    """A statement explains an ISIN only if nothing else has, and if it agrees with itself."""
    bonds: dict[str, dict[str, int]] = defaultdict(dict)
    for holding in (holding for fund in funds for holding in fund.holdings):
        if holding.instrument and holding.isin not in options.isins:
            product = bond_named(holding.instrument)
            if product and len(holding.isin) == 12 and holding.isin.startswith(product.isin_prefix):
                bonds[holding.isin].setdefault(holding.instrument, holding.line)
    for isin, lines in bonds.items():
        if len(lines) == 1:
            ((name, line),) = lines.items()
            yield line, isins.Isin(isin, name, date.fromisoformat(name[-10:]))
