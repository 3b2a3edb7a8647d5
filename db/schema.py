"""The words in which tables and their views are declared.

Tables live in the schema `core` and keep every version. Each gets two views in `risk`: its own name
for the current rows, and `<name>_versions` for all of them with their lineage. Setting
`riskcore.as_of` to a moment makes the current views show what stood then.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.types import TypeEngine

metadata = sa.MetaData(
    schema="core",
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "ix": "%(table_name)s_%(column_0_N_name)s_ix",
        "uq": "%(table_name)s_%(column_0_N_name)s_uq",
        "ck": "%(table_name)s_%(constraint_name)s",
    },
)

COUNTS = "valid_from IS NOT NULL AND valid_to IS NULL"
"""The SQL condition for an input row that is neither held nor superseded."""

AS_OF = (
    "(SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, "
    "'infinity'))"
)


@dataclass(frozen=True)
class View:
    """A view in `risk`. `columns` maps each column to its comment."""

    name: str
    comment: str
    query: str
    columns: Mapping[str, str]

    def statements(self) -> list[str]:
        target = f"risk.{self.name}"
        return [
            f"CREATE VIEW {target} AS {' '.join(self.query.split())}",
            f"COMMENT ON VIEW {target} IS {_literal(self.comment)}",
            *(
                f'COMMENT ON COLUMN {target}."{column}" IS {_literal(comment)}'
                for column, comment in self.columns.items()
            ),
        ]


views: list[View] = []


def view(name: str, comment: str, query: str, /, **columns: str) -> None:
    """Declare a view by hand. It may select from views declared before it."""
    views.append(View(name, comment, query, columns))


def current(alias: str) -> str:
    """The SQL condition for a version that stands now, or stood at `riskcore.as_of`."""
    return (
        f"{alias}.valid_from <= {AS_OF} "
        f"AND ({alias}.valid_to IS NULL OR {alias}.valid_to > {AS_OF})"
    )


@dataclass(frozen=True)
class _ColumnType:
    type: TypeEngine[Any]

    def __call__(
        self, name: str, doc: str, *, key: bool = False, null: bool = False, added: bool = False
    ) -> sa.Column[Any]:
        """A column with its comment. The `key` columns together identify a row.

        One that is `added` to a released table goes after all others, in the table and in its
        views, so that no released column changes its place.
        """
        return sa.Column(name, self.type, nullable=null, doc=doc, info={"key": key, "added": added})


text = _ColumnType(sa.Text())
number = _ColumnType(sa.Double())
numbers = _ColumnType(ARRAY(sa.Double()))
integer = _ColumnType(sa.Integer())
bigint = _ColumnType(sa.BigInteger())
flag = _ColumnType(sa.Boolean())
day = _ColumnType(sa.Date())
moment = _ColumnType(sa.DateTime(timezone=True))
json = _ColumnType(JSONB(none_as_null=True))


def added_status() -> list[sa.Column[Any]]:
    """`status` and `detail` for a released table. Rows stored under schema 0001 have neither."""
    return [
        text("status", "ok, or flagged if a mark or a history is lacking.", null=True, added=True),
        text("detail", "Why it is flagged.", null=True, added=True),
    ]


def identity(doc: str) -> sa.Column[int]:
    return sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True, doc=doc)


def reference(name: str, table: str, doc: str, *, null: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger, sa.ForeignKey(f"core.{table}.id"), nullable=null, doc=doc)


def plain_table(
    name: str, *parts: sa.schema.SchemaItem, checks: Mapping[str, str] | None = None
) -> sa.Table:
    """A table with named checks, and one more that refuses NaN and infinity."""
    columns = [part for part in parts if isinstance(part, sa.Column)]
    finite = [f"abs(\"{c.name}\") < 'Infinity'" for c in columns if isinstance(c.type, sa.Double)]
    finite += [
        f"NOT \"{c.name}\" && '{{NaN,Infinity,-Infinity}}'"
        for c in columns
        if isinstance(c.type, ARRAY)
    ]
    rules = {**(checks or {}), **({"finite": " AND ".join(finite)} if finite else {})}
    constraints = [sa.CheckConstraint(rule, name=label) for label, rule in rules.items()]
    in_order = sorted(parts, key=lambda part: bool(part.info.get("added")))
    return sa.Table(name, metadata, *in_order, *constraints)


def result_table(
    name: str, comment: str, *columns: sa.Column[Any], checks: Mapping[str, str] | None = None
) -> sa.Table:
    """A table that a step writes. Each row belongs to one version of one result."""
    keys = [column.name for column in columns if column.info["key"]]
    table = plain_table(
        name,
        reference("result_id", "result", "The version of the step's result; see risk.result."),
        *columns,
        sa.PrimaryKeyConstraint("result_id", *keys),
        *(sa.Index(None, c.name) for c in columns if c.name in ("date", "portfolio")),
        checks=checks,
    )
    _versioned_views(
        name,
        comment,
        columns,
        f"core.{name} t JOIN core.result v ON v.id = t.result_id",
        "v",
        {
            "result_id": ("t.result_id", "The version of the step's result."),
            "run_id": ("v.run_id", "The run that wrote it; see risk.run."),
        },
    )
    return table


def input_table(
    name: str, comment: str, *columns: sa.Column[Any], checks: Mapping[str, str] | None = None
) -> sa.Table:
    """A table that `load` writes. A quarantined row has no `valid_from` until it is accepted."""
    keys = [column.name for column in columns if column.info["key"]]
    table = plain_table(
        name,
        identity("The row."),
        *columns,
        reference("file_id", "source_file", "The file that the row came from."),
        integer("line", "Its line in that file.", null=True),
        reference("quarantine_id", "quarantine", "Why it was held, if it was.", null=True),
        moment("valid_from", "Since when it counts.", null=True),
        moment("valid_to", "When it was superseded.", null=True),
        sa.Index(
            f"{name}_current_ix",
            *keys,
            unique=True,
            postgresql_where=sa.text(COUNTS),
        ),
        *(sa.Index(None, c.name) for c in columns if c.name == "date"),
        checks={
            **(checks or {}),
            "counts_or_is_held": "valid_from IS NOT NULL OR quarantine_id IS NOT NULL",
        },
    )
    _versioned_views(
        name,
        comment,
        columns,
        f"core.{name} t",
        "t",
        {
            "file_id": ("t.file_id", "The file that the row came from; see risk.source_file."),
            "line": ("t.line", "Its line in that file."),
            "quarantine_id": (
                "t.quarantine_id",
                "Why it was held, if it was; see risk.quarantine.",
            ),
        },
    )
    return table


def comments(*columns: sa.ColumnElement[Any]) -> dict[str, str]:
    """The comments of declared columns, for a view written by hand."""
    return {str(column.name): str(column.doc) for column in columns}


def _versioned_views(
    name: str,
    comment: str,
    columns: Sequence[sa.Column[Any]],
    source: str,
    version: str,
    lineage: Mapping[str, tuple[str, str]],
) -> None:
    lineage = {
        **lineage,
        "valid_from": (f"{version}.valid_from", "When this version began to count."),
        "valid_to": (f"{version}.valid_to", "When it was superseded; null if it was not."),
    }
    first = [f't."{column.name}"' for column in columns if not column.info["added"]]
    added = [f't."{column.name}"' for column in columns if column.info["added"]]
    shown = ", ".join([*first, *added])
    traced = ", ".join([*first, *(expression for expression, _ in lineage.values()), *added])
    docs = comments(*columns)
    view(name, comment, f"SELECT {shown} FROM {source} WHERE {current(version)}", **docs)
    view(
        f"{name}_versions",
        f"Every version of risk.{name}, with its lineage.",
        f"SELECT {traced} FROM {source}",
        **docs,
        **{column: doc for column, (_, doc) in lineage.items()},
    )


def _literal(words: str) -> str:
    return "'" + words.replace("'", "''") + "'"
