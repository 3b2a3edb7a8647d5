"""Portfolio snapshots: `date, portfolio, instrument, quantity`."""

import math
import re
from collections import Counter, defaultdict
from datetime import date
from functools import cache
from pathlib import Path

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.evidence import book_columns, products_in
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import DATE, MATURITY, PORTFOLIO, Layout
from riskcore.feeds.names import ISIN, SERIES, Naming, bond_named, instrument_named, split_name
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.products import DI1, FUTURES, NTN_B, NTN_B_PRINCIPAL, STRIP_CODES
from riskcore.feeds.recognition import read_table
from riskcore.feeds.rows import Batch, Position, batch
from riskcore.feeds.sides import apply_sides
from riskcore.feeds.statement import NetAssets, PositionKey, Snapshot, Statement
from riskcore.feeds.table import Table
from riskcore.feeds.tables import net_assets
from riskcore.feeds.text import key, shown
from riskcore.feeds.trades import refuse_trade_columns, refuse_trades
from riskcore.feeds.underlyings import without_underlyings
from riskcore.feeds.unvalued import (
    PRICES_FORMAT,
    Lot,
    UnvaluedPrice,
    is_derivative,
    is_of_valued_product,
    unvalued_name,
    unvalued_rows,
)
from riskcore.market.calendar import Calendars, calendars
from riskcore.market.instruments.left_out import UNVALUED, HoldingKind

LAYOUT = Layout(
    "positions",
    {
        "date": DATE.replace(" trade_date", "").replace("|", "position_date |"),
        "trade_date": "trade_date | data_operacao data_da_operacao data_negocio data_do_negocio",
        "portfolio": PORTFOLIO.replace("|", "fund_name |") + " nome_do_fundo nome_da_carteira",
        "instrument": "instrument ticker symbol asset security contract | "
        "instrumento ativo papel titulo contrato codigo",
        "quantity": "quantity qty position contracts | quantidade qtd qtde quant posicao",
        "maturity": MATURITY,
    },
    ("date trade_date", "portfolio", "instrument", "quantity"),
    from_flags=("portfolio", "date"),
)
_OWN_PRICE = Layout(
    "prices",
    {
        "price": "market_price settlement_pu settlement_price pu price mark | pu_mercado "
        "pu_de_mercado pu_posicao pu_atual pu_de_ajuste preco_de_ajuste preco_unitario preco"
    },
    ("price",),
)
_OWN_VALUE = Layout(
    "values",
    {
        "value": "market_value value | valor_de_mercado valor_mercado valor_atualizado "
        "valor_financeiro financeiro valor_bruto valor",
        "net_assets": net_assets.HEADERS,
    },
    ("value",),
)


def read_positions(path: Path, options: ReadOptions | None = None) -> list[Position]:
    """The positions in a file, sorted. `parse_instrument` accepts each `instrument`."""
    found = read(read_table(path, LAYOUT, options), calendars())[0]
    return [Position(*row) for row in found.rows]


def read(table: Table, _: Calendars) -> list[Batch]:
    """Lines of one instrument in one snapshot are lots, and are added up."""
    if table.options.fund:
        raise RiskcoreError(f"{table.name}: is a table, and --fund is for custodians' files")
    quantities = table.numbers("quantity", (-1e15, 1e15), whole=True)
    books, days = table.names("portfolio"), _dates(table)
    instruments = without_underlyings(table, _instruments(table, days))
    futures = {name for name in set(instruments) if split_name(name)[0] in FUTURES}
    quantities, notes = apply_sides(table, quantities, [name in futures for name in instruments])
    _refuse_merging_by_flags(table, instruments)
    refuse_trades(table, books, days, instruments)
    snapshots: dict[Snapshot, list[tuple[str, float]]] = defaultdict(list)
    first_lines: dict[tuple[str, date, str], int] = {}
    holdings = list(zip(books, days, instruments, strict=True))
    for line, holding, quantity in zip(table.lines, holdings, quantities, strict=True):
        snapshots[holding[:2]].append((holding[2], quantity))
        first_lines.setdefault(holding, line)
    rows, added = [], 0
    for (portfolio, day), lines in sorted(snapshots.items()):
        if table.options.repeats == "merge":
            lines = list(dict.fromkeys(lines))
        elif table.options.repeats is None and min(Counter(lines).values()) > 1:
            raise table.error(
                table.lines.index(first_lines[portfolio, day, lines[0][0]]),
                f"every line of {portfolio} on {day} is repeated. Give --repeats merge if it was "
                "exported twice, or --repeats add if the lines are separate lots",
            )
        lots = defaultdict(list)
        for instrument, quantity in lines:
            lots[instrument].append(quantity)
        added += len(lines) - len(lots)
        valued = sorted(name for name in lots if not name.startswith(UNVALUED))
        rows += [Position(portfolio, day, name, math.fsum(lots[name])) for name in valued]
    if added:
        notes.append(
            f"{added:,} line(s) repeat an instrument in their snapshot and were added to it"
        )
    own_prices = _own_prices(table, notes)
    stated = zip(holdings, own_prices, strict=False)
    prices = {holding: abs(price) for holding, price in stated if price}
    numbered = [(first_lines[row[:3]], row) for row in rows]
    unvalued = _unvalued(table, holdings, quantities, own_prices)
    if unvalued:
        numbered += [(line, position) for line, position, _ in unvalued]
        numbered.sort(key=lambda each: each[1][:3])
    if not numbered:
        raise table.error(0, "nothing is held. To close a book, give an instrument a quantity of 0")
    totals = _own_net_assets(table, holdings, notes)
    lines_of, rows = [line for line, _ in numbered], [row for _, row in numbered]
    amounts = {(row.portfolio, row.date): row.amount for _, row in totals}
    found = [
        Statement(LAYOUT.title, rows, lines_of, tuple(notes), prices, amounts),
        batch(table.name, PRICES_FORMAT, [(line, price) for line, _, price in unvalued]),
        batch(table.name, net_assets.LAYOUT.title, totals),
    ]
    return [each for each in found if each.rows]


KIND = TableKind(
    name="positions",
    layout=LAYOUT,
    read=read,
    example="date,portfolio,instrument,maturity,quantity,pu\n"
    "2025-03-14,rates,DI1F27,2027-01-04,-300,78500.10\n"
    "2025-03-14,rates,DI1F26,2026-01-02,120,89800.25\n",
    is_market_data=False,
    signs=("quantity",),
)


def _dates(table: Table) -> list[date]:
    """The date of each line's snapshot."""
    is_dated = table.has("date") or table.options.day is not None
    if table.has("trade_date"):
        if is_dated:
            del table.meanings[table.positions["trade_date"]]
        else:
            table.meanings[table.positions["trade_date"]] = "date"
    days = table.market_dates("date" if is_dated else "trade_date")
    refuse_trade_columns(table, days)
    return days


def _instruments(table: Table, days: list[date]) -> list[str]:
    """Canonical names. A maturity may be spelt as any date, or stand in its own column."""
    order = table.options.dates or table.usual_date_order()

    @cache
    def canonical(name: str, maturity: str, day: date | None) -> str:
        if not name:
            raise RiskcoreError(f"{table.header('instrument')} has no value")
        naming = Naming(maturity=maturity, day=day, order=order, isins=table.options.isins)
        try:
            return str(instrument_named(name, naming))
        except RiskcoreError as error:
            # A slip in the name of something that riskcore values is an error under any flag.
            if is_of_valued_product(name):
                raise
            if table.options.unvalued:
                return unvalued_name(f"{name} {maturity}")
            raise RiskcoreError(
                f"{error}. `load --unvalued` keeps such holdings, and flags the book's figures"
            ) from None

    names = _completed(table, table.optional_texts("instrument"))
    # Only a Bloomberg ticker depends on the day, so any other name is translated once.
    dated = [
        day if name.lower().endswith("comdty") else None
        for name, day in zip(names, days, strict=True)
    ]
    return [name for _, name in table.build(canonical, names, table.parsed("maturity", str), dated)]


def _completed(table: Table, names: list[str]) -> list[str]:
    """The names, with what other columns add to those that do not tell their product alone."""
    if any(SERIES.fullmatch(name) for name in set(names)):
        for at in table.others():
            products = {table.cells(at)[row]: product for product, row, _ in products_in(table, at)}
            if any(product != DI1.name for product in products.values()):
                table.meanings[at] = "product"
                names = [
                    products.get(cell, "") + name if SERIES.fullmatch(name) else name
                    for name, cell in zip(names, table.cells(at), strict=True)
                ]
    # An NTN-B's ISIN, or its bare name, may also be that of its principal or of one coupon.
    for at in table.others():
        if not re.search("selic|titulo|tipo|produto|descri|nome|bond|name", key(table.headers[at])):
            continue
        for row, (name, cell) in enumerate(zip(names, map(str, table.cells(at)), strict=True)):
            if cell in STRIP_CODES:
                raise table.error(row, f"{table.header(at)} is {cell}, the code of a strip")
            is_open = (ISIN.fullmatch(name) and name.upper() not in table.options.isins) or (
                cell == NTN_B_PRINCIPAL.selic_code and bond_named(name) is NTN_B
            )
            if is_open and bond_named(cell):
                table.meanings[at] = "product"
                names[row] = f"{cell} {split_name(name)[1]}".strip()
    return names


def _refuse_merging_by_flags(table: Table, instruments: list[str]) -> None:
    """`--portfolio` and `--date` must not add up books or days that an ignored column parts."""
    if not table.has("portfolio") and not table.options.combine:
        for at in book_columns(table):
            if len(owners := list(dict.fromkeys(filter(None, table.cells(at))))) > 1:
                raise table.error(
                    table.cells(at).index(owners[1]),
                    f"{table.header(at)} is {shown(owners[1])} here and {shown(owners[0])} above. "
                    "Head that column portfolio to keep them apart, or give --combine",
                )
    if table.options.day and not table.has("date") and table.options.repeats is None:
        for at in table.others():
            first: dict[str, str] = {}
            for row, (name, cell) in enumerate(
                zip(instruments, map(str, table.cells(at)), strict=True)
            ):
                is_date = not cell.isdecimal() and "." not in cell[-3:] and parse_date(cell, "dmy")
                if is_date and first.setdefault(name, cell) != cell:
                    raise table.error(
                        row,
                        f"{name} is listed under two values of {table.header(at)}. Head that "
                        "column date if they are snapshots, or give --repeats add if they are lots",
                    )


def _own_prices(table: Table, notes: list[str]) -> list[float | None]:
    """The table's prices, which only serve for comparison and so never stop it from loading."""
    at = _OWN_PRICE.positions(table.headers).get("price")
    if at is None or at not in table.others():
        return []
    try:
        prices = table.optional_numbers(at, percent=True)
    except RiskcoreError:
        notes.append(f"{table.header(at)} could not be read as prices, and was not compared")
        return []
    table.meanings[at] = "price, only to compare with ours"
    return prices


def _unvalued(
    table: Table, holdings: list[PositionKey], quantities: list[float], prices: list[float | None]
) -> list[tuple[int, Position, UnvaluedPrice]]:
    """The lines that are no instrument, each at the table's value, or else at its price."""
    rows = [row for row, (_, _, name) in enumerate(holdings) if name.startswith(UNVALUED)]
    if not rows:
        return []
    values: list[float | None] = [None] * len(table)
    if (at := _OWN_VALUE.positions(table.headers).get("value")) in table.others():
        _OWN_VALUE.check_headers(table.where, table.headers)
        values, table.meanings[at] = table.optional_numbers(at), "value of what is unvalued"
    lots: dict[Snapshot, list[Lot]] = defaultdict(list)
    seen = set()
    for row in rows:
        (portfolio, day, name), quantity, value = holdings[row], quantities[row], values[row]
        if value is None and prices and (price := prices[row]):
            value = quantity * abs(price)
        is_repeat = table.options.repeats == "merge" and (holdings[row], quantity, value) in seen
        seen.add((holdings[row], quantity, value))
        if (quantity or value) and not is_repeat:
            kind: HoldingKind = "derivative" if is_derivative(name) else "asset"
            lots[portfolio, day].append(Lot(table.lines[row], name, kind, quantity, value))
    return [row for snapshot in lots for row in unvalued_rows(*snapshot, lots[snapshot])]


def _own_net_assets(
    table: Table, holdings: list[PositionKey], notes: list[str]
) -> list[tuple[int, NetAssets]]:
    """Each snapshot's net assets, which like its prices never stop a table from loading."""
    at = _OWN_VALUE.positions(table.headers).get("net_assets")
    if at is None or at not in table.others():
        return []
    try:
        net_assets.LAYOUT.check_headers(table.where, [table.headers[at]])
        amounts = table.optional_numbers(at, net_assets.PLAUSIBLE, whole=True)
        stated = zip(table.lines, holdings, amounts, strict=True)
        rows = [(line, NetAssets(*held[:2], amount)) for line, held, amount in stated if amount]
        found = batch(table.name, net_assets.LAYOUT.title, rows)
    except RiskcoreError:
        notes.append(f"{table.header(at)} is not one amount for each snapshot, and was left out")
        return []
    table.meanings[at] = "net assets"
    return [(line, NetAssets(*row)) for line, row in zip(found.lines, found.rows, strict=True)]
