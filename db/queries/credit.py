"""The credit inputs that count, and the stored backtests."""

from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import Record, fetch, records


def matrix_cells(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Scale, as-of date, years, ratings from and to, value and unit, in the columns' order."""
    return fetch(
        connection,
        "SELECT scale, as_of, years, from_rating, to_rating, value, unit "
        "FROM risk.transition_input ORDER BY scale, as_of, years, to_order, from_rating",
    )


def rating_histories(connection: sa.Connection) -> dict[str, date]:
    """The first event of each scale."""
    return dict(fetch(connection, "SELECT scale, min(date) FROM risk.rating_event GROUP BY scale"))


def rating_events(connection: sa.Connection, scale: str, day: date) -> tuple[Any, ...]:
    """The events up to `day` in three lists: borrower numbers, days since 1970 and ratings."""
    (events,) = fetch(
        connection,
        """
        SELECT array_agg(number), array_agg(date - DATE '1970-01-01'), array_agg(rating)
        FROM (
            SELECT *, dense_rank() OVER (ORDER BY borrower COLLATE "C") AS number
            FROM risk.rating_event WHERE scale = %(scale)s AND date <= %(day)s
        ) events
        """,
        scale=scale,
        day=day,
    )
    return events


def loan_snapshots(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Portfolio and date of every snapshot, oldest first."""
    return fetch(connection, "SELECT DISTINCT portfolio, date FROM risk.loan ORDER BY date")


def loans(connection: sa.Connection, portfolio: str, day: date) -> list[tuple[Any, ...]]:
    """Rating, exposure and loss given default of one snapshot's loans."""
    return fetch(
        connection,
        "SELECT rating, exposure, lgd FROM risk.loan "
        "WHERE portfolio = %(portfolio)s AND date = %(day)s ORDER BY number",
        portfolio=portfolio,
        day=day,
    )


def realised_defaults(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Scale, period's end and months, rating, rate and obligors."""
    return fetch(
        connection,
        "SELECT scale, date, months, rating, rate, obligors FROM risk.realised_default "
        "ORDER BY date, rating",
    )


def realised_transitions(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Scale, year's end, ratings from and to, share and obligors, in the columns' order."""
    return fetch(
        connection,
        "SELECT scale, date, from_rating, to_rating, share, obligors FROM risk.realised_transition "
        "ORDER BY date, to_order, from_rating",
    )


def backtests(connection: sa.Connection, scale: str, after: date, before: date) -> list[Record]:
    """The stored forecasts and outcomes of every kind of move, for periods ending in between."""
    columns = (
        "date, horizon_months, model, rating, obligors, realised, forecast, historical, last_rate"
    )
    where = "scale = %(scale)s AND date > %(after)s AND date < %(before)s"
    return records(
        connection,
        f"SELECT {columns}, 'default' AS move, surprise FROM risk.credit_backtest WHERE {where} "
        f"UNION ALL SELECT {columns}, move, NULL FROM risk.migration_backtest WHERE {where} "
        "ORDER BY date, model, rating, move",
        scale=scale,
        after=after,
        before=before,
    )


def failed_backtests(connection: sa.Connection, scale: str, before: date) -> list[tuple[Any, ...]]:
    """The end of each period whose backtest failed, with the reason."""
    return fetch(
        connection,
        "SELECT date, detail FROM risk.result WHERE step = 'credit_backtest' AND model = %(scale)s "
        "AND status = 'failed' AND date < %(before)s ORDER BY date",
        scale=scale,
        before=before,
    )


def backtests_before(connection: sa.Connection, day: date, years: int) -> list[Record]:
    """Of each scale, the default backtests of so many years up to its last period before `day`."""
    return records(
        connection,
        """
        SELECT * FROM (
            SELECT *, max(date) OVER (PARTITION BY scale) AS latest
            FROM risk.credit_backtest WHERE date < %(day)s
        ) known WHERE date > latest - make_interval(years => %(years)s)
        ORDER BY scale, date, rating_order, model
        """,
        day=day,
        years=years,
    )


def latest_scores(connection: sa.Connection, day: date) -> list[Record]:
    """Of each scale and kind of move, the scores of all ratings together as last stored."""
    return records(
        connection,
        """
        SELECT * FROM (
            SELECT *, max(date) OVER (PARTITION BY scale, move) AS latest
            FROM risk.credit_score WHERE date < %(day)s AND rating = 'all'
        ) known WHERE date = latest ORDER BY scale, move
        """,
        day=day,
    )
