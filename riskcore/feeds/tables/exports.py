"""Other tools' exports that have a shape of their own: Bloomberg's and GetTDData's."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from riskcore.errors import RiskcoreError
from riskcore.feeds import quotes
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, Layout
from riskcore.feeds.names import Naming, bond_named, canonical_name, split_name
from riskcore.feeds.numbers import MARKS, parse_number
from riskcore.feeds.products import DI1
from riskcore.feeds.rows import Batch, InputRow, Settlement, batch
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.tables.retail import retail_marks
from riskcore.feeds.text import shown
from riskcore.feeds.units import yields
from riskcore.market.calendar import Calendars


def _contract_columns(headers: Sequence[str]) -> list[int]:
    named = (split_name(header) for header in headers)
    return [at for at, (product, term) in enumerate(named) if product is DI1 and 1 < len(term) < 4]


def _read_wide(table: Table, calendars: Calendars) -> list[Batch]:
    """A column of rates, or of prices, for each contract. An empty cell is a day with no quote."""

    def quote(code: str, day: date, pu: float | None, rate: float | None) -> Settlement | None:
        return quotes.settlement(calendars, day, code, None, pu, rate) if pu or rate else None

    days = table.market_dates("date")
    rows: list[tuple[int, InputRow]] = []
    for at in _contract_columns(table.headers):
        values = table.optional_numbers(at, (0, quotes.DI1_PRICES[1]), percent=True)
        are_prices = max((value or 0 for value in values), default=0) > 1_000
        nothing = [None] * len(table)
        prices, rates = (values, nothing) if are_prices else (nothing, yields(table, at))
        try:
            code = canonical_name(table.headers[at], Naming(day=max(days)))
        except RiskcoreError as error:
            raise RiskcoreError(f"{table.where}: {error}") from None
        table.meanings[at] = f"{'settlement_pu' if are_prices else 'settlement rate'} of {code}"
        built = table.build(partial(quote, code), days, prices, rates)
        rows += [(line, row) for line, row in built if row]
    if not rows:
        raise RiskcoreError(f"{table.name}: has no values")
    note = "the values were taken for settlements; check that they are not last trades"
    return [batch(table.name, WIDE.format, rows, [note])]


def _whole_numbers(table: Table) -> Doubt | None:
    """A book may be laid out in the same way, and its numbers have no decimals."""
    cells = {cell for at in _contract_columns(table.headers) for cell in table.cells(at)}
    for cell in cells:
        values = [number.value for mark in MARKS if (number := parse_number(cell, mark))]
        # 14.725 is a rate, but 10.000 and 2.500 are likelier to be round lots.
        if values and min(values) % 1 and (len(set(values)) == 1 or max(values) % 100):
            return None
    return Doubt("its values are whole numbers, as quantities held are")


def _other_numbers(table: Table) -> Doubt | None:
    for at in set(table.others()) - set(_contract_columns(table.headers)):
        if table.has_numbers(at):
            return Doubt(f"{table.header(at)} is no DI1 contract, and would be ignored")
    return None


WIDE = TableKind(
    name="settlements-wide",
    layout=Layout(
        "DI1 settlements by contract",
        {"date": f"dates {DATE}"},
        ("date",),
        open_ended=True,
        accepts=lambda headers: bool(_contract_columns(headers)),
    ),
    read=_read_wide,
    example="Date,ODF26 Comdty,ODF27 Comdty\n2025-03-13,14.72,14.55\n2025-03-14,14.74,14.56\n",
    is_market_data=True,
    doubts=(_whole_numbers, _other_numbers),
)


def _read_gettddata(table: Table, calendars: Calendars) -> list[Batch]:
    """Tesouro Direto's retail rates. The prices settle on the next day, so they are left out."""

    def kind(cell: Cell) -> str | None:
        if not (bond := bond_named(str(cell))):
            raise RiskcoreError(f"{shown(cell) or 'a blank'} is not a bond such as LTN 010125")
        return bond.name

    rows, notes = retail_marks(table, calendars, kind)
    return [batch(table.name, GETTDDATA.format, rows, notes)]


_GETTDDATA_COLUMNS = {
    "date": "ref_date",
    "bond": "asset_code",
    "maturity": "matur_date",
    "rate": "yield_bid",
}
GETTDDATA = TableKind(
    name="gettddata",
    layout=Layout("GetTDData's retail marks", _GETTDDATA_COLUMNS, tuple(_GETTDDATA_COLUMNS)),
    read=_read_gettddata,
    example="ref.date,yield.bid,price.bid,asset.code,matur.date\n"
    "2025-03-14,0.1455,783.10,LTN 010127,2027-01-01\n",
    is_market_data=True,
)
