"""Each stored series of VaR beside its P&L, read for a batch of portfolios at a time."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from datetime import date, timedelta
from typing import Any, TypeVar, cast

import numpy as np
import sqlalchemy as sa

from db.queries import var_history
from db.queries.results import Packed
from db.queries.var_history import Prefix, Span, Wanted
from db.tables.groups import TWINS
from riskcore.backtest.frtb import DESK_LIMITS
from riskcore.backtest.series import (
    FORECAST_FIELDS,
    OUTCOME_FIELDS,
    STRESSED_FIELDS,
    Records,
    SeriesKey,
    VarSeries,
    serial,
)
from riskcore.pipeline.engine.step import Context, Rows
from riskcore.reason import Reason

NO_VAR = Reason("no_var_stored", "no VaR is stored for the date")


_MOST_KEPT = 100
"""Up to this many portfolios, the histories are read once for the dates that run together."""

_Read = TypeVar("_Read")


class Histories:
    """The series that a date can reach, of the portfolios that have a figure due on it."""

    def __init__(self, context: Context, prefix: Prefix, day: date, reach: int) -> None:
        self._context, self._prefix, self._reach = context, prefix, timedelta(reach)
        self.portfolios = var_history.portfolios_due(
            context.connection, prefix, day - self._reach, day
        )
        self._days: Sequence[date] = [day]
        self._kept: dict[Hashable, Any] | None = None
        if len(self.portfolios) <= _MOST_KEPT:
            # One set is kept: it goes when the portfolios change.
            slot: dict[Hashable, dict[Hashable, Any]] = context.memo(("histories", prefix), dict)
            if (names := tuple(self.portfolios)) not in slot:
                slot.clear()
            self._days, self._kept = context.days, slot.setdefault(names, {})

    def within(self, reach: int) -> "Histories":
        """The same portfolios over fewer days."""
        shorter = copy(self)
        shorter._reach = timedelta(reach)
        return shorter

    def series(
        self, batch: Sequence[str], horizons: tuple[int, ...] | None
    ) -> dict[SeriesKey, VarSeries]:
        """In order. With no `horizons`, every series; else the levels that are tested daily."""
        official = self._context.settings.var.official
        wanted = Wanted(horizons, official, tuple(DESK_LIMITS)) if horizons else None
        return self._read(_read_series, batch, wanted)

    def stressed(self, batch: Sequence[str], horizon: int) -> dict[str, Records]:
        return self._read(_read_stressed, batch, horizon)

    def _read(
        self, read: Callable[[sa.Connection, Span, Any], _Read], batch: Sequence[str], which: object
    ) -> _Read:
        span = Span(self._prefix, tuple(batch), self._days[0] - self._reach, self._days[-1])
        kept = {} if self._kept is None else self._kept
        if (key := (read, span, which)) not in kept:
            kept[key] = read(self._context.connection, span, which)
        return cast(_Read, kept[key])


def _read_series(
    connection: sa.Connection, span: Span, wanted: Wanted | None
) -> dict[SeriesKey, VarSeries]:
    lost = defaultdict(list)
    for model, day in var_history.lost_forecasts(connection, span.prefix, span.first, span.last):
        lost[model].append((serial(day), np.nan, np.nan))
    attempts, first_rows = {}, {}
    for *names, packed in var_history.forecasts(connection, span, wanted):
        key, records = SeriesKey(*names), _unpack(packed, FORECAST_FIELDS)
        first_rows[key] = records["date"][0]
        if key.model in lost:
            failures = np.array(lost[key.model], FORECAST_FIELDS)
            records = np.sort(np.append(records, failures), order="date")
        attempts[key] = records
    horizons = sorted({key.horizon for key in attempts})
    outcomes = {
        (portfolio, horizon): _shortest(_unpack(packed, OUTCOME_FIELDS))
        for portfolio, horizon, packed in var_history.outcomes(connection, span, horizons)
    }
    started = _started_earlier(connection, span, attempts)
    for key in attempts.keys() - started:
        # A model that failed outright did not attempt a book that came later.
        attempts[key] = attempts[key][attempts[key]["date"].searchsorted(first_rows[key]) :]
    nothing = np.empty(0, OUTCOME_FIELDS)
    return {
        key: VarSeries(records, outcomes.get((key.portfolio, key.horizon), nothing), key in started)
        for key, records in sorted(attempts.items())
    }


def _read_stressed(connection: sa.Connection, span: Span, horizon: int) -> dict[str, Records]:
    rows = var_history.stressed(connection, span, horizon)
    return {portfolio: _unpack(packed, STRESSED_FIELDS) for portfolio, packed in rows}


def _unpack(packed: bytes, fields: list[tuple[str, str]]) -> Records:
    records = np.frombuffer(packed, np.dtype(fields).newbyteorder(">")).astype(fields)
    return records.take(records["date"].argsort())


def _shortest(outcomes: Records) -> Records:
    """One period for each start.

    When a missing day arrives late, the periods that bridged it stay until their own end dates are
    run again.
    """
    outcomes = outcomes.take(np.lexsort((outcomes["end"], outcomes["date"])))
    return outcomes.take(np.unique(outcomes["date"], return_index=True)[1])


def _started_earlier(
    connection: sa.Connection, span: Span, attempts: dict[SeriesKey, Records]
) -> set[SeriesKey]:
    """Of the series that open with a failure, those that were already running before the span."""
    doubtful = defaultdict(set)
    for key, records in attempts.items():
        if np.isnan(records["var"][0]):
            doubtful[key.model].add(key.portfolio)
    return {
        SeriesKey(portfolio, model, horizon, level)
        for model, portfolios in doubtful.items()
        for portfolio, horizon, level in var_history.started_before(
            connection, span.prefix, model, sorted(portfolios), span.first
        )
    }


def packed_for(prefix: Prefix, rows: Rows) -> Packed:
    """Rows that name the books' tables, which for groups go to their twins."""
    return Packed.of({TWINS[table] if prefix else table: held for table, held in rows.items()})
