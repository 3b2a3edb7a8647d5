"""Anyone's P&L and VaR, for `riskcore backtest`."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.feeds.layout import DATE, PORTFOLIO, Layout
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.recognition import read_table
from riskcore.feeds.table import Column, Table
from riskcore.feeds.tables.var_headers import may_be_a_change, names_es, names_var, parse_header
from riskcore.numeric import DateArray, FloatArray

USUAL_LEVEL = 0.99
_OUTCOMES = ("pnl", "return", "realized", "loss")
_LAYOUT = Layout(
    "P&L and VaR",
    {
        "date": DATE,
        "pnl": "pnl p_l profit_and_loss profit_loss hypothetical_pnl hypothetical actual_pnl | "
        "resultado resultado_diario lucro_prejuizo lucros_e_perdas l_p",
        "return": "return returns ret log_return daily_return return_pct | retorno retornos "
        "rentabilidade retorno_pct var_cota var_da_cota variacao_da_cota variacao_cota",
        "realized": "realized realised actual | realizado",
        "loss": "loss losses | perda perdas prejuizo",
        "portfolio": PORTFOLIO,
        "level": "level confidence confidence_level var_level | nivel confianca nivel_de_confianca",
    },
    ("date", " ".join(_OUTCOMES)),
    open_ended=True,
)
_SAME_UNIT = (0.1, 25.0)
"""The VaR over the outcome's root mean square, which is about 2.5 at 99%."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """One VaR column with what belongs to it. Signs are as written, and an empty cell is NaN."""

    var: FloatArray
    """In the unit of `pnl`, as `es` is."""
    es: FloatArray | None
    pnl: FloatArray
    """Positive for a gain."""
    outcome: str
    """The header of the column that `pnl` came from."""
    level: float
    horizon: int | None
    """None unless the header says."""
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class BacktestInput:
    """One entry a day, oldest first."""

    dates: DateArray
    forecasts: dict[str, Forecast]
    """By the VaR column's header."""

    @property
    def main(self) -> str:
        """The column `var`, or else the first."""
        named = (name for name in self.forecasts if name.lower() == "var")
        return next(named, next(iter(self.forecasts)))


def read_backtest(
    path: Path, options: ReadOptions | None = None, level: float = USUAL_LEVEL
) -> BacktestInput:
    """Read the dates and each VaR column, with its level, its ES and the P&L in its unit.

    A VaR column has the word "var" in its header. Where none has, every other column of numbers is
    taken for one, since models are often compared under their own names. `level` is that of a VaR
    for which the file gives none.
    """
    table = read_table(path, _LAYOUT, options)
    if table.has("portfolio") and len(books := sorted(set(table.texts("portfolio")))) > 1:
        raise RiskcoreError(
            f"{table.name}: mixes portfolios ({books[0]}, {books[1]}). Test one at a time"
        )
    columns, notes = _var_columns(table)
    level = _level_column(table) or level
    levels = {at: parse_header(table.headers[at]).level or level for at in columns}
    shortfalls = _shortfalls(table, levels, notes)
    outcomes = {at: _outcome(table, at) for at in columns}
    read: list[Column] = [
        *columns,
        *shortfalls.values(),
        *(field for field, _ in outcomes.values()),
    ]
    days, values = _by_day(table, list(dict.fromkeys(read)))
    forecasts = {}
    for at, (field, factor) in outcomes.items():
        header, own = parse_header(table.headers[at]), list(notes)
        if field == "loss":
            own.append(f"{table.header(field)} was read as positive for a loss.")
        elif sum(map(table.has, ("pnl", "return", "realized"))) > 1:
            own.append(f"Tested against {table.header(field)}.")
        if factor != 1:
            own.append(f"Multiplied by {factor:g} for the unit of {table.header(field)}.")
        forecasts[table.header(at)] = Forecast(
            var=factor * values[at],
            es=factor * values[shortfalls[at]] if at in shortfalls else None,
            pnl=-values[field] if field == "loss" else values[field],
            outcome=table.header(field),
            level=levels[at],
            horizon=header.horizon,
            notes=tuple(own),
        )
    return BacktestInput(np.array(days, dtype="datetime64[D]"), forecasts)


def _by_day(table: Table, read: list[Column]) -> tuple[list[date], dict[Column, FloatArray]]:
    values = np.column_stack([_values(table, column) for column in read])
    first: dict[date, int] = {}
    for row, day in enumerate(table.dates("date")):
        earlier = first.setdefault(day, row)
        if not np.allclose(values[row], values[earlier], rtol=1e-12, atol=0, equal_nan=True):
            raise table.error(row, f"{day} is also on line {table.lines[earlier]}, and differs")
    days = sorted(first)
    series = np.ascontiguousarray(values[[first[day] for day in days]].T)
    return days, dict(zip(read, series, strict=True))


def _var_columns(table: Table) -> tuple[list[int], list[str]]:
    """The VaR columns, and notes on any that only look like one."""
    others = [at for at in table.others() if table.headers[at] and not names_es(table.headers[at])]
    named = [at for at in others if names_var(table.headers[at])]
    changes = [at for at in named if _is_a_change(table, at)]
    if len(changes) == len(named):
        changes = [at for at in changes if may_be_a_change(table.headers[at])]
    notes = [
        f"{table.header(at)} has both signs, so it is no VaR and was left out." for at in changes
    ]
    columns = [at for at in named or filter(table.has_numbers, others) if at not in changes]
    if not columns:
        raise RiskcoreError(f"{table.name}: needs a var column")
    headers = [table.header(at) for at in columns]
    if len(set(headers)) < len(headers):
        raise RiskcoreError(f"{table.name}: two VaR columns have the same header")
    return columns, notes


def _is_a_change(table: Table, at: int) -> bool:
    """A VaR keeps its sign on nearly every day, and a "variação" does not."""
    values = _values(table, at)
    gains, losses = int((values > 0).sum()), int((values < 0).sum())
    return parse_header(table.headers[at]).level is None and min(gains, losses) > len(values) / 5


def _shortfalls(table: Table, levels: dict[int, float], notes: list[str]) -> dict[int, int]:
    """Each VaR's ES: that of its model and level. A bare `es` goes with `var`, or the first."""
    headers = {at: parse_header(table.headers[at]) for at in range(len(table.headers))}
    main_first = sorted(levels, key=lambda at: table.headers[at].lower() != "var")
    paired: dict[int, int] = {}
    for es in (at for at in table.others() if names_es(table.headers[at])):
        wanted = headers[es]
        suited = [
            at
            for at in main_first
            if at not in paired
            and wanted.model in ("", headers[at].model)
            and wanted.level in (None, levels[at])
            and wanted.horizon in (None, headers[at].horizon)
        ]
        if suited and len({levels[at] for at in suited}) == 1:
            paired[suited[0]] = es
        else:
            notes.append(
                f"{table.header(es)} is of no one VaR's model and level, and was left out."
            )
    return paired


def _outcome(table: Table, at: int) -> tuple[str, float]:
    """The field that a VaR is tested against, and the factor that brings the VaR to its unit."""
    fields = [field for field in _OUTCOMES if table.has(field) and table.has_numbers(field)]
    fields = fields or [next(filter(table.has, _OUTCOMES))]
    is_percent = _is_percent(table, at)
    if is_percent:
        fields.sort(key=lambda field: field != "return")
    # One of two columns may be in percent points and the other in decimals, if a header says so.
    pairs = [(field, 1.0) for field in fields] + [
        (field, 0.01 if _has_percent_points(table, at) else 100.0)
        for field in fields
        if _has_percent_points(table, at) != _has_percent_points(table, field)
    ]
    sizes = np.abs(_values(table, at))
    size = float(np.nanmedian(sizes)) if np.isfinite(sizes).any() else 0.0
    suited = [
        (field, factor)
        for field, factor in pairs
        if _SAME_UNIT[0] * _typical(table, field) <= factor * size
        and factor * size <= _SAME_UNIT[1] * _typical(table, field)
    ]
    field, factor = (suited or pairs)[0]
    if is_percent and not suited and size < _SAME_UNIT[0] * _typical(table, field):
        raise RiskcoreError(
            f"{table.where}: {table.header(at)} is in percent and {table.header(field)} is not. "
            "Add a return column, or give the VaR in money"
        )
    if field == "loss" and not (_values(table, field) > 0).any():
        raise RiskcoreError(
            f"{table.where}: {table.header(field)} is never positive, so it could be a loss or a "
            "gain. Head it pnl if losses are negative"
        )
    return field, factor


def _is_percent(table: Table, column: Column) -> bool:
    return table.has_percent_signs(column) or _has_percent_points(table, column)


def _has_percent_points(table: Table, column: Column) -> bool:
    """Whether 2.5 stands for 2.5%. A cell with its own sign is already read as 0.025."""
    return parse_header(table.header(column)).is_percent and not table.has_percent_signs(column)


def _typical(table: Table, column: Column) -> float:
    values = _values(table, column)
    return float(np.sqrt(np.nanmean(values**2))) if np.isfinite(values).any() else 0.0


def _level_column(table: Table) -> float | None:
    """The level that a column gives for every row."""
    written = {re.sub(r"\s", "", str(cell)) for cell in table.cells("level") if cell}
    levels = {parse_header(f"var {text}").level for text in written} - {None}
    if len(levels) > 1:
        raise RiskcoreError(f"{table.name}: mixes levels in {table.header('level')}. Test one")
    return next(iter(levels), None)


def _values(table: Table, column: Column) -> FloatArray:
    return np.array(table.optional_numbers(column), dtype=np.float64)
