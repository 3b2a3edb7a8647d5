"""The daily series that riskcore knows: their names, plausible values and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import RateUnit, ReadOptions
from riskcore.feeds.rows import Batch, Observation, batch
from riskcore.feeds.text import key, shown
from riskcore.feeds.units import UNITS, implausible, overnight_units, yearly

_REAL_PLAN = date(1995, 1, 1)


@dataclass(frozen=True)
class KnownSeries:
    """What is written in a file of the series, and what such a file or its column is called."""

    title: str
    plausible: tuple[float, float]
    names: str


SERIES = {
    "cdi": KnownSeries("CDI", (0, 1e6), "cdi|di_over|taxa_di|sgs_?(12|4389)"),
    "selic": KnownSeries("Selic", (0, 1e6), "selic|sgs_?(11|1178)"),
    "ibovespa": KnownSeries("Ibovespa", (1_000, 900_000), "ibovespa|ibov|bovespa|bvsp"),
    "sp500": KnownSeries("S&P 500", (10, 90_000), "sp_?500|s_p_?500|gspc|spx"),
    "brl_usd": KnownSeries(
        "BRL/USD", (0.5, 100), "brl_?usd|usd_?brl|brl_per_usd|dexbzus|ptax|dolar"
    ),
    "oil": KnownSeries("oil", (-100, 1_000), "oil|brent|petroleo|dcoilbrenteu"),
    "gold": KnownSeries("gold", (20, 50_000), "gold|ouro|usd_per_oz|xau_?usd"),
    "us_rate": KnownSeries("US rate", (-5, 30), "us_rate|us_tbill|tbill|dtb3|dgs3mo"),
    "ipca_pro_rata": KnownSeries("pro-rata IPCA", (1_000, 1e6), "ipca_pro_rata|prt_?ipca"),
    "IDI2003": KnownSeries("IDI2003", (100_000, 1e8), "idi_?(20)?03"),
    "IDI2009": KnownSeries("IDI2009", (100_000, 1e8), "idi_?(20)?09"),
}
OVERNIGHT = ("cdi", "selic")
_SGS_UNITS: dict[str, RateUnit] = {
    "11": "percent-day",
    "12": "percent-day",
    "1178": "percent-year",
    "4389": "percent-year",
}


def named_in(text: str) -> str | None:
    """The one series that a header or a file's name mentions."""
    found = [name for name, s in SERIES.items() if re.search(f"(^|_)({s.names})(_|$)", key(text))]
    return found[0] if len(found) == 1 else None


def chosen(options: ReadOptions) -> str | None:
    """The series of `--series`, whatever its case."""
    if options.series is None:
        return None
    for name in SERIES:
        if key(name) == key(options.series):
            return name
    raise RiskcoreError(
        f"--series {shown(options.series)} is not a series (expected {', '.join(SERIES)})"
    )


def identify(where: str, stem: str, header: str, options: ReadOptions) -> str:
    """The series of `--series`, or else the one that the header or the file's name mentions."""
    wanted, in_header = chosen(options), named_in(header)
    if wanted and in_header and wanted != in_header and {wanted, in_header} != set(OVERNIGHT):
        raise RiskcoreError(f"{where}: holds {shown(header)}, which is {in_header}, not {wanted}")
    if name := wanted or in_header or named_in(stem):
        return name
    raise RiskcoreError(
        f"{where}: is a daily series, but does not say which. Give --series NAME, or name the "
        f"file after it ({', '.join(SERIES)})"
    )


def unit_in_name(stem: str) -> RateUnit | None:
    """The unit of the SGS series whose code is in a file's name."""
    code = re.search(r"sgs_?(\d+)", key(stem))
    return _SGS_UNITS.get(code[1]) if code else None


def observations(
    where: str,
    format: str,
    name: str,
    entries: Sequence[tuple[int, date, float | None]],
    stated: RateUnit | None,
    options: ReadOptions,
) -> Batch:
    """A series from its lines, dates and values. `stated` is the unit that the file gives."""
    given = [(line, day, value) for line, day, value in entries if value is not None]
    notes = []
    if empty := len(entries) - len(given):
        notes.append(f"{empty:,} date(s) with no value were left out")
    if name in OVERNIGHT and any(day < _REAL_PLAN for _, day, _ in given):
        given = [entry for entry in given if entry[1] >= _REAL_PLAN]
        notes.append(f"rates before {_REAL_PLAN.year}, the years of hyperinflation, were left out")
    if not given:
        raise RiskcoreError(f"{where}: has no values")
    if name in OVERNIGHT:
        unit = options.unit or stated or _overnight_unit(where, name, given)
        if not (options.unit or stated):
            notes.append(f"the values were read as {unit}")
        for line, day, value in given:
            ceiling = 5 if options.unit else 0.4 if day.year > 2003 else 1
            if not (0 if options.unit else 0.01) < yearly(value, unit) < ceiling:
                raise RiskcoreError(f"{where}, line {line}: {implausible(name, value, unit)}")
        given = [(line, day, yearly(value, unit)) for line, day, value in given]
    elif name == "us_rate":
        unit = options.unit or stated or "percent-year"
        given = [(line, day, yearly(value, unit)) for line, day, value in given]
        if any(abs(rate) > 0.3 for _, _, rate in given):
            raise RiskcoreError(f"{where}: as {unit}, us_rate passes 30% a year. Give --unit")
    rows = ((line, Observation(name, day, value)) for line, day, value in given)
    return batch(where, f"{format} ({name})", rows, notes)


def _overnight_unit(where: str, name: str, given: Sequence[tuple[int, date, float]]) -> RateUnit:
    lines, days, values = zip(*given, strict=True)
    units = overnight_units(days, values)
    if len(units) == 1 and units != ["percent-month"]:
        return units[0]
    readings = " or ".join(f"{yearly(values[0], unit):.2%} a year as {unit}" for unit in units)
    raise RiskcoreError(
        f"{where}, line {lines[0]}: the unit of {name} is unclear: {values[0]:g} "
        f"{f'could be {readings}' if units else 'and the rest are plausible in no one unit'}. "
        f"Give --unit ({', '.join(UNITS)})"
    )
