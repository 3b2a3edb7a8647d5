"""Portfolio snapshots: `date, portfolio, instrument, quantity`."""

import math
import re
from collections import Counter, defaultdict
from datetime import date
from pathlib import Path

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.layout import DATE, MATURITY, PORTFOLIO, Layout
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.rows import Batch, Position
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table, read_table
from riskcore.feeds.text import key, shown, tidy
from riskcore.market.calendar import Calendars, calendars
from riskcore.market.instruments.registry import parse_instrument

LAYOUT = Layout(
    "positions",
    {
        "date": DATE,
        "portfolio": PORTFOLIO,
        "instrument": "instrument ticker symbol asset security contract | "
        "instrumento ativo papel titulo contrato codigo",
        "quantity": "quantity qty position contracts | quantidade qtd qtde quant posicao",
        "side": "side buy_sell long_short direction | lado c_v compra_venda ponta",
        "maturity": MATURITY,
    },
    ("date", "portfolio", "instrument", "quantity"),
)
_BOND = re.compile(r"(LTN|NTN[-– ]?F)(?: (.+))?", re.I)
_SHORT = {"s", "sell", "short", "sold", "v", "venda", "vendido", "vendida"}


def read_positions(path: Path, options: ReadOptions | None = None) -> list[Position]:
    """The positions in a file, sorted. `parse_instrument` accepts each `instrument`."""
    (found,) = read(read_table(path, LAYOUT, options), calendars())
    return [Position(*row) for row in found.rows]


def read(table: Table, _: Calendars) -> list[Batch]:
    """Lines of one instrument in one snapshot are lots, and are added up."""
    quantities = table.numbers("quantity", (-1e15, 1e15), whole=True)
    _refuse_unsigned_shorts(table, quantities)
    snapshots: dict[tuple[str, date], list[tuple[str, float]]] = defaultdict(list)
    first_lines: dict[tuple[str, date, str], int] = {}
    columns = table.names("portfolio"), table.market_dates("date"), _instruments(table), quantities
    for row, (portfolio, day, instrument, quantity) in enumerate(zip(*columns, strict=True)):
        snapshots[portfolio, day].append((instrument, quantity))
        first_lines.setdefault((portfolio, day, instrument), table.lines[row])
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
        rows += [Position(portfolio, day, name, math.fsum(lots[name])) for name in sorted(lots)]
    note = f"{added:,} line(s) repeat an instrument in their snapshot and were added to it"
    lines_of = [first_lines[row[:3]] for row in rows]
    return [Batch(LAYOUT.title, rows, lines_of, (note,) if added else ())]


def _instruments(table: Table) -> list[str]:
    """Canonical names. A bond's maturity may be spelt as any date, or stand in its own column."""
    names = [tidy(str(cell)) for cell in table.cells("instrument")]
    bonds = [_BOND.fullmatch(name) for name in names]
    maturities: list[Cell] = [
        (bond[2] or cell) if bond else ""
        for bond, cell in zip(bonds, table.cells("maturity"), strict=True)
    ]
    # Bonds mature on the first of a month, which settles the order of day and month.
    firsts = {
        cell: {day for order in ("dmy", "mdy") if (day := parse_date(cell, order)) and day.day == 1}
        for cell in set(maturities)
    }
    canonical = []
    for row, (name, bond, maturity) in enumerate(zip(names, bonds, maturities, strict=True)):
        if not name:
            raise table.error(row, f"{table.header('instrument')} has no value")
        if bond and firsts[maturity]:
            name = f"{bond[1].replace('–', '-')} {min(firsts[maturity])}"
        elif bond and parse_date(maturity, "dmy"):
            raise table.error(row, f"{name} is not a bond (bonds mature on the first of a month)")
        try:
            canonical.append(str(parse_instrument(shown(name))))
        except RiskcoreError as error:
            raise table.error(row, str(error)) from None
    return canonical


def _refuse_unsigned_shorts(table: Table, quantities: list[float]) -> None:
    """A side column is not applied, since selling a DI1 may mean its rate or its PU."""
    for row, (side, quantity) in enumerate(zip(table.cells("side"), quantities, strict=True)):
        if side and quantity > 0 and key(str(side)) in _SHORT and min(quantities) >= 0:
            raise table.error(
                row,
                f"{table.header('side')} is {side} but no quantity is negative. Put the side in "
                "the quantity's sign (positive is long PU) and remove that column",
            )
