"""What the daily report shows of the market, its models and credit."""

from datetime import date

import sqlalchemy as sa

from db.bulk import Record, records


def between(
    connection: sa.Connection, view: str, first: date, last: date, order: str = "date"
) -> list[Record]:
    query = f"SELECT * FROM risk.{view} WHERE date BETWEEN %(first)s AND %(last)s ORDER BY {order}"
    return records(connection, query, first=first, last=last)


def on(connection: sa.Connection, view: str, day: date, order: str) -> list[Record]:
    return between(connection, view, day, day, order)


def default_rates(connection: sa.Connection, first: date, last: date) -> list[Record]:
    """The 12-month default rates of `point_in_time`, with the ratings that they belong to."""
    return records(
        connection,
        """
        SELECT date, scale, ratings, default_rates FROM risk.transition_matrix
        WHERE date BETWEEN %(first)s AND %(last)s AND horizon_months = 12
          AND model = 'point_in_time' ORDER BY date
        """,
        first=first,
        last=last,
    )
