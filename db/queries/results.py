"""Versions of results: which is current, and how a new one replaces it."""

import hashlib
import io
import json
import pickle
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, repeat
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from db.bulk import Row, copy, driver, fetch, to_columns
from db.schema import COUNTS, metadata
from db.schema import current as is_current
from db.tables.lineage import result, run

BAD_ROWS = (psycopg.IntegrityError, psycopg.DataError)
"""How the database refuses rows."""


@dataclass(frozen=True)
class Stored:
    """The current version of a result."""

    id: int
    status: str
    detail: str | None
    digest: str
    fingerprint: str
    input_version: int
    full_grid: bool


@dataclass(frozen=True)
class Packed:
    """Some rows of a result, ready for COPY, in a form that is compact and quick to pass on."""

    tables: Mapping[str, bytes]
    """By their table's key, the pickled count of rows and columns. A column that holds one value
    throughout, as most keys do, has it once."""
    texts: frozenset[str]
    """The values that were of a subclass of `str`, as they were given."""

    @staticmethod
    def of(rows: Mapping[sa.Table, Sequence[Row]]) -> "Packed":
        texts: set[str] = set()
        tables = {
            table.key: _pack(to_columns(table, _names(table)[1:], held, texts))
            for table, held in rows.items()
            if held
        }
        return Packed(tables, frozenset(texts))


@dataclass(frozen=True)
class Content:
    """A result's status and rows, with the hash that tells if they are new."""

    status: str
    detail: str | None
    parts: Sequence[Packed]
    digest: str

    @staticmethod
    def of(status: str, detail: str | None, parts: Sequence[Packed], settings: str) -> "Content":
        digest = hashlib.sha256(_pickled((status, detail and str(detail), settings)))
        for part in parts:
            for key, columns in sorted(part.tables.items()):
                digest.update(key.encode())
                digest.update(columns)
        return Content(status, detail, parts, digest.hexdigest()[:32])

    @property
    def texts(self) -> list[str | None]:
        """The detail, and the `texts` of every part."""
        return [self.detail, *(text for part in self.parts for text in part.texts)]


def _pack(columns: list[list[object]]) -> bytes:
    count = len(columns[0])
    return _pickled(
        (count, [each[:1] if each.count(each[0]) == count else each for each in columns])
    )


def _unpack(version: int, packed: bytes) -> Iterator[tuple[object, ...]]:
    count, columns = pickle.loads(packed)
    whole = (each * count if len(each) == 1 else each for each in columns)
    return zip(repeat(version, count), *whole, strict=True)


def _pickled(value: object) -> bytes:
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer, protocol=4)
    pickler.fast = True  # no memo, so equal values give equal bytes
    pickler.dump(value)
    return buffer.getvalue()


def current(connection: sa.Connection, step: str, day: date) -> dict[str, Stored]:
    """The current version for each model."""
    rows = fetch(
        connection,
        "SELECT model, id, status, detail, digest, fingerprint, input_version, full_grid "
        "FROM core.result WHERE step = %(step)s AND date = %(day)s AND valid_to IS NULL",
        step=step,
        day=day,
    )
    return {row[0]: Stored(*row[1:]) for row in rows}


def versions_by_date(
    connection: sa.Connection, steps: Iterable[str], first: date, last: date
) -> dict[date, tuple[int, int]]:
    """The count and the newest id of the steps' current results, which move whenever one does."""
    rows = fetch(
        connection,
        "SELECT date, count(*), max(id) FROM core.result WHERE step = ANY(%(steps)s) "
        "AND date BETWEEN %(first)s AND %(last)s AND valid_to IS NULL GROUP BY date ORDER BY date",
        steps=list(steps),
        first=first,
        last=last,
    )
    return {row[0]: (row[1], row[2]) for row in rows}


def input_versions(connection: sa.Connection, first: date, last: date) -> list[tuple[Any, ...]]:
    """Step, date, and the oldest change that its current results were checked against."""
    return fetch(
        connection,
        "SELECT step, date, min(input_version) FROM core.result v "
        f"WHERE date BETWEEN %(first)s AND %(last)s AND {is_current('v')} "
        "GROUP BY step, date ORDER BY date",
        first=first,
        last=last,
    )


def settings_by_date(
    connection: sa.Connection, step: str, days: Sequence[date]
) -> dict[date, dict[str, Any]]:
    """The settings of the run behind the step's latest current result on each date that has one."""
    rows = fetch(
        connection,
        "SELECT DISTINCT ON (date) date, settings FROM core.result v "
        "JOIN core.run ON run.id = run_id WHERE step = %(step)s AND date = ANY(%(days)s) "
        "AND valid_to IS NULL ORDER BY date, v.id DESC",
        step=step,
        days=list(days),
    )
    return dict(rows)


def retire_dates_without_curve(connection: sa.Connection, since: date, now: datetime) -> None:
    """End the results of each date from `since` on whose prices no longer count."""
    fetch(
        connection,
        f"""
        UPDATE core.result v SET valid_to = %(now)s
        WHERE valid_to IS NULL AND date = ANY(ARRAY(
            SELECT date FROM core.result run WHERE step = 'curve' AND valid_to IS NULL
            AND date >= %(since)s
            AND NOT EXISTS (SELECT FROM core.settlement s WHERE s.date = run.date AND {COUNTS}
                AND maturity > date)
            AND NOT EXISTS (SELECT FROM core.zero_rate z WHERE z.date = run.date AND {COUNTS})
        )) RETURNING 1
        """,
        since=since,
        now=now,
    )


def retired_dates(connection: sa.Connection) -> list[date]:
    """The dates that were run once and have no current result."""
    query = (
        "SELECT date FROM core.result WHERE step = 'curve' GROUP BY date "
        "HAVING bool_and(valid_to IS NOT NULL)"
    )
    return [day for (day,) in fetch(connection, query)]


def register_run(engine: sa.Engine, token: str, code_version: str, settings: object) -> int:
    """The id of the run that `token` names, recorded at its first call."""
    row = insert(run).values(
        token=token, started_at=sa.func.now(), code_version=code_version, settings=settings
    )
    with engine.begin() as connection:
        connection.execute(row.on_conflict_do_nothing())
        found: int = connection.execute(sa.select(run.c.id).filter_by(token=token)).scalar_one()
        return found


def confirm(connection: sa.Connection, version: int, **checked: object) -> None:
    """Record that a version was computed again and came out the same."""
    connection.execute(result.update().where(result.c.id == version).values(checked))


def supersede(
    connection: sa.Connection, new: Sequence[tuple[Row, Content]], old: list[int]
) -> None:
    """Retire the versions `old` and store `new`, each as its header's columns and its content.

    After one of `BAD_ROWS`, the transaction goes on as if this had not been called.
    """
    session = driver(connection)
    session.execute("SAVEPOINT supersede")
    try:
        versions = _add_headers(connection, new, _retire(connection, old) if old else None)
        _add_rows(connection, zip(versions, (content for _, content in new), strict=True))
    except BAD_ROWS:
        session.execute("ROLLBACK TO supersede")
        raise


def _retire(connection: sa.Connection, versions: list[int]) -> datetime:
    query = (
        "UPDATE core.result SET valid_to = statement_timestamp() WHERE id = ANY(%(versions)s) "
        "RETURNING valid_to"
    )
    ended: datetime = fetch(connection, query, versions=versions)[0][0]
    return ended


def _add_headers(
    connection: sa.Connection, new: Sequence[tuple[Row, Content]], since: datetime | None
) -> list[int]:
    """The ids of the new versions, which count from `since`, or else from now."""
    headers = [
        {**header, "status": content.status, "detail": content.detail, "digest": content.digest}
        for header, content in new
    ]
    names = ", ".join(headers[0])
    added = fetch(
        connection,
        f"INSERT INTO core.result ({names}, valid_from) "
        f"SELECT {names}, coalesce(%(since)s::timestamptz, statement_timestamp()) "
        "FROM json_populate_recordset(NULL::core.result, %(headers)s::json) "
        "RETURNING step, date, model, id",
        since=since,
        headers=json.dumps(headers, default=date.isoformat),
    )
    ids = {(step, day, model): version for step, day, model, version in added}
    return [ids[header["step"], header["date"], header["model"]] for header in headers]


def _add_rows(connection: sa.Connection, versions: Iterable[tuple[int, Content]]) -> None:
    parts = [(version, part.tables) for version, content in versions for part in content.parts]
    for key in dict.fromkeys(key for _, tables in parts for key in tables):
        rows = chain.from_iterable(
            _unpack(version, tables[key]) for version, tables in parts if key in tables
        )
        copy(connection, metadata.tables[key], _names(metadata.tables[key]), rows)


def _names(table: sa.Table) -> list[str]:
    return list(table.c.keys())
