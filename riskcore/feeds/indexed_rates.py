"""Columns that hold real rates or LFT spreads, which may be tiny, zero or negative."""

from collections.abc import Sequence
from datetime import date

from riskcore.feeds.options import RateUnit
from riskcore.feeds.rows import FIXED_RATE
from riskcore.feeds.table import Column, Table
from riskcore.feeds.units import YIELDS, implausible, stated_unit, yearly

Bounds = tuple[float, float]

REAL_RATES = (-0.5, 1.0)
"""Near maturity a real rate is a bet on one or two figures of inflation, made yearly."""
SPREADS = (-0.05, 0.05)
_LONG_DAYS = 3 * 365


def plausible_rates(product: str) -> Bounds:
    """The rates of a kind of bond or future that are believed without `--unit`."""
    return YIELDS if product in FIXED_RATE else SPREADS if product == "LFT" else REAL_RATES


def rates_of(
    table: Table,
    column: Column,
    products: Sequence[str],
    days: Sequence[date],
    maturities: Sequence[date | None],
) -> list[float | None]:
    """Each row's rate as a decimal a year. Zero counts as not given only for a fixed-rate bond.

    The unit is `--unit`, or what the header or a percent sign says, or else the one in which more
    of the rates are usual for their product.
    """
    written = table.optional_numbers(column, (-100, 1000), percent=True)
    values = [
        None if value == 0 and product in FIXED_RATE else value
        for value, product in zip(written, products, strict=True)
    ]
    unit = stated_unit(table, column) or _usual_unit(
        table, column, values, list(map(_usual, products, days, maturities))
    )
    rates = [None if value is None else yearly(value, unit) for value in values]
    for row, (value, rate, product) in enumerate(zip(values, rates, products, strict=True)):
        low, high = plausible_rates(product)
        if table.options.unit:
            low, high = min(low, -0.2), 5.0
        if value is not None and rate is not None and not low <= rate <= high:
            raise table.error(row, implausible(table.header(column), value, unit))
    return rates


def _usual(product: str, day: date, maturity: date | None) -> Bounds:
    if product in FIXED_RATE:
        return YIELDS
    if product == "LFT":
        return -0.01, 0.02
    return (0.003, 0.2) if maturity and (maturity - day).days > _LONG_DAYS else (-0.3, 0.3)


def _usual_unit(
    table: Table, column: Column, values: Sequence[float | None], usual: Sequence[Bounds]
) -> RateUnit:
    given = [(value, *bounds) for value, bounds in zip(values, usual, strict=True) if value]
    as_percent, as_decimal = (
        sum(low <= value / scale <= high for value, low, high in given) for scale in (100, 1)
    )
    if as_percent > as_decimal or not given:
        return "percent-year"
    if as_decimal > as_percent:
        return "decimal-year"
    value = given[0][0]
    if not as_percent:
        return "percent-year" if abs(value) >= 1 else "decimal-year"
    raise table.error(
        values.index(value),
        f"{table.header(column)} is {value:g}, which could be {value:g}% or {100 * value:g}% a "
        "year. Give --unit percent-year or --unit decimal-year",
    )
