"""The stored history of VaR and P&L, a series to a row.

A series comes as packed big-endian records, in no order, because a year of every model is too many
rows to read one by one. Dates are days since 2000-01-01, and a null number is NaN.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from db.bulk import fetch

Prefix = Literal["", "group_"]
"""Whose figures: the names of the groups' tables and steps are the books' with this before them."""

_CURRENT = "JOIN core.result r ON r.id = t.result_id AND r.valid_to IS NULL"
_RANGE = "t.date BETWEEN %(first)s AND %(last)s AND r.date BETWEEN %(first)s AND %(last)s"


def _packed(dates: Sequence[str], numbers: Sequence[str]) -> str:
    parts = [f"date_send(t.{name})" for name in dates]
    parts += [f"float8send(coalesce(t.{name}, 'NaN'))" for name in numbers]
    return f"string_agg({' || '.join(parts)}, '')"


def forecasts(
    connection: sa.Connection, prefix: Prefix, first: date, last: date, official: str | None
) -> list[tuple[Any, ...]]:
    """Portfolio, model, horizon, level, and (date, var, es) of each VaR that was attempted.

    If `official` is given, only that model comes at every level, and the others at 99%.
    """
    return fetch(
        connection,
        f"SELECT t.portfolio, t.model, t.horizon, t.level, {_packed(['date'], ['var', 'es'])} "
        f"FROM core.{prefix}var t {_CURRENT} WHERE {_RANGE} AND t.status <> 'skipped' "
        "AND (t.level = 0.99 OR t.model = coalesce(%(official)s, t.model)) GROUP BY 1, 2, 3, 4",
        first=first,
        last=last,
        official=official,
    )


def lost_forecasts(
    connection: sa.Connection, prefix: Prefix, first: date, last: date
) -> list[tuple[Any, ...]]:
    """Model and date of each VaR step that failed outright, before it could write a row."""
    return fetch(
        connection,
        f"SELECT model, date FROM core.result r WHERE step = '{prefix}var' AND status = 'failed' "
        "AND valid_to IS NULL AND date BETWEEN %(first)s AND %(last)s "
        f"AND NOT EXISTS (SELECT FROM core.{prefix}var t WHERE t.result_id = r.id)",
        first=first,
        last=last,
    )


def started_before(
    connection: sa.Connection, prefix: Prefix, model: str, portfolios: Sequence[str], day: date
) -> set[tuple[Any, ...]]:
    """Portfolio, horizon and level of a model's series that had a VaR before `day`."""
    return set(
        fetch(
            connection,
            f"SELECT DISTINCT t.portfolio, t.horizon, t.level FROM core.{prefix}var t {_CURRENT} "
            f"WHERE r.step = '{prefix}var' AND r.model = %(model)s AND r.date < %(day)s "
            "AND t.portfolio = ANY(%(portfolios)s) AND t.var IS NOT NULL",
            model=model,
            portfolios=list(portfolios),
            day=day,
        )
    )


def outcomes(
    connection: sa.Connection, prefix: Prefix, first: date, last: date
) -> list[tuple[Any, ...]]:
    """Portfolio, horizon, and (date, end_date, hypothetical, actual, risk_theoretical)."""
    packed = _packed(["date", "end_date"], ["hypothetical", "actual", "risk_theoretical"])
    return fetch(
        connection,
        f"SELECT t.portfolio, t.horizon, {packed} FROM core.{prefix}pnl t {_CURRENT} "
        f"WHERE {_RANGE} AND t.end_date <= %(last)s GROUP BY 1, 2",
        first=first,
        last=last,
    )


def stressed(
    connection: sa.Connection, prefix: Prefix, first: date, last: date, horizon: int
) -> list[tuple[Any, ...]]:
    """Portfolio, and (date, var)."""
    return fetch(
        connection,
        f"SELECT t.portfolio, {_packed(['date'], ['var'])} "
        f"FROM core.{prefix}stressed_var t {_CURRENT} "
        f"WHERE {_RANGE} AND t.horizon = %(horizon)s GROUP BY 1",
        first=first,
        last=last,
        horizon=horizon,
    )


def flagged_terms(
    connection: sa.Connection, prefix: Prefix, day: date, horizon: int
) -> dict[tuple[str, str], str]:
    """Why the day's 99% figures are flagged, by portfolio and by model or "stressed"."""
    flagged = "t.date = %(day)s AND t.horizon = %(horizon)s AND t.status = 'flagged'"
    rows = fetch(
        connection,
        f"SELECT t.portfolio, t.model, t.detail FROM core.{prefix}var t {_CURRENT} "
        f"WHERE {flagged} AND t.level = 0.99 UNION ALL "
        f"SELECT t.portfolio, 'stressed', t.detail FROM core.{prefix}stressed_var t {_CURRENT} "
        f"WHERE {flagged}",
        day=day,
        horizon=horizon,
    )
    return {(portfolio, term): detail for portfolio, term, detail in rows}
