"""IPCA and ANBIMA's projections of it, in users' own tables."""

import re
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds import series
from riskcore.feeds.dates import MONTHS
from riskcore.feeds.evidence import ignored_header, own_name
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import Layout
from riskcore.feeds.rows import Batch, IpcaIndex, IpcaProjection, batch
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, shown
from riskcore.market.calendar import Calendars
from riskcore.market.holidays import LAST_YEAR
from riskcore.market.ipca import add_months

FIRST_MONTH = date(1994, 12, 1)
LEVELS = (900.0, 1e6)
"""Of the index since `FIRST_MONTH`, when it stood at 1,016."""

_MONTH = (
    "month reference_month ref_month period | "
    "mes mes_referencia mes_de_referencia mes_ano ano_mes competencia periodo"
)
_IPCA = Layout(
    "the IPCA index",
    {
        "month": _MONTH,
        "index": "index ipca_index index_level level ipca | numero_indice indice indice_ipca",
        "release_date": "release_date release released published publication_date | "
        "data_de_divulgacao data_divulgacao divulgacao data_de_publicacao publicacao",
    },
    ("month", "index"),
)
_PROJECTIONS = Layout(
    "IPCA projections",
    {
        "month": _MONTH,
        "first_used": "first_used valid_from effective_date | "
        "data_de_validade data_validade validade inicio_de_vigencia vigencia",
        "projection_pct": "projection_pct projection projection_decimal forecast_pct forecast | "
        "projecao projecao_pct projecao_ipca",
    },
    ("month", "first_used", "projection_pct"),
)
_OTHER_INDEX = re.compile(
    r"(?:^|_)(igp_?(?:m|di|10)?|inpc|incc|ipca_?(?:15|e)|ipc|cpi|ima|ida)(?:_|$)"
)


def _ipca_index(month: date, level: float, released: date | None) -> IpcaIndex:
    if released and not add_months(month, 1) <= released < add_months(month, 4):
        raise RiskcoreError(
            f"the IPCA of {month:%Y-%m} cannot have been released on {released} "
            "(expected a day of the next month)"
        )
    return IpcaIndex(month, level, released)


def _read_ipca(table: Table, _: Calendars) -> list[Batch]:
    recent = [month >= FIRST_MONTH for month in _months(table)]
    notes = table.keep(recent, f"before {FIRST_MONTH:%Y-%m}")
    written = [str(cell) not in ("", "...") for cell in table.cells("index")]
    notes += table.keep(written, "with no index")
    released = table.optional_dates("release_date")
    rows = table.build(_ipca_index, _months(table), table.numbers("index", LEVELS), released)
    if undated := released.count(None):
        notes.append(f"{undated:,} month(s) with no release date count from the next month's 15th")
    return [batch(table.name, IPCA.format, rows, notes)]


def _read_projections(table: Table, _: Calendars) -> list[Batch]:
    def projection(month: date, first_used: date, inflation: float) -> IpcaProjection:
        if not add_months(month, -3) <= first_used < add_months(month, 2):
            raise RiskcoreError(f"{first_used} is too far from {month:%Y-%m} to project that month")
        return IpcaProjection(month, first_used, inflation)

    columns = _months(table), table.market_dates("first_used"), _inflation(table)
    return [batch(table.name, PROJECTIONS.format, table.build(projection, *columns))]


def _inflation(table: Table) -> list[float]:
    """A month's, as a decimal. It is written in percent, unless the header says otherwise."""
    header = table.header("projection_pct")
    if "decimal" in key(header):
        return table.numbers("projection_pct", (-0.03, 0.05))
    percents = table.numbers("projection_pct", (-3, 5), percent=True)
    has_signs = table.has_percent_signs("projection_pct")
    finer = [value for value in percents if round(value, 2) != value]
    if finer and max(map(abs, percents)) < 0.05 and not has_signs:
        raise table.error(
            percents.index(finer[0]),
            f"{header} is {finer[0]:g}, which looks like a decimal and not a percent. "
            "Write 0.46% as 0.46, or head the column projection_decimal",
        )
    return [round(value / 100, 12) for value in percents]


def _months(table: Table) -> list[date]:
    """First days, from the likes of 2025-03, 03/2025, mar/25 and 202503, or from whole dates."""
    if not any(map(month_in, dict.fromkeys(table.cells("month")))):
        return [day.replace(day=1) for day in _whole_dates(table)]

    def parse(cell: Cell) -> date:
        if month := month_in(cell):
            return month
        raise RiskcoreError(f"{shown(cell) or 'a blank'} is not a month (expected such as 2025-03)")

    return table.parsed("month", parse)


def _whole_dates(table: Table) -> list[date]:
    days = table.dates("month")
    for row, day in enumerate(days):
        if 1 < day.day < 28:
            problem = f"{day} is neither the start nor the end of a month. Write it as {day:%Y-%m}"
            raise table.error(row, problem)
    return days


def month_in(cell: Cell) -> date | None:
    """The first day of the month that `cell` names without a day."""
    text = key(str(cell).removesuffix(".0")).replace("_de_", "_")
    if match := re.fullmatch(r"(\d{4})(?:_m?|m|(?=\d\d))(\d\d?|[a-z]+)", text):
        year, month = match.groups()
    elif match := re.fullmatch(r"(\d\d?(?=_\d{4})|[a-z]+)_?(\d\d|\d{4})", text):
        month, year = match.groups()
    else:
        return None
    number = int(month) if month.isdigit() else MONTHS.get(month, 0)
    full = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000)
    return date(full, number, 1) if 1 <= number <= 12 and 1970 <= full <= LAST_YEAR else None


def _of_another_index(table: Table) -> Doubt | None:
    """An ignored column of another index does no harm where IPCA's own is named."""
    read = [table.headers[at] for at in table.meanings]
    if any("ipca" in key(header) and not _OTHER_INDEX.search(key(header)) for header in read):
        return None
    texts = (str(cell) for at in table.others() for cell in dict.fromkeys(table.cells(at)))
    for text in (table.sheet.stem, *table.headers, *texts):
        if found := _OTHER_INDEX.search(key(text)):
            return Doubt(f"{shown(text)} tells of {found[1].upper().replace('_', '-')}")
    return None


def _is_named_otherwise(table: Table) -> Doubt | None:
    """Any monthly level has these columns, and a projected one must not count as published."""
    name = own_name(table)
    if re.search("proje[ct]|forecast|previs", name):
        return Doubt("its name tells of projections")
    if other := table.options.series or ("ipca" not in name and series.named_in(name)):
        return Doubt(f"it is named as {other}", suggests="--as series")
    return None


IPCA = TableKind(
    name="ipca",
    layout=_IPCA,
    read=_read_ipca,
    example="month,index,release_date\n2024-12,7100.50,2025-01-10\n2025-01,7111.86,2025-02-11\n",
    is_market_data=True,
    doubts=(
        _of_another_index,
        _is_named_otherwise,
        ignored_header(
            "first_used|(data_(de_)?)?validade|(proje[ct]|forecast).*", _PROJECTIONS.title
        ),
    ),
    stored_as="IPCA index",
)
PROJECTIONS = TableKind(
    name="ipca-projections",
    layout=_PROJECTIONS,
    read=_read_projections,
    example="month,first_used,projection_pct\n2025-02,2025-02-17,1.35\n",
    is_market_data=True,
    signs=("projection_pct",),
    doubts=(_of_another_index,),
)
