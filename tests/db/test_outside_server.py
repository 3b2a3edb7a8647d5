"""A server that is not riskcore's own: with TLS, with no superuser, and behind pgbouncer."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psycopg
import pytest

from db import binaries, clients
from db.connect import connect, ensure_database, is_pooled
from db.errors import DatabaseError
from riskcore.pipeline.commands.database import back_up, query, restore
from riskcore.pipeline.engine import batches
from riskcore.pipeline.engine.run import by_month, run
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.platform import open_platform
from tests.db.servers import pgbouncer, tls_server
from tests.support import results, riskcore, rows

ARCHIVE = Path(__file__).parents[1] / "released/schema_0001.backup"


@pytest.fixture(scope="module")
def outside():
    with tls_server() as server:
        yield server


@pytest.fixture
def opened(tmp_path):
    """Open a platform on an address, and close its connections afterwards."""
    platforms = []

    def open_on(url):
        platforms.append(open_platform(tmp_path / "home", url))
        return platforms[-1]

    yield open_on
    for platform in platforms:
        platform.engine.dispose()


def test_backup_and_restore_on_a_server_that_requires_tls(outside, opened, platform, tmp_path):
    """From the bundled version to the system's, and back."""
    checked = {"sslmode": "verify-full", "sslrootcert": str(outside.certificate)}
    strict = opened(ensure_database(outside.url, "strict").update_query_dict(checked))
    riskcore("db", "restore", ARCHIVE, platform=strict)
    riskcore("db", "backup", tmp_path / "copy", platform=strict)
    restore(platform, tmp_path / "copy")
    assert results(platform)["var"]
    assert results(platform) == results(strict)


def test_a_server_that_only_offers_tls_gets_no_unencrypted_dump(
    outside, opened, tmp_path, monkeypatch
):
    lax = opened(ensure_database(outside.url, "lax"))
    back_up(lax, tmp_path / "copy")
    restore(lax, tmp_path / "copy")
    logins = re.findall(r"database=lax application_name=(\w+)( SSL)?", outside.log.read_text())
    assert set(logins) == {("pg_dump", " SSL"), ("psql", " SSL")}

    # Even a program without TLS that was taken for the system's own would be stopped.
    monkeypatch.setattr(clients, "system_programs", lambda name: [binaries.client_program(name)])
    with pytest.raises(DatabaseError, match="SSL support is not compiled in"):
        back_up(lax, tmp_path / "other")


def test_with_no_suitable_programs_it_says_what_to_install(outside, opened, tmp_path, monkeypatch):
    lax = opened(ensure_database(outside.url, "lax"))
    monkeypatch.setattr(binaries, "_SYSTEM_FOLDERS", ())
    monkeypatch.setenv("PATH", str(binaries.client_program("psql").parent))
    advice = r"no TLS.*postgresql-client-\d+ on Debian"
    with pytest.raises(DatabaseError, match=advice):
        back_up(lax, tmp_path / "copy")
    with pytest.raises(DatabaseError, match=advice):
        restore(lax, ARCHIVE)
    assert not (tmp_path / "copy").exists()

    # A user who turns TLS off has asked for an unencrypted dump.
    back_up(replace(lax, url=lax.url.update_query_dict({"sslmode": "disable"})), tmp_path / "copy")
    assert (tmp_path / "copy").stat().st_size


def test_a_server_newer_than_every_pg_dump_gets_the_same_advice(server):
    future = replace(clients.ClientLogin.like_ours(server), server_major=99)
    with pytest.raises(DatabaseError, match=r"too old.*postgresql-client-99"):
        future.pg_dump()


def test_an_owner_who_is_no_superuser_is_told_what_the_analyst_can_still_create(server, opened):
    with connect(server, autocommit=True) as admin:
        admin.execute("CREATE ROLE tenant LOGIN CREATEROLE PASSWORD 'secret'")
        admin.execute("CREATE DATABASE tenant OWNER tenant")
    platform = opened(server.set(username="tenant", password="secret", database="tenant"))
    told = riskcore("db", "url", platform=platform)
    assert "fill the disk with large objects." in told.stderr
    with psycopg.connect(told.stdout.strip(), autocommit=True) as analyst:
        analyst.execute("SET default_transaction_read_only = off")
        analyst.execute("SELECT lo_create(0)")
        with connect(server.set(database="tenant")) as admin:
            admin.execute(told.stderr.partition("in the database tenant: ")[2])
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            analyst.execute("SELECT lo_create(0)")
    assert riskcore("db", "url", platform=platform).stderr == ""


def test_several_processes_can_create_one_database_at_once(server):
    with ThreadPoolExecutor(4) as pool:
        made = set(pool.map(lambda _: ensure_database(server, "raced"), range(4)))
    assert made == {server.set(database="raced")}


def test_it_works_behind_pgbouncer_in_transaction_mode(
    server, opened, new_platform, loaded, synthetic, tmp_path, monkeypatch
):
    first, last = synthetic.days[-8], synthetic.days[-1]
    reference = new_platform(copy_of=loaded)
    run(reference, first, last, ["hs125"], workers=1)
    with pgbouncer(server) as pooler:
        with connect(pooler) as pooled, connect(server) as direct:
            assert (is_pooled(pooled), is_pooled(direct)) == (True, False)
        platform = opened(ensure_database(pooler, "pooled"))
        assert rows(reference, "SELECT FROM pg_locks WHERE locktype = 'advisory'") == []
        load_files(platform, synthetic.history + synthetic.last_day)
        monkeypatch.setattr(batches, "BATCH", 1)  # so that lanes and batches fork
        run(platform, first, last, ["hs125"], workers=2 * len(by_month(synthetic.days[-8:])))
        back_up(platform, tmp_path / "copy")
        for _ in range(4):  # more often than the pooler has sessions
            restore(platform, tmp_path / "copy", replace=True)
        assert results(platform) == results(reference)

        def ask(text):
            with query(platform, text) as (_, found):
                return list(found)

        for _ in range(2):
            assert ask("SELECT max(date) FROM var") == [(last,)]
            assert ask("SELECT count(*) FROM pg_prepared_statements") == [(0,)]
        with pytest.raises(DatabaseError, match="multiple commands"):
            ask("COMMIT; SELECT 1")
