"""Realised defaults by rating, and the transition matrices of single years."""

import datetime
import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds.default_rates import default_rates
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, RATING, Layout
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.table import Column, Table
from riskcore.feeds.tables.credit import HISTORY, MATRIX, read_cells, scale_name
from riskcore.feeds.text import key, shown, tidy
from riskcore.market.calendar import Calendars
from riskcore.market.periods import Period

_YEAR = "year cohort_year | ano"
_SCALE = "scale rating_scale | escala"
_OBLIGORS = "obligors issuers borrowers firms | devedores emissores tomadores clientes"
_DATED = Layout("dated rows", {"date": f"{DATE} month mes"}, ("date",))

_BY_PERIOD = Layout(
    "realised defaults",
    {
        "date": f"end_date period_end {DATE} data_final",
        "year": _YEAR,
        "rating": RATING,
        "obligors": _OBLIGORS,
        "defaults": "defaults defaulted | inadimplentes",
        "rate": "default_rate default_rate_pct default_rate_decimal | taxa_de_default "
        "taxa_de_inadimplencia",
        "months": "months horizon_months | meses prazo_meses",
        "scale": _SCALE,
    },
    ("date year", "rating", "defaults rate obligors"),
    accepts=lambda headers: "obligors" in map(key, headers) or _has_defaults_and_no_id(headers),
)
_BY_YEAR = Layout(
    "yearly default rates",
    {"year": _YEAR, "scale": _SCALE},
    ("year",),
    open_ended=True,
    accepts=lambda headers: (
        sum(map(bool, headers)) > 1
        and not _DATED.fits(headers)
        and not MATRIX.layout.candidates(headers)
        and not _BY_PERIOD.candidates(headers).keys() & {"rating", "obligors", "defaults"}
    ),
)
_YEARLY_MATRICES = Layout(
    "yearly transitions",
    {**MATRIX.layout.columns, "year": _YEAR, "obligors": _OBLIGORS, "scale": _SCALE},
    ("year", "from"),
    open_ended=True,
    accepts=lambda headers: sum(map(bool, headers)) > 3,
)

_LONGEST_MONTHS = 60
_LIKE_A_RATING = re.compile(r"([A-H]{1,3}|[BC]aa?|Aaa?)[-+1-3]?([-/].+)?|\d\d?", re.I)
_UNIT_IN_HEADER = re.compile(r"[\s_(\[]*(%|pct|percent|decimal|fraction)[)\]]?$", re.I)
_ALL_RATINGS = re.compile(r"(grand_)?total|all(_rat(ed|ings))?|todos|(investment|speculative).*")


@keyed_by("scale", "date", "rating")
class RealisedDefault(NamedTuple):
    scale: str
    date: datetime.date
    rating: str
    months: int
    rate: float
    obligors: int | None


@keyed_by("scale", "date", "from_rating", "to_rating", replaced_by=("scale", "date", "from_rating"))
class RealisedTransition(NamedTuple):
    scale: str
    date: datetime.date
    from_rating: str
    to_rating: str
    to_order: int
    share: float
    obligors: int | None


def read_by_period(table: Table, _: Calendars) -> list[Batch]:
    """A line for each period and rating, with counts or with a rate."""
    periods, obligors = _periods(table), _obligors(table)
    if table.has("defaults"):
        rates = _counted_rates(table, obligors)
    elif table.has("rate"):
        (rates,) = default_rates(table, ["rate"])
    else:
        raise RiskcoreError(f"{table.name}: needs a column for defaults or for default_rate")
    scales = _scales(table)
    rows = [
        (line, RealisedDefault(scale, period.end, rating, period.months, rate, count))
        for line, scale, period, rating, rate, count in zip(
            table.lines, scales, periods, table.names("rating"), rates, obligors, strict=True
        )
        if rate is not None and count != 0
    ]
    lengths = " or ".join(map(str, sorted({period.months for period in periods})))
    notes = [_scale_note(scales), f"each date ends a period of {lengths} month(s)"]
    return [_defaults(table, rows, notes)]


def read_by_year(table: Table, _: Calendars) -> list[Batch]:
    """A line for each year, and a column of rates for each rating. A blank is no observation."""
    columns = [at for at in table.others() if _holds_rates(table, at)]
    ratings = [tidy(_UNIT_IN_HEADER.sub("", table.headers[at])) for at in columns]
    if not ratings or "" in ratings or len({r.casefold() for r in ratings}) < len(ratings):
        raise RiskcoreError(f"{table.name}: needs one named column of rates for each rating")
    unknown = [rating for rating in ratings if not _LIKE_A_RATING.fullmatch(rating)]
    if unknown and not _is_named(table):
        raise RiskcoreError(
            f"{table.name}: has a line for each year, but {shown(unknown[0])} is no known rating. "
            "If every column holds default rates, give their scale with --name"
        )
    table.meanings |= {at: f"rate of {name}" for at, name in zip(columns, ratings, strict=True)}
    ends, scales = _year_ends(table), _scales(table)
    rows = [
        (line, RealisedDefault(scale, end, rating, 12, rate, None))
        for rating, rates in zip(ratings, default_rates(table, columns), strict=True)
        for line, scale, end, rate in zip(table.lines, scales, ends, rates, strict=True)
        if rate is not None
    ]
    return [_defaults(table, rows, [f"{_scale_note(scales)} ({', '.join(ratings)})"])]


def read_yearly_matrices(table: Table, _: Calendars) -> list[Batch]:
    """Rows in fractions, percent or counts. A year may lack some of them."""
    ratings, starts, matrix, unit = read_cells(table)
    if table.has("years") and set(table.numbers("years")) != {1}:
        raise RiskcoreError(f"{table.name}: a matrix for each year must have a horizon of one year")
    ends, scales, rows = _year_ends(table), _scales(table), []
    if len(set(ends)) == 1 and not (_is_named(table) or table.has("obligors")):
        raise RiskcoreError(
            f"{table.name}: could be the outcome of {ends[0].year} or a historical matrix. Give "
            "the outcome's scale with --name, or else remove the year column"
        )
    for line, scale, end, start, cells, given in zip(
        table.lines, scales, ends, starts, matrix, _obligors(table), strict=True
    ):
        total = sum(cells)
        count = round(total) if unit == "count" else given
        if total and count != 0:
            rows += [
                (line, RealisedTransition(scale, end, start, rating, at, cell / total, count))
                for at, (rating, cell) in enumerate(zip(ratings, cells, strict=True))
            ]
    if not rows:
        raise RiskcoreError(f"{table.name}: no row has any borrower")
    note = f"{_scale_note(scales)} ({', '.join(ratings)}), and the unit is {unit}"
    return [batch(table.name, YEARLY_MATRICES.format, rows, [note])]


def _defaults(table: Table, rows: list[tuple[int, RealisedDefault]], notes: list[str]) -> Batch:
    if not rows:
        raise RiskcoreError(f"{table.name}: no row has a default rate")
    return batch(table.name, _BY_PERIOD.title, rows, notes)


def _holds_rates(table: Table, column: int) -> bool:
    name = key(_UNIT_IN_HEADER.sub("", table.headers[column]))
    return bool(name) and not _ALL_RATINGS.fullmatch(name) and table.has_numbers(column)


def _has_defaults_and_no_id(headers: Sequence[str]) -> bool:
    """A rating history may mark its defaults in a column too."""
    has_defaults = bool(_BY_PERIOD.candidates(headers).keys() & {"defaults", "rate"})
    return has_defaults and "id" not in HISTORY.layout.candidates(headers)


def _names_borrowers(table: Table) -> Doubt | None:
    return Doubt("--key names borrowers", is_proof=True) if table.options.key else None


def _is_named(table: Table) -> bool:
    return bool(table.options.name or table.options.kind or table.has("scale"))


def _scales(table: Table) -> list[str]:
    if table.has("scale") and not table.options.name:
        return table.names("scale")
    return [scale_name(table)] * len(table)


def _scale_note(scales: Sequence[str]) -> str:
    return f"the scale is {', '.join(dict.fromkeys(scales))}"


def _whole(table: Table, column: Column, plausible: tuple[float, float]) -> list[int | None]:
    values = table.optional_numbers(column, plausible, whole=True)
    for row, value in enumerate(values):
        if value is not None and value % 1:
            raise table.error(row, f"{table.header(column)} is {value:g}, not a whole number")
    return [None if value is None else int(value) for value in values]


def _obligors(table: Table) -> list[int | None]:
    return _whole(table, "obligors", (0, 1e9)) if table.has("obligors") else [None] * len(table)


def _year_ends(table: Table) -> list[date]:
    years = table.required("year", _whole(table, "year", (1900, 2199)))
    return [date(year, 12, 31) for year in years]


def _periods(table: Table) -> list[Period]:
    """Twelve months to each date, unless a column says otherwise or the dates leave it in doubt."""
    ends = table.dates("date") if table.has("date") else _year_ends(table)
    if all(end.day == 1 for end in ends):
        raise table.error(
            0, f"{ends[0]} could start its period or end it. Date each period by its last day"
        )
    if table.has("months"):
        months = table.required("months", _whole(table, "months", (1, _LONGEST_MONTHS)))
        return list(map(Period, ends, months))
    periods = [Period(end, 12) for end in ends]
    for earlier, later in pairwise(sorted(set(zip(_scales(table), periods, strict=True)))):
        if earlier[0] == later[0] and (later[1].end - earlier[1].end).days < 350:
            raise table.error(
                periods.index(later[1]),
                f"{later[1].end} is under a year after {earlier[1].end}. Add a months column with "
                "the length of each period",
            )
    return periods


def _counted_rates(table: Table, obligors: Sequence[int | None]) -> list[float | None]:
    if not table.has("obligors"):
        raise RiskcoreError(f"{table.name}: counts of defaults need a column for obligors")
    defaults = table.required("defaults", _whole(table, "defaults", (0, 1e9)))
    counts = table.required("obligors", list(obligors))
    for row, (defaulted, count) in enumerate(zip(defaults, counts, strict=True)):
        if defaulted > count:
            raise table.error(row, f"there are {defaulted:,} defaults among {count:,} obligors")
    return [d / count if count else None for d, count in zip(defaults, counts, strict=True)]


DEFAULTS = TableKind(
    name="defaults",
    layout=_BY_PERIOD,
    read=read_by_period,
    example="date,rating,obligors,defaults\n2024-12-31,A,800,4\n2024-12-31,B,350,14\n",
    is_market_data=False,
    signs=("defaults", "rate", "obligors"),
    doubts=(_names_borrowers,),
)
DEFAULT_RATES = TableKind(
    name="default-rates",
    layout=_BY_YEAR,
    read=read_by_year,
    example="year,A,B\n2023,0.5%,4%\n2024,0.7%,5.5%\n",
    is_market_data=False,
    stored_as=_BY_PERIOD.title,
)
YEARLY_MATRICES = TableKind(
    name="yearly-matrices",
    layout=_YEARLY_MATRICES,
    read=read_yearly_matrices,
    example="year,from,A,B,D\n2023,A,0.85,0.10,0.05\n2024,A,0.90,0.08,0.02\n",
    is_market_data=False,
    stored_as="yearly transition matrices",
)
