"""Market data in users' own tables: settlements, zero curves, bond marks, options and meetings."""

from datetime import date
from functools import partial

from riskcore.errors import RiskcoreError
from riskcore.feeds import quotes, series
from riskcore.feeds.evidence import ignored_header, none_is, other_product
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, MATURITY, Layout
from riskcore.feeds.names import bond_named
from riskcore.feeds.rows import Batch, CopomMeeting, Observation, ZeroRate, batch
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, shown
from riskcore.feeds.units import yields
from riskcore.market.calendar import Calendars
from riskcore.market.curve import LONGEST_TENOR

_RATE = "rate_pct rate_decimal rate yield | taxa taxa_pct taxa_aa taxa_pct_aa"

_SETTLEMENTS = Layout(
    "DI1 settlements",
    {
        "date": DATE,
        "contract_code": "contract_code contract ticker symbol code maturity_code | "
        "contrato codigo codigo_do_contrato codigo_contrato codigo_de_vencimento",
        "maturity": MATURITY,
        "settlement_pu": "settlement_pu settlement_price settlement pu price | pu_de_ajuste "
        "pu_ajuste preco_de_ajuste preco_ajuste preco_de_ajuste_atual ajuste_atual ajuste preco",
        "settlement_rate_pct": "settlement_rate_pct settlement_rate | taxa_de_ajuste taxa_ajuste "
        f"taxa_de_ajuste_pct taxa_ajuste_pct {_RATE.replace('|', '')}",
        "commodity": "commodity | mercadoria",
    },
    ("date", "contract_code maturity", "settlement_pu settlement_rate_pct"),
)
_ZERO_CURVE = Layout(
    "zero curves",
    {
        "date": DATE,
        "business_days": "business_days bdays biz_days | dias_uteis du prazo_du prazo_dias_uteis",
        "rate_pct": f"zero_rate_pct zero_rate r_252 {_RATE}",
    },
    ("date", "business_days", "rate_pct"),
)
_BOND_MARKS = Layout(
    "bond marks",
    {
        "date": DATE,
        "bond": "bond bond_type | titulo tipo_titulo tipo_de_titulo papel",
        "maturity": MATURITY,
        "indicative_rate_decimal": "indicative_rate_decimal indicative_rate_pct indicative_rate "
        f"{_RATE} taxa_indicativa taxa_indicativa_decimal tx_indicativa tx_indicativas",
        "pu": "pu price | preco preco_unitario",
    },
    ("date", "bond", "maturity", "indicative_rate_decimal pu"),
)
_OPTIONS = Layout(
    "IDI options",
    {
        "date": DATE,
        "type": "type option_type call_put | tipo tipo_de_opcao",
        "expiry": MATURITY,
        "strike": "strike strike_price | exercicio preco_de_exercicio preco_exercicio",
        "premium": "premium settlement_premium price | premio premio_de_referencia preco",
    },
    ("date", "type", "expiry", "strike", "premium"),
)
_INDEX = Layout(
    "the IDI index",
    {"date": DATE, "index": "index | indice", "value": "value level | valor"},
    ("date", "index", "value"),
)
_MEETINGS = Layout(
    "Copom meetings",
    {"decision_date": "decision_date decision | data_da_decisao data_decisao decisao"},
    ("decision_date",),
)

_BONDS = {"ltn": "LTN", "ntnf": "NTN-F"}
_OTHER_BONDS = ("lft", "ntnb", "ntnbprincipal", "ntnc", "ntnd")
_SIDES = {"call": True, "c": True, "compra": True} | dict.fromkeys(
    ("put", "p", "v", "venda"), False
)


def read_settlements(table: Table, calendars: Calendars) -> list[Batch]:
    notes = []
    if table.has("commodity"):
        is_di1 = [_is_di1(str(cell)) for cell in table.cells("commodity")]
        notes = table.keep(is_di1, "of other commodities")
    rows = table.build(
        partial(quotes.settlement, calendars),
        table.market_dates("date"),
        table.parsed("contract_code", str),
        table.optional_dates("maturity"),
        table.optional_numbers("settlement_pu", (1_000, quotes.DI1_PRICES[1])),
        yields(table, "settlement_rate_pct"),
    )
    return [batch(table.name, _SETTLEMENTS.title, rows, notes)]


def read_zero_curve(table: Table, _: Calendars) -> list[Batch]:
    def point(day: date, tenor: float, rate: float) -> ZeroRate:
        if tenor % 1:
            raise RiskcoreError(f"{tenor:g} is not a whole number of business days")
        return ZeroRate(day, int(tenor), rate)

    tenors = table.numbers("business_days", (1, LONGEST_TENOR), whole=True)
    rates = table.required("rate_pct", yields(table, "rate_pct"))
    rows = table.build(point, table.market_dates("date"), tenors, rates)
    return [batch(table.name, _ZERO_CURVE.title, rows)]


def read_bond_marks(table: Table, calendars: Calendars) -> list[Batch]:
    def kind(cell: Cell) -> str | None:
        name = key(str(cell)).replace("_", "")
        if name not in _BONDS and name not in _OTHER_BONDS:
            raise RiskcoreError(f"{shown(cell) or 'a blank'} is not a bond (expected LTN or NTN-F)")
        return _BONDS.get(name)

    notes = table.keep([bool(name) for name in table.parsed("bond", kind)], "of indexed bonds")
    rows = table.build(
        partial(quotes.bond_mark, calendars),
        table.market_dates("date"),
        table.parsed("bond", kind),
        table.market_dates("maturity"),
        yields(table, "indicative_rate_decimal"),
        table.optional_numbers("pu", quotes.BOND_PRICES),
    )
    return [batch(table.name, _BOND_MARKS.title, rows, notes)]


def read_options(table: Table, calendars: Calendars) -> list[Batch]:
    def is_call(cell: Cell) -> bool:
        if key(str(cell)) not in _SIDES:
            raise RiskcoreError(f"{table.header('type')} is {shown(cell)} (expected call or put)")
        return _SIDES[key(str(cell))]

    rows = table.build(
        partial(quotes.option_quote, calendars),
        table.market_dates("date"),
        table.parsed("type", is_call),
        table.market_dates("expiry"),
        table.numbers("strike", (10_000, 1e8)),
        table.numbers("premium", (0, 1e7)),
    )
    return [batch(table.name, _OPTIONS.title, rows)]


def read_index(table: Table, _: Calendars) -> list[Batch]:
    def base(cell: Cell) -> str:
        name = series.named_in(str(cell)) or ""
        if not name.startswith("IDI"):
            raise RiskcoreError(f"{shown(cell)} is not an index (expected IDI2003 or IDI2009)")
        return name

    columns = table.parsed("index", base), table.market_dates("date")
    values = table.numbers("value", series.SERIES["IDI2009"].plausible)
    return [batch(table.name, "IDI index", table.build(Observation, *columns, values))]


def read_meetings(table: Table, _: Calendars) -> list[Batch]:
    rows = table.build(CopomMeeting, table.market_dates("decision_date"))
    return [batch(table.name, _MEETINGS.title, rows)]


def _is_di1(commodity: str) -> bool:
    return commodity.upper().startswith("DI1")


def _not_di1(table: Table) -> Doubt | None:
    """A commodity column picks out the DI1 rows. Without one, every row must be of DI1."""
    if table.has("commodity"):
        return none_is("commodity", _is_di1, "DI1")(table)
    no_contract = none_is(
        "contract_code", quotes.is_contract_code, "a contract (expected a code such as DI1F27)"
    )
    return no_contract(table) or other_product("DI1")(table)


def _of_bonds(table: Table) -> Doubt | None:
    """With maturities and no contract codes, only the other headers tell DI1 from a bond."""
    headers = r"bond(_type)?|.*titulo|isin|issuer|emissor|.*indicativ.*|.*_manha"
    return None if table.has("contract_code") else ignored_header(headers, "bonds")(table)


def _is_bond(name: str) -> bool:
    return bool(bond_named(name)) or key(name).replace("_", "") in _OTHER_BONDS


def _is_daily(table: Table) -> Doubt | None:
    """A daily table may carry the date of the next decision beside its own."""
    decisions = table.cells("decision_date")
    dated = [at for at in table.others() if key(table.headers[at]) in DATE.split()]
    if dated and len(set(decisions)) < len(decisions):
        return Doubt(f"it repeats a decision for several values of {table.header(dated[0])}")
    return None


SETTLEMENTS = TableKind(
    name="settlements",
    layout=_SETTLEMENTS,
    read=read_settlements,
    example="date,contract_code,maturity,settlement_pu,settlement_rate_pct\n"
    "2025-02-03,DI1F27,2027-01-04,76828.74,14.875\n",
    is_market_data=True,
    signs=("contract_code", "maturity"),
    doubts=(
        _not_di1,
        ignored_header("strike(_price)?|(preco_(de_)?)?exercicio|premium|premio", "options"),
        _of_bonds,
    ),
)
ZERO_CURVE = TableKind(
    name="zero-curve",
    layout=_ZERO_CURVE,
    read=read_zero_curve,
    example="date,business_days,rate_pct\n2025-03-14,21,14.16\n2025-03-14,252,14.75\n",
    is_market_data=True,
    doubts=(other_product("DI1"),),
)
BOND_MARKS = TableKind(
    name="bond-marks",
    layout=_BOND_MARKS,
    read=read_bond_marks,
    example="date,bond,maturity,indicative_rate_decimal,pu\n"
    "2024-07-05,LTN,2030-01-01,0.12145,535.279902\n",
    is_market_data=True,
    signs=("bond",),
    doubts=(none_is("bond", _is_bond, "a bond (expected LTN or NTN-F)"),),
)
OPTIONS = TableKind(
    name="options",
    layout=_OPTIONS,
    read=read_options,
    example="date,type,expiry,strike,premium\n2025-03-14,call,2027-01-04,531000,1210.55\n",
    is_market_data=True,
    signs=("strike",),
)
INDEX = TableKind(
    name="idi-index",
    layout=_INDEX,
    read=read_index,
    example="date,index,value\n2025-03-14,IDI2009,420000.55\n",
    is_market_data=True,
    doubts=(none_is("index", series.named_in, "an index (expected IDI2003 or IDI2009)"),),
    stored_as="IDI index",
)
MEETINGS = TableKind(
    name="copom",
    layout=_MEETINGS,
    read=read_meetings,
    example="meeting,decision_date\n1,2031-01-29\n2,2031-03-19\n",
    is_market_data=True,
    doubts=(_is_daily,),
)
