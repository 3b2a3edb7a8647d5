"""Default rates in percent or as fractions, converted once to fractions."""

from collections.abc import Sequence

from riskcore.errors import RiskcoreError
from riskcore.feeds.table import Column, Table
from riskcore.feeds.text import key


def default_rates(table: Table, columns: Sequence[Column]) -> list[list[float | None]]:
    """Each column as fractions."""
    values = [table.optional_numbers(column, (0, 100), percent=True) for column in columns]
    given = [value for column in values for value in column if value]
    if _has_percent_signs(table, columns) and table.options.unit != "percent-year":
        # Beside 4%, a bare 0.05 could be either unit.
        for column, rates in zip(columns, values, strict=True):
            for row, (cell, rate) in enumerate(zip(table.cells(column), rates, strict=True)):
                if rate and "%" not in str(cell):
                    problem = f"{table.header(column)} is {rate:g}, where other rates have a % sign"
                    raise table.error(row, f"{problem}. Write them all alike")
    if _is_percent(table, columns, given):
        return [[None if v is None else round(v / 100, 14) for v in column] for column in values]
    for column, rates in zip(columns, values, strict=True):
        for row, rate in enumerate(rates):
            if rate and rate > 1:
                raise table.error(row, f"{table.header(column)} is {rate:g}, which is no fraction")
    return values


def _has_percent_signs(table: Table, columns: Sequence[Column]) -> bool:
    return any("%" in str(cell) for column in columns for cell in table.cells(column))


def _is_percent(table: Table, columns: Sequence[Column], values: Sequence[float]) -> bool:
    """What a percent sign, `--unit` or a header says, or else what the values prove."""
    if table.options.unit not in (None, "percent-year", "decimal-year"):
        raise RiskcoreError(f"{table.name}: default rates take --unit percent-year or decimal-year")
    if _has_percent_signs(table, columns):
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
