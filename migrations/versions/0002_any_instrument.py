"""Indexed bonds, private paper, funds' files, groups, credit backtests and coded reasons.

The tables and views are in the .sql files beside it. Views are replaced in place and only gain
columns at their ends, so grants and analysts' own views on them survive.
"""

from pathlib import Path

from alembic import op

revision = "0002"
down_revision = "0001"

RENAMES = (("result", "basis", "fingerprint"), ("result", "input_mark", "input_version"))


def upgrade() -> None:
    for table, old, new in RENAMES:
        _rename(table, old, new)
    _run("0002_any_instrument.sql")


def downgrade() -> None:
    """What schema 0001 has no place for is lost."""
    op.execute("DELETE FROM core.bond_mark WHERE bond NOT IN ('LTN', 'NTN-F')")
    for table in ("pnl", "firm_var"):
        op.execute(f"UPDATE core.{table} SET status = 'ok' WHERE status = 'flagged'")
    _run("0002_any_instrument.down.sql")
    _run("0001_initial.sql")
    for table, old, new in RENAMES:
        _rename(table, new, old)


def _rename(table: str, old: str, new: str) -> None:
    op.alter_column(table, old, new_column_name=new, schema="core")
    # From PostgreSQL 18 on NOT NULL is a named constraint, and setting it anew renames that too.
    for nullable in (True, False):
        op.alter_column(table, new, nullable=nullable, schema="core")


def _run(script: str) -> None:
    connection = op.get_bind().connection.driver_connection
    assert connection is not None
    connection.execute(Path(__file__).with_name(script).read_text("utf-8"))
