"""The desk that each book or desk belongs to: `portfolio, parent`, and optionally `date`."""

import datetime
import re
from typing import NamedTuple

from riskcore.capital.groups import FIRM
from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.evidence import quantity_held
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, PORTFOLIO, Layout
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.table import Table
from riskcore.feeds.tables import credit, pnl, positions
from riskcore.feeds.text import folded, shown
from riskcore.market.calendar import Calendars

_MONTH = re.compile(r"\d{4}[-/]\d\d|\d[-/]\d{4}")


@keyed_by("portfolio", "date")
class Membership(NamedTuple):
    portfolio: str
    date: datetime.date
    parent: str


LAYOUT = Layout(
    "groups",
    {
        "portfolio": PORTFOLIO,
        "parent": "parent parent_group parent_desk group | grupo_pai pai grupo",
        "date": DATE,
    },
    ("portfolio", "parent"),
)


def read(table: Table, _: Calendars) -> list[Batch]:
    """A row with no date holds from the beginning, and one with no parent is under the firm."""
    names = table.names("portfolio")
    spellings = {folded(name): name for name in names} | {FIRM: FIRM}

    def membership(portfolio: str, day: datetime.date | None, parent: str) -> Membership:
        if not parent.isprintable():
            raise RiskcoreError(f"{shown(parent)} is not the name of a group")
        parent = FIRM if folded(parent) in ("", FIRM) else parent
        if (first := spellings.setdefault(folded(parent), parent)) != parent:
            raise RiskcoreError(f"{parent} is also spelt {first}. Use one spelling")
        if portfolio == FIRM != parent:
            raise RiskcoreError(f"{FIRM} is the whole firm, and cannot belong to {parent}")
        if portfolio == parent != FIRM:
            raise RiskcoreError(f"{portfolio} cannot be its own parent")
        return Membership(portfolio, day or datetime.date.min, parent)

    parents = table.optional_texts("parent")
    rows = table.build(membership, names, table.optional_dates("date"), parents)
    return [batch(table.name, LAYOUT.title, rows)]


def _has_amounts(table: Table) -> Doubt | None:
    """Positions, P&L and loans may name a group beside each book."""
    for kind in (positions.KIND, pnl.KIND, credit.LOANS):
        for at in kind.layout.positions(table.headers).values():
            if at in table.others() and table.has_numbers(at):
                return Doubt(f"{table.header(at)} belongs to a table of {kind.layout.title}")
    return quantity_held(table)


def _has_unread_dates(table: Table) -> Doubt | None:
    """Read without its date, a row would hold on every day."""
    for at in () if table.has("date") else table.others():
        cells = filter(None, set(table.cells(at)))
        if any(_MONTH.search(str(cell)) or parse_date(cell, "dmy") for cell in cells):
            return Doubt(f"{table.header(at)} holds dates that would be ignored")
    return None


KIND = TableKind(
    name="groups",
    layout=LAYOUT,
    read=read,
    example="date,portfolio,parent\n2025-03-13,rates,trading\n2025-03-14,bonds,treasury\n",
    is_market_data=False,
    doubts=(_has_amounts, _has_unread_dates),
)
