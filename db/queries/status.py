"""What the database holds, in brief."""

from typing import Any

import sqlalchemy as sa

from db.bulk import fetch


def is_empty(connection: sa.Connection) -> bool:
    return not fetch(connection, "SELECT 1 FROM core.source_file LIMIT 1")


def troubles(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Step, model, status, count, last date and last reason of what failed at any date, and of
    what was flagged or skipped on the last one."""
    return fetch(
        connection,
        """
        SELECT step, model, status, count(*), max(date), (array_agg(detail ORDER BY date DESC))[1]
        FROM risk.result
        WHERE status = 'failed' OR status <> 'ok' AND date = (SELECT max(date) FROM risk.result)
        GROUP BY step, model, status ORDER BY status, step, model
        """,
    )


def traffic_lights(connection: sa.Connection, official: str) -> list[tuple[Any, ...]]:
    """The last date's traffic lights: of the official model, or of all if it was not run."""
    rows = fetch(
        connection,
        "SELECT date, portfolio, model, observations, exceptions, zone, multiplier, capital "
        "FROM risk.traffic_light WHERE date = (SELECT max(date) FROM risk.traffic_light) "
        "ORDER BY portfolio, model",
    )
    return [row for row in rows if row[2] == official] or rows
