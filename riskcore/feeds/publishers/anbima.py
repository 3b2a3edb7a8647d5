"""ANBIMA's daily file of the secondary market in federal bonds, `msYYMMDD.txt`."""

from dataclasses import replace

from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import Layout
from riskcore.feeds.rows import Batch
from riskcore.feeds.table import Table
from riskcore.feeds.tables.market import read_bond_marks
from riskcore.market.calendar import Calendars

_COLUMNS = {
    "date": "| data_referencia",
    "bond": "| titulo",
    "maturity": "| data_vencimento",
    "indicative_rate_decimal": "| tx_indicativas",
    "pu": "| pu",
}
_LAYOUT = Layout("ANBIMA's marks", _COLUMNS, tuple(_COLUMNS))


def read(table: Table, calendars: Calendars) -> list[Batch]:
    return [replace(read, format=KIND.format) for read in read_bond_marks(table, calendars)]


KIND = TableKind(
    name="anbima",
    layout=_LAYOUT,
    read=read,
    example="Titulo,Data Referencia,Data Vencimento,Tx. Indicativas,PU\n"
    "LTN,20240705,20300101,12.145,535.279902\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="ANBIMA marks",
)
