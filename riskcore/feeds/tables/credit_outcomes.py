"""Realised defaults by rating, and the transition matrices of single years."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from riskcore.errors import RiskcoreError
from riskcore.feeds.layout import DATE, RATING, Layout
from riskcore.feeds.rows import Batch, RealisedDefault, RealisedTransition, batch
from riskcore.feeds.table import Column, Table
from riskcore.feeds.tables.credit import HISTORY, MATRIX, read_cells
from riskcore.feeds.text import key, shown, tidy
from riskcore.market.calendar import Calendars
from riskcore.market.periods import Period

_YEAR = "year cohort_year | ano"
_SCALE = "scale rating_scale | escala"
_OBLIGORS = "obligors issuers borrowers firms | devedores emissores tomadores clientes"
_DATED = Layout("dated rows", {"date": f"{DATE} month mes"}, ("date",))

BY_PERIOD = Layout(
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
    ("date year", "rating", "defaults rate"),
    # A rating history may mark its defaults in a column too.
    accepts=lambda headers: "id" not in HISTORY.candidates(headers),
)
BY_YEAR = Layout(
    "yearly default rates",
    {"year": _YEAR, "scale": _SCALE},
    ("year",),
    open_ended=True,
    accepts=lambda headers: (
        sum(map(bool, headers)) > 1
        and not _DATED.fits(headers)
        and not BY_PERIOD.candidates(headers).keys() & {"rating", "obligors", "defaults"}
    ),
)
YEARLY_MATRICES = Layout(
    "yearly transitions",
    {**MATRIX.columns, "year": _YEAR, "obligors": _OBLIGORS, "scale": _SCALE},
    ("year", "from"),
    open_ended=True,
    accepts=lambda headers: sum(map(bool, headers)) > 3,
)

_LONGEST_MONTHS = 60
_LIKE_A_RATING = re.compile(r"([A-H]{1,3}|[BC]aa?|Aaa?)[-+1-3]?([-/].+)?|\d\d?", re.I)
_UNIT_IN_HEADER = re.compile(r"[\s_(\[]*(%|pct|percent|decimal|fraction)[)\]]?$", re.I)
_ALL_RATINGS = re.compile(r"(grand_)?total|all(_rat(ed|ings))?|todos|(investment|speculative).*")


def read_by_period(table: Table, _: Calendars) -> list[Batch]:
    """A line for each period and rating, with counts or with a rate."""
    periods, obligors = _periods(table), _obligors(table)
    if table.has("defaults"):
        rates = _counted_rates(table, obligors)
    else:
        (rates,) = _rates(table, ["rate"])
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
    is_named = table.options.name or table.has("scale")
    if not is_named and not any(map(_LIKE_A_RATING.fullmatch, ratings)):
        raise RiskcoreError(
            f"{table.name}: has a line for each year, and no column is a known rating. If it "
            "holds default rates, give their scale with --name"
        )
    ends, scales = _year_ends(table), _scales(table)
    rows = [
        (line, RealisedDefault(scale, end, rating, 12, rate, None))
        for rating, rates in zip(ratings, _rates(table, columns), strict=True)
        for line, scale, end, rate in zip(table.lines, scales, ends, rates, strict=True)
        if rate is not None
    ]
    return [_defaults(table, rows, [f"{_scale_note(scales)} ({', '.join(ratings)})"])]


def read_yearly_matrices(table: Table, _: Calendars) -> list[Batch]:
    """Rows in fractions, percent or counts. A year may lack some of them."""
    ratings, starts, matrix, unit = read_cells(table)
    if table.has("years") and set(table.numbers("years")) != {1}:
        raise RiskcoreError(f"{table.name}: a matrix for each year must have a horizon of one year")
    scales, rows = _scales(table), []
    for line, scale, end, start, cells, given in zip(
        table.lines, scales, _year_ends(table), starts, matrix, _obligors(table), strict=True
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
    return [batch(table.name, "yearly transition matrices", rows, [note])]


def _defaults(table: Table, rows: list[tuple[int, RealisedDefault]], notes: list[str]) -> Batch:
    if not rows:
        raise RiskcoreError(f"{table.name}: no row has a default rate")
    return batch(table.name, BY_PERIOD.title, rows, notes)


def _holds_rates(table: Table, column: int) -> bool:
    name = key(_UNIT_IN_HEADER.sub("", table.headers[column]))
    return bool(name) and not _ALL_RATINGS.fullmatch(name) and table.has_numbers(column)


def _scales(table: Table) -> list[str]:
    if table.has("scale") and not table.options.name:
        return table.names("scale")
    return [shown(tidy(table.options.name or "") or tidy(table.sheet.stem))] * len(table)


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


def _rates(table: Table, columns: Sequence[Column]) -> list[list[float | None]]:
    """Each column as fractions."""
    values = [table.optional_numbers(column, (0, 100), percent=True) for column in columns]
    given = [value for column in values for value in column if value]
    if _is_percent(table, columns, given):
        return [[None if v is None else round(v / 100, 14) for v in column] for column in values]
    for column, rates in zip(columns, values, strict=True):
        for row, rate in enumerate(rates):
            if rate and rate > 1:
                raise table.error(row, f"{table.header(column)} is {rate:g}, which is no fraction")
    return values


def _is_percent(table: Table, columns: Sequence[Column], values: Sequence[float]) -> bool:
    """What a percent sign, `--unit` or a header says, or else what the values prove."""
    if table.options.unit not in (None, "percent-year", "decimal-year"):
        raise RiskcoreError(f"{table.name}: default rates take --unit percent-year or decimal-year")
    cells = [cell for column in columns for cell in table.cells(column)]
    if any("%" in str(cell) for cell in cells):
        return True
    if table.options.unit:
        return table.options.unit == "percent-year"
    words = {word for column in columns for word in key(table.header(column)).split("_")}
    if words & {"decimal", "fraction"}:
        return False
    if words & {"pct", "percent"} or not values:
        return True
    if max(values) > 1 and any(value % 1 for value in values):
        return True
    other = "counts of defaults" if max(values) > 1 else "fractions"
    raise RiskcoreError(
        f"{table.name}: the default rates could be in percent or be {other}. Write them with a "
        "% sign, give --unit percent-year or --unit decimal-year, or give counts as "
        "date,rating,obligors,defaults"
    )
