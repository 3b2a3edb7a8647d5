import json
import os
import socket
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from db import embedded
from db.binaries import BUNDLED_MAJOR, pg_ctl_of
from db.embedded import EmbeddedServer, free_port
from tests.db.servers import system_postgresql
from tests.support import riskcore


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A new home, below a private folder, that two commands set up at once."""
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    home = private / "minha área d'risco 100%"
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: command(home, "db", "upgrade"), range(2)))
    yield home
    command(home, "db", "stop")


def command(home, *arguments, **options):
    env = {"RISKCORE_HOME": str(home), "RISKCORE_DATABASE_URL": "", **options.pop("env", {})}
    return riskcore(*arguments, env=env, **options)


def login(home):
    return json.loads((home / "postgres/login.json").read_text())


def postmaster(home):
    return psutil.Process(int((home / "postgres/data/postmaster.pid").read_text().split()[0]))


def test_server_is_private(home):
    command(home, "db", "upgrade")
    server = postmaster(home)
    assert server.uids().effective != 0
    assert {c.laddr.ip for c in server.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
    assert stat.S_IMODE(home.parent.stat().st_mode) == 0o700
    assert stat.S_IMODE((home / "postgres/login.json").stat().st_mode) == 0o600
    analyst = command(home, "db", "url").stdout.split(":")[2].partition("@")[0]
    visible = (home / "postgres/server.log").read_text() + " ".join(server.cmdline())
    assert login(home)["password"] not in visible
    assert analyst not in visible


def test_a_stale_lock_is_cleared_and_said(home):
    command(home, "db", "stop")
    (home / "postgres/data/postmaster.pid").write_text(f"{os.getpid()}\n")
    (line,) = command(home, "sql", "select 1").stderr.splitlines()
    assert "stale lock" in line


def test_a_taken_port_is_left_unless_the_user_chose_it(home):
    command(home, "db", "stop")
    port, settings = login(home)["port"], home / "riskcore.toml"
    with socket.create_server(("127.0.0.1", port)):
        settings.write_text(f"[database]\nport = {port}\n")
        refused = command(home, "sql", "select 1", check=False)
        settings.write_text("")
        moved = command(home, "sql", "select 1")
    assert refused.returncode == 1
    assert refused.stderr.splitlines() == [
        f"Port {port} is in use; free it or change database.port in riskcore.toml."
    ]
    assert moved.stderr.startswith(f"Port {port} is in use, so the database moves")


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://riskcore:s3cret@127.0.0.1:{port}/riskcore", "refused the password"),
        ("postgres://riskcore:s3cret@127.0.0.1:{unused}/riskcore", "Connection refused"),
        ("sqlite:///s3cret.db", "not a PostgreSQL address"),
        ("postgresql://riskcore:s3cret@127.0.0.1:x/riskcore", "not a PostgreSQL address"),
    ],
)
def test_a_bad_address_gets_one_line_without_the_password(home, url, cause):
    command(home, "db", "upgrade")
    url = url.format(port=login(home)["port"], unused=free_port())
    failed = command(home, "db", "upgrade", check=False, env={"RISKCORE_DATABASE_URL": url})
    (line,) = failed.stderr.splitlines()
    assert failed.returncode == 1
    assert cause in line
    assert "s3cret" not in line


def test_a_version_that_the_wheel_lacks_is_taken_from_the_system():
    programs = system_postgresql()
    if (major := int(programs.parent.name)) in (16, BUNDLED_MAJOR):
        pytest.skip("the wheel has the system's version of PostgreSQL")
    assert pg_ctl_of(major) == programs / "pg_ctl"


def test_a_data_folder_of_another_version_opens_and_converts_as_advised(tmp_path, monkeypatch):
    home, book = tmp_path / "old", tmp_path / "book.csv"
    book.write_text("date,portfolio,instrument,quantity\n2025-05-02,kept,ZERO 252,1000\n")
    (home / "postgres").mkdir(parents=True)
    monkeypatch.setattr(embedded, "server_program", pg_ctl_of(16).with_name)
    EmbeddedServer(home / "postgres")._initialise()
    try:
        assert "made by PostgreSQL 16" in command(home, "load", book).stderr
        command(home, "db", "backup", tmp_path / "copy")
        command(home, "db", "stop")
        (home / "postgres").rename(home / "postgres.old")
        assert command(home, "db", "restore", tmp_path / "copy").stderr == ""
        query = "SELECT portfolio, version() FROM position"
        assert f'kept,"PostgreSQL {BUNDLED_MAJOR}' in command(home, "sql", query, "--csv").stdout
    finally:
        command(home, "db", "stop")


def test_a_data_folder_of_a_version_that_is_not_installed_says_what_to_install(home):
    command(home, "db", "stop")
    marker = home / "postgres/data/PG_VERSION"
    marker.write_text("99\n")
    refused = command(home, "status", check=False)
    marker.write_text(f"{BUNDLED_MAJOR}\n")
    (line,) = refused.stderr.splitlines()
    assert refused.returncode == 1
    assert "made by PostgreSQL 99" in line
    assert "postgresql-99" in line
