"""What the database holds of each input. The pipeline declares the inputs and passes them in."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from db.bulk import fetch
from db.schema import COUNTS

Cadence = Literal["daily", "lagging", "monthly", "snapshot", "occasional"]


@dataclass(frozen=True, kw_only=True)
class StoredInput:
    """Where one kind of loaded data is kept, and how often it is due."""

    name: str
    """What the quarantine and the reports' words call it."""
    title: str
    table: sa.Table
    is_series: bool = False
    """Whether it is the rows of `core.series` under its name, and not a whole table."""
    date_column: str = "date"
    cadence: Cadence
    """daily: on every trading day. lagging: daily, but up to a week late, as on another market's
    calendar. monthly: once a month. snapshot: it holds until the next. occasional: it is never due.
    """
    stands_in_for: str | None = None
    """Inputs that share this word replace each other, so only the latest of them can be late."""

    @property
    def rows(self) -> str:
        """The SQL condition that picks it out of its table."""
        return f"name = '{self.name}'" if self.is_series else "true"


def coverage(connection: sa.Connection, inputs: Iterable[StoredInput]) -> list[tuple[Any, ...]]:
    """The label, row count, first date and last date of each input that has rows."""
    found = []
    for each in inputs:
        day = f"nullif({each.date_column}, '0001-01-01')"
        label = "%(label)s::text" + (" || ' ' || scale" if "scale" in each.table.c else "")
        found += fetch(
            connection,
            f"SELECT {label}, count(*), min({day}), max({day}) "
            f"FROM risk.{each.table.name} WHERE {each.rows} GROUP BY 1 ORDER BY 1",
            label=each.name if each.is_series else each.title,
        )
    return found


def last_dates(
    connection: sa.Connection, inputs: Iterable[StoredInput], day: date
) -> dict[str, date]:
    """By name, the last date up to `day` that each input covers."""
    parts = [
        f"(SELECT '{each.name}'::text, {each.date_column} FROM risk.{each.table.name} "
        f"WHERE {each.rows} AND {each.date_column} <= %(day)s ORDER BY 2 DESC LIMIT 1)"
        for each in inputs
    ]
    return dict(fetch(connection, " UNION ALL ".join(parts), day=day))


def has_rows(connection: sa.Connection, stored: StoredInput, day: date) -> bool:
    """Whether any row of `day` counts."""
    query = (
        f"SELECT 1 FROM core.{stored.table.name} "
        f"WHERE {stored.rows} AND {stored.date_column} = %(day)s AND {COUNTS} LIMIT 1"
    )
    return bool(fetch(connection, query, day=day))


def loaded_days(
    connection: sa.Connection, stored: StoredInput, first: date, last: date, where: str = "true"
) -> set[date]:
    """The dates in a range that have rows, whether they count or are held."""
    query = (
        f"SELECT DISTINCT {stored.date_column} FROM core.{stored.table.name} "
        f"WHERE {stored.rows} AND {where} AND valid_to IS NULL "
        f"AND {stored.date_column} BETWEEN %(first)s AND %(last)s"
    )
    return {day for (day,) in fetch(connection, query, first=first, last=last)}
