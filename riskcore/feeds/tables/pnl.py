"""The P&L that each book really made: `date, portfolio, pnl`."""

from riskcore.feeds.evidence import products_in, quantity_held
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, PORTFOLIO, Layout
from riskcore.feeds.rows import ActualPnl, Batch, batch
from riskcore.feeds.table import Table
from riskcore.market.calendar import Calendars

LAYOUT = Layout(
    "actual P&L",
    {
        "date": DATE,
        "portfolio": PORTFOLIO,
        "pnl": "actual_pnl pnl p_l actual profit_and_loss | resultado_efetivo resultado",
    },
    ("date", "portfolio", "pnl"),
    from_flags=("portfolio",),
)


def read(table: Table, _: Calendars) -> list[Batch]:
    columns = table.names("portfolio"), table.market_dates("date"), table.numbers("pnl")
    return [batch(table.name, LAYOUT.title, table.build(ActualPnl, *columns))]


def _lists_holdings(table: Table) -> Doubt | None:
    """A statement may give each holding's result, beside its instrument and quantity."""
    names_instruments = any(any(products_in(table, at)) for at in table.others())
    return quantity_held(table) if names_instruments else None


KIND = TableKind(
    name="pnl",
    layout=LAYOUT,
    read=read,
    example="date,portfolio,pnl\n2025-03-13,rates,-1520.75\n2025-03-14,rates,980.10\n",
    is_market_data=False,
    doubts=(_lists_holdings,),
)
