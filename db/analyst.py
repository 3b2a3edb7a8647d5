"""The read-only role that analysts use, and queries run as it."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg import sql

from db.bulk import driver
from db.connect import connect, first_line, is_pooled, lock
from db.errors import DatabaseError
from db.tables.lineage import analyst_login

# A session can switch read-only off, so what everyone may write by default is taken away.
_REVOKE_TEMPORARY = "REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC"
_REVOKE_LARGE_OBJECTS = "REVOKE EXECUTE ON FUNCTION lo_create, lo_creat, lo_from_bytea FROM PUBLIC"


class CannotCreateRole(DatabaseError):
    """The owner of an outside database may not create roles."""


def analyst_url(engine: sa.Engine, owner: sa.URL, timeout_seconds: int) -> sa.URL:
    """Create the role if it is absent, let it read every `risk` view, and give its address."""
    with engine.begin() as connection:
        lock(connection, "analyst")
        name = f"{str(owner.database)[:40]}_analyst"
        known = connection.scalar(sa.select(analyst_login.c.password).filter_by(role=name))
        password = known or secrets.token_urlsafe(24)
        try:
            _set_up(driver(connection), name, password, known is None, timeout_seconds)
        except psycopg.errors.InsufficientPrivilege:
            raise CannotCreateRole(
                f"User {owner.username} may not manage the role {name}; grant it CREATEROLE."
            ) from None
        if known is None:
            connection.execute(analyst_login.insert().values(role=name, password=password))
    return owner.set(username=name, password=password).difference_update_query(["user", "password"])


def revocations_due(engine: sa.Engine) -> dict[str, str]:
    """What any role can still create in the database, and the statement that would stop it.

    Only a superuser can revoke the functions of large objects, and only the database's owner its
    temporary tables. For anyone else PostgreSQL accepts the statement and does nothing.
    """
    checks = {
        "temporary tables": (
            "SELECT has_database_privilege('public', current_database(), 'TEMPORARY')",
            _REVOKE_TEMPORARY,
        ),
        "large objects": (
            "SELECT bool_or(has_function_privilege('public', oid, 'EXECUTE')) FROM pg_proc "
            "WHERE proname IN ('lo_create', 'lo_creat', 'lo_from_bytea')",
            _REVOKE_LARGE_OBJECTS,
        ),
    }
    with engine.connect() as connection:
        database = sql.Identifier(connection.scalar(sa.text("SELECT current_database()")))
        return {
            what: sql.SQL(revoke).format(database=database).as_string()
            for what, (is_allowed, revoke) in checks.items()
            if connection.scalar(sa.text(is_allowed))
        }


def _set_up(
    connection: psycopg.Connection[Any], name: str, password: str, is_new: bool, timeout: int
) -> None:
    statements = []
    if not connection.execute("SELECT FROM pg_roles WHERE rolname = %s", [name]).rowcount:
        statements.append("CREATE ROLE {role} LOGIN")
        is_new = True
    if is_new:
        statements += [
            "ALTER ROLE {role} PASSWORD {verifier}",
            "ALTER ROLE {role} SET default_transaction_read_only = on",
            "ALTER ROLE {role} SET search_path = risk",
            _REVOKE_TEMPORARY,
            _REVOKE_LARGE_OBJECTS,
        ]
    statements += [
        "ALTER ROLE {role} SET statement_timeout = {timeout}",
        "GRANT CONNECT ON DATABASE {database} TO {role}",
        "GRANT USAGE ON SCHEMA risk TO {role}",
        "GRANT SELECT ON ALL TABLES IN SCHEMA risk TO {role}",
        "ALTER DEFAULT PRIVILEGES IN SCHEMA risk GRANT SELECT ON TABLES TO {role}",
    ]
    # Only the hash is sent, so the password cannot reach the server's log.
    verifier = connection.pgconn.encrypt_password(
        password.encode(), name.encode(), b"scram-sha-256"
    )
    for statement in statements:
        connection.execute(
            sql.SQL(statement).format(
                role=sql.Identifier(name),
                database=sql.Identifier(connection.info.dbname),
                verifier=verifier.decode(),
                timeout=f"{timeout}s",
            )
        )


@contextmanager
def read_only(
    url: sa.URL, query: str, timeout_seconds: int, as_of: datetime | None = None
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The column names and rows of one statement, run in a read-only transaction."""
    with connect(url) as connection:
        connection.read_only = True
        connection.execute(
            "SELECT set_config('statement_timeout', %s, true), "
            "set_config('riskcore.as_of', %s, true), set_config('search_path', 'risk', true)",
            [f"{timeout_seconds}s", as_of.isoformat() if as_of else ""],
        )
        try:
            cursor = _execute_one(connection, query)
        except psycopg.Error as error:
            hint = f" {error.diag.message_hint}" if error.diag.message_hint else ""
            raise DatabaseError(f"The query failed: {first_line(error)}.{hint}") from None
        names = [column.name for column in cursor.description or ()]
        yield names, iter(cursor if cursor.description is not None else ())
        connection.rollback()


def _execute_one(connection: psycopg.Connection[Any], query: str) -> psycopg.Cursor[Any]:
    """Refuse a second statement, which could end the transaction.

    Preparing the query does that. So does a pipeline, which words some errors less well but leaves
    nothing behind in a pooler's session.
    """
    if not is_pooled(connection):
        return connection.execute(query.encode(), prepare=True)
    with connection.pipeline():
        return connection.execute(query.encode())
