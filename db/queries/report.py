"""The snapshot that a report reads, its dates, and the state of the data behind it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime

import sqlalchemy as sa

from db.bulk import Record, records
from db.queries.inputs import StoredInput
from db.schema import AS_OF, current


@contextmanager
def snapshot(engine: sa.Engine, as_of: datetime | None) -> Iterator[sa.Connection]:
    """A read-only transaction in which the views hold still, at `as_of` or else at the present."""
    steady = engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
    with steady.begin() as connection:
        moment = as_of.isoformat() if as_of else ""
        connection.execute(sa.select(sa.func.set_config("riskcore.as_of", moment, True)))
        yield connection


def last_write(connection: sa.Connection) -> datetime:
    """The moment since which nothing that a report shows has changed."""
    stamps = {
        "result": "valid_from",
        "change": "changed_at",
        "source_file": "loaded_at",
        "quarantine": "held_at",
        "exception_explanation": "valid_from",
        "group_exception_explanation": "valid_from",
    }
    latest = (f"(SELECT max({c}) FROM core.{t} WHERE {c} <= {AS_OF})" for t, c in stamps.items())
    (found,) = records(connection, f"SELECT greatest({', '.join(latest)}) AS moment")
    moment: datetime = found["moment"]
    return moment


def dates_run(connection: sa.Connection, step: str = "curve", model: str = "") -> list[date]:
    query = "SELECT date FROM risk.result WHERE step = %(step)s AND model = %(model)s ORDER BY date"
    return [row["date"] for row in records(connection, query, step=step, model=model)]


def outcomes(connection: sa.Connection, first: date, last: date) -> list[Record]:
    """How each step and model ended: the count of dates by status, and the last one's reason."""
    return records(
        connection,
        """
        SELECT step, model, status, count(*) AS dates, max(date) AS date,
               (array_agg(detail ORDER BY date DESC))[1] AS detail
        FROM risk.result WHERE date BETWEEN %(first)s AND %(last)s
        GROUP BY step, model, status ORDER BY step, model, status
        """,
        first=first,
        last=last,
    )


def settings_of(connection: sa.Connection, day: date) -> Record:
    """The settings under which the date's capital was computed, or else its last result."""
    (found,) = records(
        connection,
        """
        SELECT run.settings FROM risk.result JOIN risk.run ON run.id = run_id WHERE date = %(day)s
        ORDER BY step = 'capital' DESC, result.id DESC LIMIT 1
        """,
        day=day,
    )
    settings: Record = found["settings"]
    return settings


def runs(connection: sa.Connection, first: date, last: date) -> list[Record]:
    return records(
        connection,
        """
        SELECT run.id, run.started_at, run.code_version, run.settings, used.*
        FROM risk.run JOIN (
            SELECT run_id, min(date) AS first_date, max(date) AS last_date, count(*) AS results
            FROM risk.result WHERE date BETWEEN %(first)s AND %(last)s GROUP BY run_id
        ) used ON run_id = run.id ORDER BY run.id
        """,
        first=first,
        last=last,
    )


def input_files(
    connection: sa.Connection, inputs: Sequence[StoredInput], last: date
) -> list[Record]:
    """The files behind the inputs' rows up to `last`, those with the latest data first.

    Terms, schedules and matrices count from their as-of date. A file's first or last date is null
    where it has none, and so applies on every date.
    """
    parts = []
    for each in inputs:
        day = "as_of" if "as_of" in each.table.c else each.date_column
        parts.append(
            f"SELECT file_id, {day} AS date FROM risk.{each.table.name}_versions t "
            f"WHERE {each.rows} AND {day} <= %(last)s AND {current('t')}"
        )
    return records(
        connection,
        f"""
        SELECT f.*, first_date, last_date, rows FROM risk.source_file f JOIN (
            SELECT file_id, nullif(min(date), '0001-01-01') AS first_date,
                   nullif(max(date), '0001-01-01') AS last_date, count(*) AS rows
            FROM ({" UNION ALL ".join(parts)}) counted GROUP BY file_id
        ) used ON file_id = f.id ORDER BY last_date DESC NULLS LAST, f.id
        """,
        last=last,
    )


def curve_days(connection: sa.Connection, first: date, last: date) -> set[date]:
    """The days that have settlements or a zero curve."""
    query = (
        "SELECT date FROM risk.settlement WHERE date BETWEEN %(first)s AND %(last)s "
        "AND maturity > date "
        "UNION SELECT date FROM risk.zero_rate WHERE date BETWEEN %(first)s AND %(last)s"
    )
    return {row["date"] for row in records(connection, query, first=first, last=last)}


def is_book(connection: sa.Connection, name: str) -> bool:
    query = "SELECT 1 FROM risk.position WHERE portfolio = %(name)s LIMIT 1"
    return bool(records(connection, query, name=name))


def loaded_meetings(connection: sa.Connection) -> list[date]:
    query = "SELECT decision_date FROM risk.copom_meeting"
    return [row["decision_date"] for row in records(connection, query)]


def quarantined(connection: sa.Connection, first: date, last: date) -> list[Record]:
    return records(
        connection,
        "SELECT id, date, kind, reason, file FROM risk.quarantine "
        "WHERE date BETWEEN %(first)s AND %(last)s AND status = 'held' ORDER BY date DESC, id",
        first=first,
        last=last,
    )
