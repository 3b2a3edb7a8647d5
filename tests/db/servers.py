"""Servers such as a bank has, on loopback: the system's PostgreSQL with TLS, and pgbouncer."""

import os
import secrets
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
import sqlalchemy as sa

from db.binaries import server_account
from db.embedded import free_port, port_is_free


def system_postgresql():
    """The folder of the programs of Debian's package `postgresql`."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found:
        pytest.skip("needs Debian's postgresql")
    return found[-1].parent


@contextmanager
def _server_folder():
    """Not pytest's own folder, which a server that has dropped root may not enter."""
    with tempfile.TemporaryDirectory() as folder:
        if account := server_account():
            os.chown(folder, account["user"], account["group"])
        yield Path(folder)


def _call(folder, *command):
    subprocess.run(command, cwd=folder, check=True, capture_output=True, **server_account())


class TlsServer(NamedTuple):
    url: sa.URL
    """Its superuser's address."""
    certificate: Path
    log: Path


@contextmanager
def tls_server():
    """It logs each connection, and requires TLS of all but those to the database `lax`."""
    programs, port, password = system_postgresql(), free_port(), secrets.token_hex(12)
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    with _server_folder() as folder:
        data, log = folder / "data", folder / "server.log"
        (folder / "password").write_text(password)
        login = ["--username=admin", "--pwfile=password"]
        _call(folder, programs / "initdb", *login, "--encoding=UTF8", "--no-sync", data)
        request = ["req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=127.0.0.1"]
        _call(data, "openssl", *request, "-keyout", "server.key", "-out", "server.crt")
        (data / "pg_hba.conf").write_text(
            "hostssl all all 127.0.0.1/32 scram-sha-256\nhost lax all 127.0.0.1/32 scram-sha-256\n"
        )
        (data / "postgresql.conf").write_text(
            f"listen_addresses = '127.0.0.1'\nport = {port}\nunix_socket_directories = ''\n"
            "ssl = on\nfsync = off\nlog_connections = on\n"
        )
        _call(folder, programs / "pg_ctl", "start", "--wait", "--pgdata", data, "--log", log)
        try:
            url = sa.URL.create(
                "postgresql+psycopg", "admin", password, "127.0.0.1", port, "postgres"
            )
            yield TlsServer(url, data / "server.crt", log)
        finally:
            _call(folder, programs / "pg_ctl", "stop", "--mode=immediate", "--pgdata", data)


@contextmanager
def pgbouncer(server):
    """The address of a pooler before `server`. It hands out its connections in turn, so that two
    transactions of one client seldom get the same."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("needs pgbouncer")
    port = free_port()
    with _server_folder() as folder:
        (folder / "users").write_text(f'"{server.username}" "{server.password}"\n')
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port} auth_user={server.username}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\n"
            "server_round_robin = 1\nmin_pool_size = 3\n"
        )
        process = subprocess.Popen(
            [program, "--quiet", "pgbouncer.ini"], cwd=folder, **server_account()
        )
        try:
            while port_is_free(port):
                assert process.poll() is None
                time.sleep(0.05)
            yield server.set(port=port)
        finally:
            process.terminate()
            process.wait()
