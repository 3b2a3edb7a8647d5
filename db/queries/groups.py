"""Who belongs to which group, and how each book's own figures ended."""

from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch
from db.schema import COUNTS


def parents(connection: sa.Connection, day: date) -> dict[str, str]:
    """The parent of each book or group that has one at the close of `day`."""
    query = (
        "SELECT DISTINCT ON (portfolio) portfolio, parent FROM core.membership "
        f"WHERE {COUNTS} AND date <= %(day)s ORDER BY portfolio, date DESC"
    )
    return dict(fetch(connection, query, day=day))


def memberships(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Portfolio, date and parent of every row that counts."""
    return fetch(connection, f"SELECT portfolio, date, parent FROM core.membership WHERE {COUNTS}")


def statuses(
    connection: sa.Connection, table: sa.Table, keys: str, *, step: str, day: date, model: str = ""
) -> list[tuple[Any, ...]]:
    """Portfolio, status, detail and the columns `keys`, in the current rows of one result."""
    return fetch(
        connection,
        f"SELECT portfolio, status, detail, {keys} FROM core.{table.name} WHERE result_id = ("
        "SELECT id FROM core.result WHERE step = %(step)s AND date = %(day)s "
        "AND model = %(model)s AND valid_to IS NULL)",
        step=step,
        day=day,
        model=model,
    )
