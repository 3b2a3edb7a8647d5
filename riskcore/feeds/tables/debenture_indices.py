"""ANBIMA's debenture indices, from its history files or a table of `date, index, level`."""

import datetime
from typing import NamedTuple

from riskcore.feeds.evidence import none_is
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import DATE, Layout
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.table import Table
from riskcore.feeds.text import key
from riskcore.market.calendar import Calendars
from riskcore.market.catalogue import IDA_DI, IDA_IPCA
from riskcore.market.curve import LONGEST_TENOR


@keyed_by("date", "name")
class IndexLevel(NamedTuple):
    date: datetime.date
    name: str
    level: float
    duration: float
    """In business days."""


_COLUMNS = {
    "date": DATE,
    "index": "index | indice",
    "level": "level | numero_indice",
    "duration_business_days": "duration_business_days duration | duration_d_u duracao",
}
_LAYOUT = Layout("debenture indices", _COLUMNS, tuple(_COLUMNS))
_NAMES = {"idadi": IDA_DI, "idaipca": IDA_IPCA}
_SHORTEST = 126  # A smaller duration is in months or years.


def index_named(text: str) -> str | None:
    return _NAMES.get(key(text).replace("_", ""))


def read(table: Table, _: Calendars) -> list[Batch]:
    notes = table.keep(
        [bool(index_named(str(c))) for c in table.cells("index")], "of other indices"
    )
    duration = "duration_business_days"
    has_duration = table.optional_numbers(duration, (0, LONGEST_TENOR), whole=True)
    notes += table.keep([bool(days) for days in has_duration], "with no duration")
    rows = table.build(
        IndexLevel,
        table.market_dates("date"),
        table.parsed("index", lambda cell: index_named(str(cell))),
        table.numbers("level", (10, 1e6)),
        table.numbers(duration, (_SHORTEST, LONGEST_TENOR), whole=True),
    )
    return [batch(table.name, _LAYOUT.title, rows, notes)]


KIND = TableKind(
    name="debenture-indices",
    layout=_LAYOUT,
    read=read,
    example="date,index,level,duration_business_days\n2025-03-13,IDA-DI,4120.503311,560\n"
    "2025-03-14,IDA-DI,4122.781205,559\n",
    is_market_data=True,
    signs=("duration_business_days",),
    doubts=(none_is("index", index_named, "a debenture index (expected IDA-DI or IDA-IPCA)"),),
)
