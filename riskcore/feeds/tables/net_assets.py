"""Each book's net assets, of which VaR is shown as a share: `date, portfolio, net_assets`."""

from riskcore.feeds.evidence import ignored_header, quantity_held
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import DATE, PORTFOLIO, Layout
from riskcore.feeds.rows import Batch, batch
from riskcore.feeds.statement import NetAssets
from riskcore.feeds.table import Table
from riskcore.market.calendar import Calendars

# Neither PL, which is also profit and loss, nor NAV, which is often that of one share.
HEADERS = "net_assets total_net_assets | patrimonio_liquido patrimonio patliq"
PLAUSIBLE = (0.01, 1e15)
LAYOUT = Layout(
    "net assets",
    {"date": DATE, "portfolio": PORTFOLIO, "net_assets": HEADERS},
    ("date", "portfolio", "net_assets"),
)


def read(table: Table, _: Calendars) -> list[Batch]:
    amounts = table.numbers("net_assets", PLAUSIBLE, whole=True)
    rows = table.build(NetAssets, table.names("portfolio"), table.market_dates("date"), amounts)
    return [batch(table.name, LAYOUT.title, rows)]


KIND = TableKind(
    name="net-assets",
    layout=LAYOUT,
    read=read,
    example="date,portfolio,net_assets\n2025-03-13,rates,51200300.25\n2025-03-14,rates,51350120.50\n",
    is_market_data=False,
    doubts=(
        quantity_held,
        ignored_header("pnl|p_l|profit.*|resultado.*", "actual P&L"),
        ignored_header("instrument|instrumento|ticker|ativo|papel", "positions"),
    ),
)
