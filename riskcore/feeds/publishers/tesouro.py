"""Tesouro Direto's history of morning prices, `PrecoTaxaTesouroDireto.csv`.

The mark is the rate at which the Treasury buys back, and the price at that rate (PU Base). It is a
retail mark, which counts only where there is no other. An indexed bond's price rests on the
Treasury's own VNA, not ANBIMA's, and is left out.
"""

from riskcore.feeds import quotes
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import Layout
from riskcore.feeds.names import bond_named
from riskcore.feeds.rows import FIXED_RATE, Batch, batch
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.tables.retail import retail_marks
from riskcore.market.calendar import Calendars

_COLUMNS = {
    "date": "| data_base",
    "bond": "| tipo_titulo",
    "maturity": "| data_vencimento",
    "rate": "| taxa_venda_manha",
    "pu": "| pu_base_manha",
}
_LAYOUT = Layout("Tesouro Direto's prices", _COLUMNS, tuple(_COLUMNS))


def read(table: Table, calendars: Calendars) -> list[Batch]:
    def kind(cell: Cell) -> str | None:
        bond = bond_named(str(cell))
        return bond.name if bond else None

    marks, notes = retail_marks(table, calendars, kind)
    prices = table.optional_numbers("pu", (0, quotes.INDEXED_PRICES[1]))
    rows = (
        (line, mark._replace(pu=price) if price and mark.bond in FIXED_RATE else mark)
        for (line, mark), price in zip(marks, prices, strict=True)
    )
    return [batch(table.name, KIND.format, rows, notes)]


KIND = TableKind(
    name="tesouro-direto",
    layout=_LAYOUT,
    read=read,
    example="Tipo Titulo,Data Vencimento,Data Base,Taxa Venda Manha,PU Base Manha\n"
    "Tesouro Prefixado,01/01/2030,05/07/2024,12.145,535.27\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="Tesouro Direto prices",
)
