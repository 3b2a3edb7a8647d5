"""The inputs that count, in the shapes that the market history is built from.

Dates inside arrays are days since 1970, which NumPy reads without making an object of each.
"""

from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch
from db.schema import COUNTS

_DAY = "date - DATE '1970-01-01'"
# It hops from book to book on the index, so its cost does not grow with the history.
_BOOKS = f"""
    WITH RECURSIVE book(name) AS (
        SELECT min(portfolio) FROM core.position WHERE {COUNTS}
        UNION ALL
        SELECT (SELECT min(portfolio) FROM core.position WHERE {COUNTS} AND portfolio > name)
        FROM book WHERE name IS NOT NULL
    )"""


def settlements(connection: sa.Connection) -> tuple[list[int], list[int], list[float]]:
    """Dates, maturities and prices."""
    (row,) = fetch(
        connection,
        f"SELECT array_agg({_DAY}), array_agg(maturity - DATE '1970-01-01'), array_agg(pu) "
        f"FROM core.settlement WHERE {COUNTS} AND maturity > date",
    )
    return row[0] or [], row[1] or [], row[2] or []


def zero_rates(connection: sa.Connection) -> tuple[list[int], list[int], list[float]]:
    """Dates, tenors and rates."""
    (row,) = fetch(
        connection,
        f"SELECT array_agg({_DAY}), array_agg(business_days), array_agg(rate) "
        f"FROM core.zero_rate WHERE {COUNTS}",
    )
    return row[0] or [], row[1] or [], row[2] or []


def series(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Name, dates and values of each daily series."""
    return fetch(
        connection,
        f"SELECT name, array_agg({_DAY} ORDER BY date), array_agg(value ORDER BY date) "
        f"FROM core.series WHERE {COUNTS} GROUP BY name ORDER BY name",
    )


def bond_marks(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Kind, maturity, dates, rates, prices and sources of each bond.

    A source is 0 for ANBIMA or a user, 1 for B3 and 2 for retail. Only the first has a price here.
    """
    return fetch(
        connection,
        f"""
        SELECT bond, maturity, array_agg({_DAY} ORDER BY date), array_agg(rate ORDER BY date),
            array_agg(CASE WHEN source = 0 THEN pu END ORDER BY date),
            array_agg(source ORDER BY date)
        FROM core.bond_mark,
            LATERAL (SELECT CASE WHEN retail THEN 2 WHEN from_b3 THEN 1 ELSE 0 END) s(source)
        WHERE {COUNTS} GROUP BY bond, maturity ORDER BY bond, maturity
        """,
    )


def dap_prices(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """The 15th of the month, the dates and the prices of each contract."""
    return fetch(
        connection,
        f"SELECT date_trunc('month', maturity)::date + 14, array_agg({_DAY} ORDER BY date), "
        f"array_agg(pu ORDER BY date) FROM core.dap_settlement WHERE {COUNTS} "
        "GROUP BY 1 ORDER BY 1",
    )


def ipca(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Month, index and release date."""
    return fetch(connection, f"SELECT month, level, release_date FROM core.ipca WHERE {COUNTS}")


def ipca_projections(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Each month, the days on which its projections were first used, and those."""
    return fetch(
        connection,
        "SELECT month, array_agg(first_used - DATE '1970-01-01' ORDER BY first_used), "
        "array_agg(projection ORDER BY first_used) "
        f"FROM core.ipca_projection WHERE {COUNTS} GROUP BY month",
    )


def option_quotes(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Date, type, expiry, strike and premium of each quote."""
    return fetch(
        connection,
        f"SELECT date, type, expiry, strike, premium FROM core.option_quote WHERE {COUNTS} "
        "ORDER BY date, expiry, strike, type",
    )


def meetings(connection: sa.Connection) -> list[date]:
    """The decision dates of the loaded Copom meetings."""
    query = f"SELECT decision_date FROM core.copom_meeting WHERE {COUNTS}"
    return [row[0] for row in fetch(connection, query)]


def has_more_books(connection: sa.Connection, count: int) -> bool:
    """Whether more than `count` portfolios have positions on any date."""
    query = f"{_BOOKS} SELECT 1 FROM book WHERE name IS NOT NULL OFFSET %(count)s LIMIT 1"
    return bool(fetch(connection, query, count=count))


def positions(connection: sa.Connection, day: date) -> list[tuple[Any, ...]]:
    """Portfolio, instrument and quantity in each portfolio's last snapshot up to `day`."""
    return fetch(
        connection,
        f"""
        {_BOOKS}
        SELECT name, held.* FROM book, LATERAL (
            SELECT instrument, quantity FROM core.position
            WHERE {COUNTS} AND portfolio = name AND date = (
                SELECT max(date) FROM core.position
                WHERE {COUNTS} AND portfolio = name AND date <= %(day)s
            ) OFFSET 0
        ) held
        """,
        day=day,
    )


def curve_dates(connection: sa.Connection, first: date, last: date) -> list[date]:
    """The dates in a range that have settlements or a zero curve."""
    rows = fetch(
        connection,
        f"SELECT date FROM core.settlement WHERE {COUNTS} AND maturity > date "
        "AND date BETWEEN %(first)s AND %(last)s "
        f"UNION SELECT date FROM core.zero_rate WHERE {COUNTS} "
        "AND date BETWEEN %(first)s AND %(last)s ORDER BY date",
        first=first,
        last=last,
    )
    return [row[0] for row in rows]
