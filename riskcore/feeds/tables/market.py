"""Market data in users' own tables: settlements, zero curves, bond marks, options and meetings."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from functools import partial

from riskcore.errors import RiskcoreError
from riskcore.feeds import quotes, series
from riskcore.feeds.evidence import ignored_header, none_is, other_product, products_in
from riskcore.feeds.indexed_rates import rates_of
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, MATURITY, Layout
from riskcore.feeds.names import bond_named, split_name
from riskcore.feeds.products import BONDS, DAP, DI1, FUTURES, Product
from riskcore.feeds.rows import FIXED_RATE, Batch, CopomMeeting, Observation, ZeroRate, batch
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
_DAP_SETTLEMENTS = replace(_SETTLEMENTS, title="DAP settlements")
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
        f"taxa_indicativa taxa_indicativa_decimal tx_indicativa tx_indicativas {_RATE} "
        "taxa_indicativa",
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

_BONDS: dict[str, str | None] = {key(bond.name).replace("_", ""): bond.name for bond in BONDS}
_BONDS["ntnd"] = None
_SIDES = {"call": True, "c": True, "compra": True} | dict.fromkeys(
    ("put", "p", "v", "venda"), False
)


def read_settlements(table: Table, calendars: Calendars) -> list[Batch]:
    """DI1's, and DAP's where the commodity or the code says so."""
    notes = _keep_commodities(table)
    are_dap = [future is DAP for future in _futures(table)]
    of_dap = []
    if any(are_dap):
        rest = copy(table)
        rest.keep(are_dap, "of DI1")
        of_dap = read_dap_settlements(rest, calendars)
        table.keep([not is_dap for is_dap in are_dap], "of DAP")
    rows = table.build(
        partial(quotes.settlement, calendars),
        table.market_dates("date"),
        table.parsed("contract_code", str),
        table.optional_dates("maturity"),
        table.optional_numbers("settlement_pu", (1_000, quotes.DI1_PRICES[1])),
        yields(table, "settlement_rate_pct"),
    )
    return [batch(table.name, _SETTLEMENTS.title, rows, notes), *of_dap]


def read_dap_settlements(table: Table, calendars: Calendars) -> list[Batch]:
    notes = _keep_commodities(table)
    settle = partial(quotes.dap_settlement, calendars)
    days, prices = (
        table.market_dates("date"),
        table.optional_numbers("settlement_pu", quotes.DAP_PRICES),
    )
    named = days, table.parsed("contract_code", str), table.optional_dates("maturity")
    expiries = [row.maturity for _, row in table.build(partial(settle, pu=None, rate=0.0), *named)]
    rates = rates_of(table, "settlement_rate_pct", [DAP.name] * len(table), days, expiries)
    # Beside a price, a rate of 0 stands for none.
    rates = [None if pu and not rate else rate for pu, rate in zip(prices, rates, strict=True)]
    return [
        batch(table.name, _DAP_SETTLEMENTS.title, table.build(settle, *named, prices, rates), notes)
    ]


def _keep_commodities(table: Table) -> list[str]:
    if not table.has("commodity"):
        return []
    return table.keep([bool(future) for future in _futures(table)], "of other commodities")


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
        if name in _BONDS:
            return _BONDS[name]
        known = ", ".join(bond.name for bond in BONDS)
        raise RiskcoreError(f"{shown(cell) or 'a blank'} is not a bond (expected {known})")

    notes = table.keep([bool(name) for name in table.parsed("bond", kind)], "of NTN-D")
    rates = table.optional_numbers("indicative_rate_decimal", percent=True)
    rated = zip(table.parsed("bond", kind), rates, strict=True)
    notes += table.keep(
        [name in FIXED_RATE or rate is not None for name, rate in rated],
        "of indexed bonds with no rate (a price alone does not give it)",
    )
    kinds = table.required("bond", table.parsed("bond", kind))
    days, maturities = table.market_dates("date"), table.market_dates("maturity")
    rows = table.build(
        partial(quotes.bond_mark, calendars),
        days,
        kinds,
        maturities,
        rates_of(table, "indicative_rate_decimal", kinds, days, maturities),
        _bond_prices(table, kinds),
    )
    return [batch(table.name, _BOND_MARKS.title, rows, notes)]


def _bond_prices(table: Table, kinds: Sequence[str]) -> list[float | None]:
    if set(kinds) <= set(FIXED_RATE):
        return table.optional_numbers("pu", quotes.BOND_PRICES)
    prices = table.optional_numbers("pu", quotes.INDEXED_PRICES)
    for row, (kind, price) in enumerate(zip(kinds, prices, strict=True)):
        if price and kind in FIXED_RATE and price > quotes.BOND_PRICES[1]:
            raise table.error(row, f"{price:,g} is no price of an {kind}. Check its decimal mark")
    return prices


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
    return [batch(table.name, INDEX.format, table.build(Observation, *columns, values))]


def read_meetings(table: Table, _: Calendars) -> list[Batch]:
    rows = table.build(CopomMeeting, table.market_dates("decision_date"))
    return [batch(table.name, _MEETINGS.title, rows)]


def _futures(table: Table) -> list[Product | None]:
    """Each row's future, where its commodity or its code names one."""

    def of_commodity(cell: Cell) -> Product | None:
        return next((each for each in FUTURES if str(cell).upper().startswith(each.name)), None)

    if table.has("commodity"):
        return table.parsed("commodity", of_commodity)
    return table.parsed("contract_code", lambda cell: split_name(str(cell))[0])


def _is_di1(commodity: str) -> bool:
    return commodity.upper().startswith("DI1")


def _not_di1(table: Table) -> Doubt | None:
    """A commodity column picks out the DI1 rows. Without one, codes must tell any of DAP."""
    if table.has("commodity"):
        return none_is("commodity", _is_di1, "DI1")(table)
    if set(_futures(table)) == set(FUTURES):
        return None
    no_contract = none_is(
        "contract_code", quotes.is_contract_code, "a contract (expected a code such as DI1F27)"
    )
    return no_contract(table) or other_product("DI1")(table)


def _not_dap(table: Table) -> Doubt | None:
    """It has the columns of DI1, so something must name DAP. With DI1 in it, it is DI1's table."""
    futures = _futures(table)
    if DI1 in futures:
        return Doubt("it has a contract of DI1", futures.index(DI1), is_proof=True)
    if table.has("commodity"):
        return None if DAP in futures else Doubt("no commodity is DAP", is_proof=True)
    columns = range(len(table.headers))
    is_named = any(name == DAP.name for at in columns for name, _, _ in products_in(table, at))
    titles = key(" ".join((table.sheet.stem, *(table.headers[at] for at in table.meanings))))
    if not (is_named or table.options.kind or re.search("(^|_)dap(_|$)", titles)):
        return Doubt("nothing in it names DAP", is_proof=True)
    is_code = partial(quotes.is_contract_code, product=DAP)
    no_contract = none_is("contract_code", is_code, "a contract (expected a code such as DAPK35)")
    return no_contract(table) or other_product(DAP.name)(table)


def _of_bonds(table: Table) -> Doubt | None:
    """With maturities and no contract codes, only the other headers tell DI1 from a bond."""
    headers = r"bond(_type)?|.*titulo|isin|issuer|emissor|.*indicativ.*|.*_manha"
    return None if table.has("contract_code") else ignored_header(headers, "bonds")(table)


def _is_bond(name: str) -> bool:
    return bool(bond_named(name)) or key(name).replace("_", "") in _BONDS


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
DAP_SETTLEMENTS = TableKind(
    name="dap-settlements",
    layout=_DAP_SETTLEMENTS,
    read=read_dap_settlements,
    example="date,contract_code,maturity,settlement_pu,settlement_rate_pct\n"
    "2021-04-23,DAPK35,2035-05-15,59369.91,3.79\n",
    is_market_data=True,
    signs=SETTLEMENTS.signs,
    doubts=(_not_dap, *SETTLEMENTS.doubts[1:]),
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
    doubts=(none_is("bond", _is_bond, "a bond (expected LTN, NTN-B or the like)"),),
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
