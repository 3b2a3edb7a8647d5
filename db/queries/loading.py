"""Reading and writing the versions of input rows, their files and the quarantine."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from db.bulk import fetch
from db.queries.inputs import StoredInput
from db.schema import COUNTS
from db.tables.inputs import quarantine, source_file

_HELD = "accepted_at IS NULL AND closed_at IS NULL"


class Held(NamedTuple):
    """An entry of the quarantine that awaits a decision."""

    id: int
    kind: str
    date: date
    rows: int
    reason: str
    file: str


def store_file(
    connection: sa.Connection, name: str, content: bytes, format: str, now: datetime
) -> int:
    """The file's number. The same bytes under the same name are kept once."""
    digest = hashlib.sha256(content).hexdigest()
    same = sa.select(source_file.c.id).filter_by(sha256=digest, name=name)
    values = {"name": name, "sha256": digest, "bytes": len(content), "content": content}
    insert = source_file.insert().values(format=format, loaded_at=now, **values)
    found = connection.scalar(same) or connection.scalar(insert.returning(source_file.c.id))
    return int(found or 0)


def file_formats(connection: sa.Connection, ids: Collection[int]) -> list[tuple[Any, ...]]:
    """The id, name and formats of these files."""
    query = "SELECT id, name, format FROM core.source_file WHERE id = ANY(%(ids)s::bigint[])"
    return fetch(connection, query, ids=list(ids))


def isins(connection: sa.Connection) -> dict[str, str]:
    """The instrument of each ISIN that a loaded file has explained."""
    return dict(fetch(connection, f"SELECT isin, instrument FROM core.isin WHERE {COUNTS}"))


def live_rows(
    connection: sa.Connection,
    stored: StoredInput,
    columns: Sequence[str],
    among: Mapping[str, Collection[object]],
    since: date | None = None,
) -> list[tuple[Any, ...]]:
    """The rows that count or are held, whose columns have values `among` those given.

    Each is its id, file, line, the reason if it is held, whether it was accepted, then `columns`.
    """
    conditions = [f't."{column}" = ANY(%({column})s)' for column in among]
    conditions += [f"t.{stored.date_column} >= %(since)s"] if since else []
    shown = ", ".join(f't."{column}"' for column in columns)
    return fetch(
        connection,
        "SELECT t.id, t.file_id, t.line, CASE WHEN t.valid_from IS NULL THEN q.reason END, "
        f"q.accepted_at IS NOT NULL, {shown} FROM core.{stored.table.name} t "
        "LEFT JOIN core.quarantine q ON q.id = t.quarantine_id "
        f"WHERE {' AND '.join(['t.valid_to IS NULL', *conditions])}",
        since=since,
        **{column: list(values) for column, values in among.items()},
    )


def day_before(
    connection: sa.Connection, stored: StoredInput, columns: Sequence[str], day: date
) -> list[tuple[Any, ...]]:
    """The rows of the last date before `day` that counts."""
    dated = stored.date_column
    source = f"core.{stored.table.name} WHERE {COUNTS} AND {stored.rows}"
    shown = ", ".join(f'"{column}"' for column in columns)
    return fetch(
        connection,
        f"SELECT {shown} FROM {source} "
        f"AND {dated} = (SELECT max({dated}) FROM {source} AND {dated} < %(day)s)",
        day=day,
    )


def knots(connection: sa.Connection, since: date) -> tuple[list[int], list[int], list[float]]:
    """Dates (as days since 1970), tenors and discount factors of each day's curve from `since`."""
    (row,) = fetch(
        connection,
        f"""
        WITH settled AS (
            SELECT date, business_days, pu / 100000 AS factor FROM core.settlement
            WHERE {COUNTS} AND date >= %(since)s AND business_days > 0
        )
        SELECT array_agg(date - DATE '1970-01-01'), array_agg(business_days), array_agg(factor)
        FROM (
            SELECT * FROM settled
            UNION ALL
            SELECT date, business_days, power(1 + rate, business_days / -252.0::float8)
            FROM core.zero_rate
            WHERE {COUNTS} AND date >= %(since)s
                AND date NOT IN (SELECT DISTINCT date FROM settled)
        ) knot
        """,
        since=since,
    )
    return row[0] or [], row[1] or [], row[2] or []


def supersede(
    connection: sa.Connection, stored: StoredInput, ids: list[int], now: datetime
) -> None:
    """End these versions, and close the entries of the quarantine that then hold nothing."""
    table = stored.table.name
    entries = fetch(
        connection,
        f"WITH ended AS (UPDATE core.{table} SET valid_to = %(now)s WHERE id = ANY(%(ids)s) "
        "RETURNING quarantine_id) SELECT DISTINCT quarantine_id FROM ended",
        ids=ids,
        now=now,
    )
    if not (entry_ids := [entry for (entry,) in entries if entry]):
        return
    fetch(
        connection,
        f"UPDATE core.quarantine q SET closed_at = %(now)s WHERE id = ANY(%(ids)s::bigint[]) "
        f"AND {_HELD} AND NOT EXISTS (SELECT FROM core.{table} t "
        f"WHERE t.{stored.date_column} = q.date AND t.quarantine_id = q.id "
        "AND t.valid_to IS NULL) RETURNING id",
        ids=entry_ids,
        now=now,
    )


def hold(connection: sa.Connection, now: datetime, **entry: object) -> int:
    insert = quarantine.insert().values(held_at=now, **entry).returning(quarantine.c.id)
    return int(connection.execute(insert).scalar_one())


def held(connection: sa.Connection, since: datetime | None = None) -> list[Held]:
    """What awaits a decision, oldest date first; only what was held from `since`, if given."""
    rows = fetch(
        connection,
        "SELECT q.id, kind, date, row_count, reason, f.name FROM core.quarantine q "
        f"JOIN core.source_file f ON f.id = q.file_id WHERE {_HELD} "
        "AND held_at >= coalesce(%(since)s::timestamptz, '-infinity') ORDER BY date, q.id",
        since=since,
    )
    return [Held(*row) for row in rows]


def accept(
    connection: sa.Connection,
    entry: Held,
    stored: StoredInput,
    key: Sequence[str],
    note: str | None,
    now: datetime,
) -> None:
    """Make an entry's rows count, in place of any that share their `key` columns."""
    same = " AND ".join(f'old."{column}" = new."{column}"' for column in key)
    table, dated = stored.table.name, stored.date_column
    waiting = f"new.{dated} = :day AND new.quarantine_id = :id AND new.valid_to IS NULL"
    for statement in (
        f"UPDATE core.{table} old SET valid_to = :now FROM core.{table} new WHERE {waiting} "
        f"AND {same} AND old.valid_from IS NOT NULL AND old.valid_to IS NULL",
        f"UPDATE core.{table} new SET valid_from = :now WHERE {waiting}",
        "UPDATE core.quarantine SET accepted_at = :now, note = :note WHERE id = :id",
    ):
        parameters = {"id": entry.id, "day": entry.date, "note": note, "now": now}
        connection.execute(sa.text(statement), parameters)


def analyse(connection: sa.Connection, table: str) -> None:
    """Refresh the planner's statistics after a large load, which it would otherwise misjudge."""
    connection.execute(sa.text(f"ANALYZE core.{table}"))
