"""Record an analyst's explanation of an exception."""

from datetime import date

import sqlalchemy as sa

from db.bulk import fetch
from db.connect import lock
from db.queries.exception_rule import ON_ACTUAL, ON_HYPOTHETICAL
from db.queries.var_history import Prefix
from db.tables.explanations import exception_explanation, group_exception_explanation


def exception_days(connection: sa.Connection, prefix: Prefix, portfolio: str) -> list[date]:
    """The days in the book's register, and those on which any model's 1-day 99% VaR gave way."""
    rows = fetch(
        connection,
        f"""
        SELECT date FROM risk.{prefix}var_exception WHERE portfolio = %(book)s
        UNION
        SELECT p.end_date FROM risk.{prefix}pnl p
        JOIN risk.{prefix}var v USING (date, portfolio, horizon)
        WHERE portfolio = %(book)s AND horizon = 1 AND v.level = 0.99
          AND ({ON_HYPOTHETICAL} OR {ON_ACTUAL})
        ORDER BY 1
        """,
        book=portfolio,
    )
    return [day for (day,) in rows]


def record(
    connection: sa.Connection,
    prefix: Prefix,
    day: date,
    portfolio: str,
    explanation: str,
    author: str,
) -> bool:
    """Store a new version, unless the same one stands. Returns whether it replaced another."""
    table = group_exception_explanation if prefix else exception_explanation
    lock(connection, "explanation", day, portfolio)
    standing = (table.c.date == day, table.c.portfolio == portfolio, table.c.valid_to.is_(None))
    old = connection.execute(sa.select(table).where(*standing)).first()
    if old and (old.explanation, old.author) == (explanation, author):
        return False
    now = connection.scalar(sa.select(sa.func.clock_timestamp()))
    connection.execute(table.update().where(*standing).values(valid_to=now))
    connection.execute(
        table.insert().values(
            date=day, portfolio=portfolio, explanation=explanation, author=author, valid_from=now
        )
    )
    return old is not None
