"""riskcore from a notebook: pandas frames in, pandas frames out.

`query` and `what_if` use the database that the command would. Bad input raises `RiskcoreError`.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from riskcore.backtest import api
from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.commands import database, whatif
from riskcore.pipeline.workspace.failures import failure_message
from riskcore.pipeline.workspace.platform import Platform, open_platform

__all__ = ["DatedBacktest", "RiskcoreError", "backtest", "query", "what_if"]

_POSITION_COLUMNS = ["portfolio", "instrument", "quantity"]
_ANY_DAY = date(2000, 1, 3)


def query(sql: str, *, as_of: datetime | None = None) -> pd.DataFrame:
    """One statement on the views, run as the read-only analyst. Dates come as `datetime64`.

    With `as_of`, which needs a time zone, the views are as they stood then.
    """
    if as_of and as_of.tzinfo is None:
        raise RiskcoreError("as_of needs a time zone")
    with _platform() as platform, database.query(platform, sql, as_of) as (names, rows):
        frame = pd.DataFrame(list(rows), columns=names)
    for place, (_, column) in enumerate(frame.items()):
        if pd.api.types.infer_dtype(column, skipna=True) == "date":
            frame.isetitem(place, column.astype("datetime64[s]").to_numpy())
    return frame


def what_if(
    positions: pd.DataFrame | None = None,
    *,
    portfolio: str | None = None,
    trades: Mapping[str, float] | None = None,
    day: date | None = None,
    model: str | None = None,
) -> pd.DataFrame:
    """VaR and ES of `positions`, or of a stored `portfolio`, with `trades` added.

    `positions` has `instrument`, `quantity` and optionally `portfolio`. The result has a row for
    each book, horizon and level, and each doubt about it is given as a warning. Nothing is stored.
    """
    orders = [f"{name}={float(quantity):.17e}" for name, quantity in (trades or {}).items()]
    day = day.date() if isinstance(day, datetime) else day
    with _platform() as platform, TemporaryDirectory() as folder:
        file = None if positions is None else _as_file(positions, day or _ANY_DAY, Path(folder))
        options = ReadOptions(decimal="point", repeats="add")
        found = whatif.what_if(
            platform, file, portfolio, orders, day=day, model=model, options=options
        )
    for warning in found.warnings:
        warnings.warn(warning, stacklevel=2)
    frame = pd.DataFrame(map(asdict, found.figures))
    frame.insert(0, "date", pd.Timestamp(found.date))
    frame.insert(2, "model", found.model)
    return frame if orders else frame.drop(columns=["var_before", "es_before"])


@dataclass(frozen=True, eq=False)
class DatedBacktest:
    summary: api.Backtest
    """The counts, the zone and the joint verdict."""
    tests: pd.DataFrame
    """A row for each test."""
    exceptions: pd.DataFrame
    """The P&L and the VaR of each date whose loss passed its VaR, or that had none."""


def backtest(
    pnl: "pd.Series[float]",
    var: "pd.Series[float]",
    level: float = 0.99,
    horizon: int = 1,
    *,
    es: "pd.Series[float] | None" = None,
) -> DatedBacktest:
    """Test a VaR against the P&L with the same date in its index. It needs no database.

    From the first VaR on, a date with a P&L and no VaR is an exception.
    """
    given = {"pnl": pnl, "var": var} | ({} if es is None else {"es": es})
    days = pd.DataFrame({name: _dated(name, series) for name, series in given.items()}).sort_index()
    summary = api.backtest(days["pnl"], days["var"], level, horizon, es=days.get("es"))
    tests = pd.DataFrame.from_dict(
        {
            name: asdict(test) | {"verdict": test.verdict(summary.significance)}
            for name, test in summary.tests.items()
        },
        orient="index",
    )
    tested = days[days["var"].notna().cummax() & days["pnl"].notna()]
    threshold = -tested["var"] if (tested["var"].dropna() < 0).all() else tested["var"]
    return DatedBacktest(summary, tests, tested[~(-tested["pnl"] <= threshold)])


@contextmanager
def _platform() -> Iterator[Platform]:
    try:
        platform = open_platform()
        try:
            yield platform
        finally:
            platform.engine.dispose()
    except Exception as error:
        if isinstance(error, RiskcoreError) or (message := failure_message(error)) is None:
            raise
        raise RiskcoreError(message) from error


def _as_file(positions: pd.DataFrame, day: date, folder: Path) -> Path:
    """The frame is read as a file is, so names and mistakes are treated alike."""
    table = positions.assign(portfolio=positions.get("portfolio", "positions"))
    if absent := [name for name in _POSITION_COLUMNS if name not in table]:
        raise RiskcoreError(f"the positions have no column {absent[0]}")
    if not pd.api.types.is_numeric_dtype(table["quantity"]):
        raise RiskcoreError("the positions' quantity must be numbers")
    path = folder / "positions"
    (table if "date" in table else table.assign(date=day)).to_csv(path, index=False)
    return path


def _dated(name: str, series: "pd.Series[float]") -> "pd.Series[float]":
    if series.index.inferred_type not in ("date", "datetime", "datetime64"):
        raise RiskcoreError(f"{name} needs dates as its index")
    dates = pd.DatetimeIndex(series.index).tz_localize(None).normalize()
    if dates.has_duplicates:
        raise RiskcoreError(f"{name} has {dates[dates.duplicated()][0].date()} twice")
    return series.set_axis(dates)
