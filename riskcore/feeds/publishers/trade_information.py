"""B3's TradeInformationConsolidated file, of which DI1 and DAP settlements are read."""

from copy import copy
from functools import partial

from riskcore.errors import RiskcoreError
from riskcore.feeds import quotes
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import Layout, top_rows
from riskcore.feeds.rows import Batch, batch
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, shown
from riskcore.feeds.units import yearly, yields
from riskcore.market.calendar import Calendars

_COLUMNS = {"date": "rptdt", "ticker": "tckrsymb", "pu": "adjstdqt", "rate": "adjstdqttax"}
_LAYOUT = Layout("B3's trade information", _COLUMNS, tuple(_COLUMNS))


def read(table: Table, calendars: Calendars) -> list[Batch]:
    status = next(top_rows(table.sheet))[1][0]
    if key(status).startswith("status") and not key(status).endswith("final"):
        raise RiskcoreError(f"{table.name}: is not the final file of its day ({shown(status)})")
    settled = zip(table.cells("ticker"), table.cells("pu"), strict=True)
    table.keep(
        [bool(pu and quotes.FUTURE_TICKER.fullmatch(str(ticker))) for ticker, pu in settled],
        "of other instruments",
    )
    are_dap = [str(ticker).startswith("DAP") for ticker in table.cells("ticker")]
    of_dap = [_read_dap(copy(table), are_dap, calendars)] if any(are_dap) else []
    table.keep([not is_dap for is_dap in are_dap], "of other instruments")
    rows = table.build(
        partial(quotes.settlement, calendars),
        table.market_dates("date"),
        table.texts("ticker"),
        [None] * len(table),
        table.numbers("pu", quotes.DI1_PRICES),
        yields(table, "rate"),
    )
    return [batch(table.name, KIND.format, rows), *of_dap]


def _read_dap(table: Table, are_dap: list[bool], calendars: Calendars) -> Batch:
    table.keep(are_dap, "of DI1")
    percents = table.optional_numbers("rate", (-99, 500), percent=True)
    rows = table.build(
        partial(quotes.dap_settlement, calendars),
        table.market_dates("date"),
        table.texts("ticker"),
        [None] * len(table),
        table.numbers("pu", quotes.DAP_PRICES),
        [yearly(percent, "percent-year") if percent else None for percent in percents],
    )
    return batch(table.name, f"{KIND.format} (DAP)", rows)


KIND = TableKind(
    name="b3-trade-information",
    layout=_LAYOUT,
    read=read,
    example="RptDt,TckrSymb,AdjstdQt,AdjstdQtTax\n2025-02-03,DI1F27,76828.74,14.875\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="B3 trade information",
)
