"""Connections, their failures in one line, and locks."""

import hashlib
from contextlib import suppress
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg import sql

from db.bulk import fetch
from db.errors import DatabaseError


def parse_url(text: str) -> sa.URL:
    """A PostgreSQL address in any of its spellings, set to use psycopg."""
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    # An unescaped @ in the password would leave the rest of it in the host, and so in errors.
    if (
        url is None
        or url.get_backend_name() not in ("postgresql", "postgres")
        or ("@" in (url.host or ""))
    ):
        raise DatabaseError(
            "RISKCORE_DATABASE_URL is not a PostgreSQL address (expected "
            "postgresql://user:password@host:port/database, with special characters %-encoded)."
        )
    return url.set(drivername="postgresql+psycopg", database=url.database or url.username)


def plain_url(url: sa.URL) -> str:
    """The address with its password, as psql and BI tools take it."""
    return url.set(drivername="postgresql").render_as_string(hide_password=False)


def connect(url: sa.URL, **options: Any) -> psycopg.Connection[Any]:
    defaults: dict[str, Any] = {} if "connect_timeout" in url.query else {"connect_timeout": 10}
    try:
        return psycopg.connect(plain_url(url), client_encoding="utf8", **defaults, **options)
    except psycopg.Error as error:
        place = f"{url.host or 'the local socket'}:{url.port or 5432}"
        if "password authentication failed" in str(error) or "no password" in str(error):
            message = f"PostgreSQL at {place} refused the password of user {url.username}."
        else:
            cause = first_line(error).rpartition("failed: ")[2].removeprefix("FATAL:").strip()
            message = f"Cannot connect to PostgreSQL at {place}: {cause}."
        raise DatabaseError(message) from None


def is_pooled(connection: psycopg.Connection[Any]) -> bool:
    """Whether a pooler such as pgbouncer stands in between: it makes up the process number."""
    answering = connection.execute("SELECT pg_backend_pid()").fetchone()
    return answering != (connection.info.backend_pid,)


def create_engine(url: sa.URL) -> sa.Engine:
    def open_connection() -> psycopg.Connection[Any]:
        connection = connect(url)
        if is_pooled(connection):  # the next transaction may get a session that prepared nothing
            connection.prepare_threshold = None
        # Queries here are short, and compiling them just in time costs more than it saves.
        connection.execute("SET jit = off")
        connection.commit()
        return connection

    return sa.create_engine(
        "postgresql+psycopg://", creator=open_connection, pool_pre_ping=True, hide_parameters=True
    )


def ensure_database(server: sa.URL, name: str) -> sa.URL:
    """The address of the database `name` on the same server, created if it is absent."""
    with connect(server, autocommit=True) as connection:
        if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
            # Another process may get there first. No lock prevents it: this runs outside a
            # transaction, and behind a pooler a session's lock would never be released.
            with suppress(psycopg.errors.DuplicateDatabase, psycopg.errors.UniqueViolation):
                connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
    return server.set(database=name)


def lock(connection: sa.Connection, *name: object) -> None:
    """Wait for the lock of this name, and hold it until the transaction or its process ends."""
    lock_all(connection, [name])


def lock_all(connection: sa.Connection, names: list[tuple[object, ...]]) -> None:
    """`lock` for several names, taken in one order everywhere so that no two callers deadlock."""
    fetch(
        connection,
        "SELECT pg_advisory_xact_lock(key) FROM unnest(%(keys)s::bigint[]) AS key",
        keys=sorted(_lock_key(*name) for name in names),
    )


def first_line(error: BaseException) -> str:
    cause = error.orig if isinstance(error, sa.exc.DBAPIError) else error
    return str(cause).strip().partition("\n")[0]


def _lock_key(*name: object) -> int:
    digest = hashlib.sha256("|".join(map(str, ("riskcore", *name))).encode()).digest()
    return int.from_bytes(digest[:8], "big", signed=True)
