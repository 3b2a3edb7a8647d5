"""Marks of debentures and CDBs: a user's table, and ANBIMA's daily file `dbYYMMDD.txt`."""

import re
from contextlib import suppress
from datetime import date
from statistics import median

from riskcore.errors import RiskcoreError
from riskcore.feeds.evidence import ignored_header, products_in
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, Layout
from riskcore.feeds.products import BONDS, FUTURES, STRIP_CODES
from riskcore.feeds.quotes import is_contract_code
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.tables.paper_terms import CODE, kind_named
from riskcore.feeds.text import key, shown
from riskcore.feeds.units import yearly
from riskcore.market.calendar import Calendars
from riskcore.market.catalogue import PaperMark, paper_mark

keyed_by("date", "code", "source")(PaperMark)

_USERS = Layout(
    "marks of private paper",
    {
        "date": DATE,
        "code": CODE,
        "indicative_rate_pct": "indicative_rate_pct rate_pct | taxa_indicativa",
        "pu": "pu",
        "kind": "kind",
    },
    ("date", "code", "indicative_rate_pct pu"),
    from_flags=("date",),
)
_ANBIMA_COLUMNS = {
    "code": "| codigo",
    "terms": "| indice_correcao",
    "repricing": "| repac_venc",
    "indicative_rate_pct": "| taxa_indicativa",
    "pu": "| pu",
}
_ANBIMA = Layout(
    "ANBIMA's debenture marks",
    {**_ANBIMA_COLUMNS, "date": f"{DATE} data_do_arquivo"},
    tuple(_ANBIMA_COLUMNS),
    from_flags=("date",),
)
_LISTED = {product.name for product in (*BONDS, *FUTURES)}
_SELIC_CODES = {bond.selic_code: bond.name for bond in BONDS} | dict.fromkeys(
    STRIP_CODES, "a federal bond's strip"
)
_LEAST_USUAL_PERCENT = 0.2
_KINDS_IN_TERMS = {
    "cdi_plus": r"di_\d.*",
    "pct_cdi": r".*_pct_do_di",
    "ipca_plus": r"ipca_.*",
    "fixed": r"pre.*",
    "igpm_plus": r"igp_?m.*",
}


def read_users(table: Table, _: Calendars) -> list[Batch]:
    return [_marks(table, "user", table.market_dates("date"), table.parsed("kind", kind_named))]


def read_anbima(table: Table, _: Calendars) -> list[Batch]:
    """A user who joins several days' files adds a column for the date."""
    days = table.market_dates("date") if table.has("date") else [_date_of(table)] * len(table)
    return [_marks(table, "anbima", days, table.parsed("terms", _kind_in_terms))]


def _marks(table: Table, source: str, days: list[date], kinds: list[str | None]) -> Batch:
    def mark(
        day: date, code: str, rate: float | None, pu: float | None, kind: str | None
    ) -> PaperMark | None:
        if rate is None and pu is None:
            return None
        return paper_mark(day, code, source, rate=rate, pu=pu, kind=kind or "")

    built = table.build(
        mark, days, table.texts("code"), _rates(table, source), _prices(table), kinds
    )
    if not (rows := [(line, row) for line, row in built if row]):
        raise RiskcoreError(f"{table.name}: has no rate and no PU")
    unmarked = len(built) - len(rows)
    notes = [f"{unmarked:,} row(s) with no rate and no PU were left out"] if unmarked else []
    return batch(table.name, table.layout.title, rows, notes)


def _rates(table: Table, source: str) -> list[float | None]:
    """As decimals. They are in percent, unless a user's header or `--unit` says otherwise."""
    field = "indicative_rate_pct"
    values = table.optional_numbers(field, (-90, 10_000), percent=True)
    header, given = key(table.header(field)), [value for value in values if value]
    has_signs = table.has_percent_signs(field)
    unit = "percent-year" if source == "anbima" or has_signs else table.options.unit
    if unit is None and re.search("pct|percent", header):
        unit = "percent-year"
    if unit is None and "decimal" in header:
        unit = "decimal-year"
    if unit is None and given and median(map(abs, given)) < _LEAST_USUAL_PERCENT:
        value = min(given, key=abs)
        raise table.error(
            values.index(value),
            f"{table.header(field)} is {value:g}, which could be {value:g}% or {100 * value:g}%. "
            "Give --unit percent-year or --unit decimal-year",
        )
    if unit not in (None, "percent-year", "decimal-year"):
        raise RiskcoreError(f"{table.name}: marks of private paper cannot be in {unit}")
    return [None if value is None else yearly(value, unit or "percent-year") for value in values]


def _prices(table: Table) -> list[float | None]:
    has_signs = table.has_percent_signs("pu")
    if has_signs or re.search("(^|_)(pct|percent)", key(table.header("pu"))):
        raise RiskcoreError(
            f"{table.where}: {table.header('pu')} is a percentage. Give one unit's price in BRL"
        )
    return table.optional_numbers("pu", (0, 1e13))


def _date_of(table: Table) -> date:
    """The file holds no date: only its name does."""
    named, given = None, table.options.day
    if match := re.search(r"(?<![a-z])db(\d\d)(\d\d)(\d\d)(?!\d)", table.sheet.stem.lower()):
        with suppress(ValueError):
            named = date(2000 + int(match[1]), int(match[2]), int(match[3]))
    if named and given and named != given:
        raise RiskcoreError(f"{table.name}: its name says {named}, but --date is {given}")
    if day := named or given:
        return day
    raise RiskcoreError(
        f"{table.name}: ANBIMA's debenture file is dated by its name alone. "
        "Name it like db250211.txt, or give --date"
    )


def _kind_in_terms(cell: Cell) -> str | None:
    words = key(str(cell))
    return next((k for k, pattern in _KINDS_IN_TERMS.items() if re.fullmatch(pattern, words)), None)


def _of_listed_products(table: Table) -> Doubt | None:
    """A paper's code may look like a future's, such as ENGF27 or ABC12, but not every one will."""
    for at in (table.positions["code"], *table.others()):
        for product, row, is_code in products_in(table, at):
            if product in _LISTED and (is_code or at == table.positions["code"]):
                seen = f"{table.header(at)} is {shown(table.cells(at)[row])}"
                is_proof = at == table.positions["code"]
                return Doubt(f"{seen}, which is of {product}", row, is_proof=is_proof)
    for row, code in enumerate(map(str, table.cells("code"))):
        if code in _SELIC_CODES:
            seen = f"{table.header('code')} is {code}"
            return Doubt(
                f"{seen}, which is SELIC's code of {_SELIC_CODES[code]}", row, is_proof=True
            )
    codes = set(map(str, table.cells("code")))
    if all(map(is_contract_code, codes)) or len(list(products_in(table, "code"))) == len(codes):
        return Doubt("its codes look like those of futures")
    return None


MARKS = TableKind(
    name="paper-marks",
    layout=_USERS,
    read=read_users,
    example="date,code,indicative_rate_pct\n2025-03-14,ALFA11,1.1025\n2025-03-14,BETA12,7.9041\n",
    is_market_data=True,
    doubts=(
        _of_listed_products,
        ignored_header(
            "bond(_type)?|(tipo_)?titulo|indicative_rate_decimal|tx_indicativas", "bond marks"
        ),
        ignored_header("amorti.*", "amortisations"),
        ignored_header("repac_venc|indice_correcao", _ANBIMA.title),
    ),
)
ANBIMA = TableKind(
    name="anbima-debentures",
    layout=_ANBIMA,
    read=read_anbima,
    example="Data do arquivo,Codigo,Repac./Venc.,Indice/Correcao,Taxa Indicativa,PU\n"
    "14/03/2025,ALFA11,15/03/2029,DI + 1.25%,1.1025,1064.125031\n",
    is_market_data=True,
    is_publishers=True,
)
