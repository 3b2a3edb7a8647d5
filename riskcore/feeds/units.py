"""Interest rates in the units that files use, converted once to decimals a year."""

import math
import re
from collections.abc import Sequence
from datetime import date
from statistics import median_high

from riskcore.feeds.options import RateUnit
from riskcore.feeds.table import Column, Table
from riskcore.feeds.text import key

UNITS: tuple[RateUnit, ...] = ("percent-year", "percent-month", "percent-day", "decimal-year")
YIELDS = (0.005, 1.0)
"""The Brazilian rates that are believed without `--unit`, as decimals a year."""

_HEADER_UNITS: dict[RateUnit, str] = {
    "percent-day": r"daily|day|dia|diari[oa]|a_d|ad",
    "percent-month": r"monthly|month|mes|mensal|a_m|am",
    "decimal-year": r"decimal|fraction",
    "percent-year": r"annual|annualized|yearly|year|anual|anualizad[oa]|ano|a_a|aa|p_a",
}


def yearly(value: float, unit: RateUnit) -> float:
    """The decimal rate a year on 252 business days."""
    if unit == "decimal-year":
        return round(value, 14)
    if unit == "percent-year":
        return round(value / 100, 14)
    if not -50 < value < 100:
        return math.inf
    periods = 252 if unit == "percent-day" else 12
    rate: float = (1 + value / 100) ** periods - 1
    return round(rate, 4) if unit == "percent-day" and is_published_daily(value) else rate


def is_published_daily(value: float) -> bool:
    """Whether `value` is the daily percent, to 6 decimals, of a yearly percent with 2 decimals.

    CDI and Selic are fixed in the second form and also published in the first.
    """
    if not 0 < value < 1:
        return False
    rate = round((1 + value / 100) ** 252 - 1, 4)
    return bool(abs(((1 + rate) ** (1 / 252) - 1) * 100 - value) < 5.01e-7)


def unit_in_header(header: str) -> RateUnit | None:
    words = key(header)
    return next((u for u, w in _HEADER_UNITS.items() if re.search(f"(^|_)({w})(_|$)", words)), None)


def stated_unit(table: Table, column: Column) -> RateUnit | None:
    """The unit of a column of yearly rates, if `--unit`, a percent sign or its header says."""
    if table.options.unit:
        return table.options.unit
    header = key(table.header(column)) if isinstance(column, int) or table.has(column) else ""
    signs = any(str(cell).endswith("%") for cell in table.cells(column)[:1000])
    if signs or re.search("pct|percent", header):
        return "percent-year"
    return "decimal-year" if "decimal" in header else None


def yields(table: Table, column: Column) -> list[float | None]:
    """A column of DI or bond rates, as decimals a year.

    The unit is `--unit`, or what the header or a percent sign says, or else the size of the values:
    percent from 1 up and decimals below. A rate of 0 beside a price counts as not given.
    """
    values = table.optional_numbers(column, (-100, 1000), percent=True)
    given = [value for value in values if value]
    if not given:
        return [None] * len(table)
    by_size: RateUnit = "decimal-year" if median_high(given) < 1 else "percent-year"
    unit = stated_unit(table, column) or by_size
    low, high = (-0.2, 5.0) if table.options.unit else YIELDS
    rates = {value: yearly(value, unit) for value in dict.fromkeys(given)}
    for value, rate in rates.items():
        if not low <= rate <= high:
            row = values.index(value)
            raise table.error(row, implausible(table.header(column), value, unit))
    return [rates[value] if value else None for value in values]


def implausible(what: str, value: float, unit: RateUnit) -> str:
    rate = yearly(value, unit)
    size = f"{100 * rate:.4g}%" if rate < 1000 else "over 100,000%"
    return (
        f"{what} is {value:g}, which as {unit} is an implausible {size} a year. "
        f"Correct it, or name the unit with --unit ({', '.join(UNITS)})"
    )


def overnight_units(days: Sequence[date], values: Sequence[float]) -> list[RateUnit]:
    """The units in which nearly all of `values` are rates that CDI has had in their period."""

    def usual(unit: RateUnit) -> bool:
        inside = sum(
            0.015 <= yearly(value, unit) <= (0.21 if day.year > 2003 else 0.9)
            for day, value in zip(days, values, strict=True)
        )
        return inside >= 0.9 * len(values)

    six_decimals = any(round(value, 4) != value for value in values)
    if six_decimals and sum(map(is_published_daily, values)) >= 0.8 * len(values):
        return ["percent-day"]
    if 2 * sum(value > 5 for value in values) > len(values):
        return ["percent-year"]
    return [unit for unit in UNITS if usual(unit)]
