"""Storing and sending alerts, and the figures that raise them."""

import datetime
from dataclasses import asdict, dataclass
from typing import Any, Literal

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from db.bulk import fetch
from db.queries.var_history import Prefix
from db.tables.alerts import alert


@dataclass(frozen=True)
class Alert:
    kind: Literal["zone", "var_limit", "run_failed", "input", "stale"]
    key: str
    message: str
    date: datetime.date | None = None
    portfolio: str | None = None


def add(connection: sa.Connection, new: Alert) -> bool:
    """Store an alert, unless one of its kind and key is there, and say whether it was stored."""
    row = insert(alert).values(**asdict(new), raised_at=sa.func.clock_timestamp())
    return connection.scalar(row.on_conflict_do_nothing().returning(alert.c.id)) is not None


def claim_unsent(
    connection: sa.Connection, after: int, newer_than: datetime.timedelta
) -> tuple[int, Alert] | None:
    """The next alert to send, locked so that no other sender takes it."""
    row = connection.execute(
        sa.select(*alert.c["id", "kind", "key", "message", "date", "portfolio"])
        .where(alert.c.sent_at.is_(None), alert.c.id > after)
        .where(alert.c.raised_at > sa.func.now() - newer_than)
        .order_by(alert.c.id)
        .limit(1)
        .with_for_update(skip_locked=True)
    ).first()
    return None if row is None else (row[0], Alert(*row[1:]))


def mark_sent(connection: sa.Connection, number: int) -> None:
    sent = alert.update().filter_by(id=number).values(sent_at=sa.func.clock_timestamp())
    connection.execute(sent)


def failed_runs(connection: sa.Connection) -> list[tuple[datetime.date, str]]:
    """The date and message of each failed daily run, oldest first."""
    query = "SELECT date, message FROM core.alert WHERE kind = 'run_failed' AND date IS NOT NULL"
    return [(row[0], row[1]) for row in fetch(connection, f"{query} ORDER BY id")]


def zones(
    connection: sa.Connection, prefix: Prefix, day: datetime.date, model: str
) -> list[tuple[Any, ...]]:
    """Portfolio, zone, exceptions, observations, and the zone on the book's previous date."""
    return fetch(
        connection,
        f"""
        SELECT portfolio, zone, exceptions, observations, (
            SELECT zone FROM risk.{prefix}traffic_light earlier
            WHERE portfolio = today.portfolio AND model = %(model)s AND date < %(day)s
            ORDER BY date DESC LIMIT 1
        )
        FROM risk.{prefix}traffic_light today
        WHERE date = %(day)s AND model = %(model)s ORDER BY portfolio
        """,
        day=day,
        model=model,
    )


def var_figures(
    connection: sa.Connection, prefix: Prefix, day: datetime.date, model: str
) -> dict[tuple[str, int, float], float | None]:
    """VaR by portfolio, horizon and level."""
    query = f"SELECT portfolio, horizon, level, var FROM risk.{prefix}var "
    rows = fetch(connection, f"{query} WHERE date = %(day)s AND model = %(m)s", day=day, m=model)
    return {(row[0], row[1], row[2]): row[3] for row in rows}


def held(connection: sa.Connection, newer_than: datetime.timedelta) -> list[tuple[Any, ...]]:
    """Number, kind, date and reason of what lately went into quarantine and is still there."""
    return fetch(
        connection,
        "SELECT id, kind, date, reason FROM risk.quarantine "
        "WHERE status = 'held' AND held_at > now() - %(age)s ORDER BY id",
        age=newer_than,
    )
