import subprocess

import psycopg
import pytest

import db.tables  # noqa: F401
from db.binaries import client_program
from db.connect import connect, create_engine, ensure_database, plain_url
from db.errors import DatabaseError
from db.migrate import downgrade, revisions, upgrade
from db.schema import metadata, views
from riskcore.pipeline.workspace.platform import bundled, open_platform
from tests.support import rows


def definition(url):
    options = ["--schema-only", "--restrict-key=k", "--exclude-table=core.alembic_version"]
    command = [client_program("pg_dump"), *options, plain_url(url)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_migrations_build_the_declared_tables_checks_and_views(platform, server):
    url = ensure_database(server, "declared")
    engine = create_engine(url)
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE SCHEMA core; CREATE SCHEMA risk")
        metadata.create_all(connection)
    engine.dispose()
    with connect(url) as connection:
        for view in views:
            connection.execute(";".join(view.statements()))
    assert definition(platform.url) == definition(url)


def test_file_names_give_alembics_revisions():
    from alembic.script import ScriptDirectory

    walked = ScriptDirectory(str(bundled("migrations"))).walk_revisions()
    assert [script.revision for script in walked][::-1] == revisions(bundled("migrations"))


def test_every_view_and_column_has_a_comment(platform):
    bare = rows(
        platform,
        "SELECT relname, attname FROM pg_class c JOIN pg_attribute a ON attrelid = c.oid "
        "WHERE relnamespace = 'risk'::regnamespace AND (obj_description(c.oid) IS NULL "
        "OR coalesce(col_description(c.oid, attnum), 'None') = 'None')",
    )
    assert bare == []


def test_every_table_but_the_bookkeeping_is_behind_a_view(platform):
    used = rows(platform, "SELECT table_name FROM information_schema.view_table_usage")
    hidden = {table.name for table in metadata.tables.values()} - {name for (name,) in used}
    assert hidden == {"change", "analyst_login"}


@pytest.mark.parametrize(
    "values", ["'NaN', 0.9", "'Infinity', 0.9", "'-Infinity', 0.9", "0.1, 0", "NULL, 0.9"]
)
def test_bad_rows_are_refused(platform, values):
    with connect(platform.url) as connection:
        connection.execute("SET session_replication_role = replica")  # no parent row needed
        insert = "INSERT INTO core.curve VALUES (1, '2020-01-02', {}, {}, false)"
        connection.execute(insert.format(21, "0.1, 0.9"))
        with pytest.raises(psycopg.IntegrityError):
            connection.execute(insert.format(42, values))


def test_a_newer_database_is_refused(platform):
    rows(platform, "UPDATE core.alembic_version SET version_num = '9999' RETURNING 1")
    with pytest.raises(DatabaseError, match="schema 9999, newer than this riskcore"):
        open_platform(platform.home, platform.url)


def test_migrations_go_down_and_up_with_data_in_place(new_platform, replayed):
    platform = new_platform(copy_of=replayed)
    before = definition(platform.url)
    downgrade(platform.engine, bundled("migrations"), "base")
    left = rows(platform, "SELECT tablename FROM pg_tables WHERE schemaname = 'core'")
    assert left == [("alembic_version",)]
    upgrade(platform.engine, bundled("migrations"))
    assert definition(platform.url) == before
