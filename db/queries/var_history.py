"""The stored history of VaR and P&L, a series to a row.

A series comes as packed big-endian records, in no order, because a year of every model is too many
rows to read one by one. Dates are days since 2000-01-01, and a null number is NaN.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from db.bulk import fetch

Prefix = Literal["", "group_"]
"""Whose figures: the names of the groups' tables and steps are the books' with this before them."""

_CURRENT = "JOIN core.result r ON r.id = t.result_id AND r.valid_to IS NULL"
_RANGE = "t.date BETWEEN %(first)s AND %(last)s AND r.date BETWEEN %(first)s AND %(last)s"


@dataclass(frozen=True)
class Span:
    """Whose history to read, and for which dates."""

    prefix: Prefix
    portfolios: tuple[str, ...]
    first: date
    last: date

    @property
    def parameters(self) -> dict[str, object]:
        return {"portfolios": list(self.portfolios), "first": self.first, "last": self.last}


@dataclass(frozen=True)
class Wanted:
    """Some horizons, with the official model at some levels and the others at 99%."""

    horizons: tuple[int, ...]
    official: str
    official_levels: tuple[float, ...]

    @property
    def parameters(self) -> dict[str, object]:
        levels = list(self.official_levels)
        return {
            "horizons": list(self.horizons),
            "official": self.official,
            "official_levels": levels,
        }


def _packed(dates: Sequence[str], numbers: Sequence[str]) -> str:
    parts = [f"date_send(t.{name})" for name in dates]
    parts += [f"float8send(coalesce(t.{name}, 'NaN'))" for name in numbers]
    return f"string_agg({' || '.join(parts)}, '')"


def _rows_of(prefix: Prefix, step: str, table: str, condition: str) -> str:
    """Those of some portfolios in a step's current results from `first` to `last`.

    Going from result to result keeps the cost apart from other years and other portfolios.
    """
    return (
        f"core.result r, LATERAL (SELECT * FROM core.{prefix}{table} WHERE result_id = r.id "
        f"AND portfolio = ANY(%(portfolios)s) AND {condition} OFFSET 0) t "
        f"WHERE r.step = '{prefix}{step}' AND r.valid_to IS NULL AND {_RANGE}"
    )


def portfolios_due(connection: sa.Connection, prefix: Prefix, first: date, day: date) -> list[str]:
    """Those with a VaR or a P&L stored for `day`. If a model failed outright on it, and so wrote
    no row, all that had a VaR from `first` on."""
    since = first if lost_forecasts(connection, prefix, day, day) else day
    query = " UNION ".join(
        f"SELECT t.portfolio FROM core.{prefix}{name} t {_CURRENT} "
        f"WHERE r.step = '{prefix}{name}' AND r.date BETWEEN %({start})s AND %(day)s"
        for name, start in (("var", "since"), ("pnl", "day"))
    )
    return sorted(name for (name,) in fetch(connection, query, since=since, day=day))


def forecasts(
    connection: sa.Connection, span: Span, wanted: Wanted | None
) -> list[tuple[Any, ...]]:
    """Portfolio, model, horizon, level, and (date, var, es) of each VaR that was attempted."""
    condition = "status <> 'skipped'"
    if wanted:
        condition += (
            " AND horizon = ANY(%(horizons)s::int[]) AND level = ANY(CASE r.model "
            "WHEN %(official)s THEN %(official_levels)s::float8[] ELSE '{0.99}' END)"
        )
    return fetch(
        connection,
        f"SELECT t.portfolio, t.model, t.horizon, t.level, {_packed(['date'], ['var', 'es'])} "
        f"FROM {_rows_of(span.prefix, 'var', 'var', condition)} GROUP BY 1, 2, 3, 4",
        **span.parameters,
        **(wanted.parameters if wanted else {}),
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
    connection: sa.Connection, span: Span, horizons: Sequence[int]
) -> list[tuple[Any, ...]]:
    """Portfolio, horizon, and (date, end_date, hypothetical, actual, risk_theoretical)."""
    packed = _packed(["date", "end_date"], ["hypothetical", "actual", "risk_theoretical"])
    rows = _rows_of(span.prefix, "pnl", "pnl", "horizon = ANY(%(horizons)s::int[])")
    return fetch(
        connection,
        f"SELECT t.portfolio, t.horizon, {packed} FROM {rows} AND t.end_date <= %(last)s "
        "GROUP BY 1, 2",
        **span.parameters,
        horizons=list(horizons),
    )


def stressed(connection: sa.Connection, span: Span, horizon: int) -> list[tuple[Any, ...]]:
    """Portfolio, and (date, var)."""
    rows = _rows_of(span.prefix, "stress", "stressed_var", "horizon = %(horizon)s")
    return fetch(
        connection,
        f"SELECT t.portfolio, {_packed(['date'], ['var'])} FROM {rows} GROUP BY 1",
        **span.parameters,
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
