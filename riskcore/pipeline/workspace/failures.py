"""Failures of the database and of files, in one line."""

import psycopg
import sqlalchemy as sa

from db.connect import first_line
from db.errors import DatabaseError


def failure_message(error: Exception) -> str | None:
    """What to tell the user, or None if `error` is a fault of the program."""
    if isinstance(error, DatabaseError):
        return str(error)
    if isinstance(error, sa.exc.OperationalError | psycopg.OperationalError):
        return f"PostgreSQL stopped the work: {first_line(error)}. Run the command again to resume."
    if isinstance(error, sa.exc.DBAPIError | psycopg.Error):
        return f"PostgreSQL refused: {first_line(error)}."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return None
