"""Bulk writes through binary COPY."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from types import NoneType
from typing import Any, cast

import psycopg
import sqlalchemy as sa
from psycopg import sql
from psycopg.rows import dict_row
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

Row = Mapping[str, Any]
"""A row to write, by column."""
Record = dict[str, Any]
"""A row that was read, by column."""


def _as_given(value: object) -> object:
    return value


def _plain_json(value: object) -> object:
    return json.loads(json.dumps(value, sort_keys=True, allow_nan=False))


# The type that COPY is told, and what turns a NumPy scalar or an enumeration into that type.
_TYPES: dict[type, tuple[str, Callable[[Any], object]]] = {
    sa.Text: ("text", str),
    sa.Double: ("float8", float),
    sa.Integer: ("int4", int),
    sa.BigInteger: ("int8", int),
    sa.Boolean: ("bool", bool),
    sa.Date: ("date", _as_given),
    sa.DateTime: ("timestamptz", _as_given),
    sa.LargeBinary: ("bytea", bytes),
    JSONB: ("jsonb", _plain_json),
    ARRAY: ("float8[]", lambda values: [float(value) for value in values]),
}


def driver(connection: sa.Connection) -> psycopg.Connection[Any]:
    """The psycopg connection underneath, in the same transaction."""
    return cast(psycopg.Connection[Any], connection.connection.driver_connection)


def to_columns(
    table: sa.Table, names: Sequence[str], rows: Sequence[Row], texts: set[str] | None = None
) -> list[list[object]]:
    """Plain Python values, column by column. A row may leave out a column that allows null.

    `texts` receives each value that is of a subclass of `str`, as it was given.
    """
    if unknown := set().union(*rows) - set(names):
        raise KeyError(f"{table.name} has no column {sorted(unknown)}")
    columns = []
    for name in names:
        convert = _TYPES[type(table.c[name].type)][1]
        values = [row.get(name) for row in rows]
        if convert is not _as_given and not set(map(type, values)) <= {convert, NoneType}:
            if texts is not None and convert is str:
                texts.update(v for v in values if isinstance(v, str) and type(v) is not str)
            values = [None if value is None else convert(value) for value in values]
        columns.append(values)
    return columns


def copy(
    connection: sa.Connection,
    table: sa.Table,
    names: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    """Append rows of plain Python values, inside the connection's transaction."""
    statement, types = _copy_statement(table, tuple(names))
    with driver(connection).cursor() as cursor, cursor.copy(statement) as stream:
        stream.set_types(types)
        for row in rows:
            stream.write_row(row)


@cache
def _copy_statement(table: sa.Table, names: tuple[str, ...]) -> tuple[bytes, list[str]]:
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(*filter(None, (table.schema, table.name))),
        sql.SQL(", ").join(map(sql.Identifier, names)),
    )
    return statement.as_bytes(), [_TYPES[type(table.c[name].type)][0] for name in names]


def fetch(connection: sa.Connection, query: str, **parameters: object) -> list[tuple[Any, ...]]:
    """Rows as tuples in the binary protocol, for large reads. Parameters are written `%(name)s`."""
    with driver(connection).cursor(binary=True) as cursor:
        return cursor.execute(query.encode(), parameters).fetchall()


def records(connection: sa.Connection, query: str, **parameters: object) -> list[Record]:
    """`fetch`, with each row by its columns' names."""
    with driver(connection).cursor(row_factory=dict_row) as cursor:
        return cursor.execute(query.encode(), parameters, prepare=False).fetchall()
