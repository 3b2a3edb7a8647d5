"""Each stored series of VaR beside its P&L, read once for the dates that run together."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from db.queries import var_history
from db.queries.var_history import Prefix
from riskcore.backtest.series import (
    FORECAST_FIELDS,
    OUTCOME_FIELDS,
    STRESSED_FIELDS,
    Records,
    SeriesKey,
    VarSeries,
    serial,
)
from riskcore.pipeline.engine.step import Context
from riskcore.reason import Reason

NO_VAR = Reason("no_var_stored", "no VaR is stored for the date")


def read_series(
    context: Context, prefix: Prefix, reach: int, *, every_level: bool
) -> dict[SeriesKey, VarSeries]:
    """The series that the context's dates can reach, in order.

    Without `every_level`, models other than the official one come at 99% alone.
    """
    official = None if every_level else context.settings.var.official
    connection = context.connection
    first, last = context.days[0] - timedelta(reach), context.days[-1]
    lost = defaultdict(list)
    for model, day in var_history.lost_forecasts(connection, prefix, first, last):
        lost[model].append((serial(day), np.nan, np.nan))
    attempts, first_rows = {}, {}
    for *names, packed in var_history.forecasts(connection, prefix, first, last, official):
        key, records = SeriesKey(*names), _unpack(packed, FORECAST_FIELDS)
        first_rows[key] = records["date"][0]
        if key.model in lost:
            failures = np.array(lost[key.model], FORECAST_FIELDS)
            records = np.sort(np.append(records, failures), order="date")
        attempts[key] = records
    outcomes = {
        (portfolio, horizon): _shortest(_unpack(packed, OUTCOME_FIELDS))
        for portfolio, horizon, packed in var_history.outcomes(connection, prefix, first, last)
    }
    started = _started_earlier(context, prefix, attempts, first)
    for key in attempts.keys() - started:
        # A model that failed outright did not attempt a book that came later.
        attempts[key] = attempts[key][attempts[key]["date"].searchsorted(first_rows[key]) :]
    nothing = np.empty(0, OUTCOME_FIELDS)
    return {
        key: VarSeries(records, outcomes.get((key.portfolio, key.horizon), nothing), key in started)
        for key, records in sorted(attempts.items())
    }


def read_stressed(context: Context, prefix: Prefix, reach: int, horizon: int) -> dict[str, Records]:
    first, last = context.days[0] - timedelta(reach), context.days[-1]
    rows = var_history.stressed(context.connection, prefix, first, last, horizon)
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
    context: Context, prefix: Prefix, attempts: dict[SeriesKey, Records], first: date
) -> set[SeriesKey]:
    """Of the series that open with a failure, those that were already running before `first`."""
    doubtful = defaultdict(set)
    for key, records in attempts.items():
        if np.isnan(records["var"][0]):
            doubtful[key.model].add(key.portfolio)
    return {
        SeriesKey(portfolio, model, horizon, level)
        for model, portfolios in doubtful.items()
        for portfolio, horizon, level in var_history.started_before(
            context.connection, prefix, model, sorted(portfolios), first
        )
    }
