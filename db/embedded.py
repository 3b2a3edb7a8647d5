"""The embedded PostgreSQL server: on loopback, with a generated password, started on first use."""

import json
import logging
import os
import secrets
import shutil
import socket
import subprocess
import time
from pathlib import Path

import psutil
import sqlalchemy as sa
from filelock import FileLock

from db.binaries import BUNDLED_MAJOR, is_root, pg_ctl_of, server_account, server_program
from db.connect import ensure_database
from db.errors import DatabaseError

log = logging.getLogger("riskcore")

_OWNER = "riskcore"
_CONFIGURATION = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 200
shared_buffers = 256MB
work_mem = 32MB
max_wal_size = 2GB
random_page_cost = 1.1
jit = off
"""


class EmbeddedServer:
    """The server whose data, log and password are in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._data = folder / "data"
        self._login = folder / "login.json"
        self._log = folder / "server.log"

    def start(self, port: int | None = None) -> sa.URL:
        """Create and start the server as needed, and give its owner's address.

        With no `port`, a free one is chosen once and kept for as long as it stays free.
        """
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self._folder / "start.lock"):
            if not self._data.exists():
                self._initialise()
            if not self._login.exists():
                raise DatabaseError(f"{self._login} is missing; it held the database's password.")
            login = json.loads(self._login.read_text())
            started = self._postmaster() is None
            if started:
                login["port"] = self._choose_port(port, login.get("port"))
                self._save(login)
                self._launch(login["port"])
            self._wait_until_ready()
            url = sa.URL.create(
                "postgresql+psycopg", _OWNER, login["password"], "127.0.0.1", login["port"], _OWNER
            )
            return ensure_database(url.set(database="postgres"), _OWNER)

    def stop(self) -> bool:
        """Stop the server, and say whether it was running."""
        if not self._data.exists():
            return False
        with FileLock(self._folder / "start.lock"):
            if self._postmaster() is None:
                return False
            self._call(self._data, "pg_ctl", "stop", "--mode=fast", "--wait", "--timeout=120")
            return True

    def _initialise(self) -> None:
        password = secrets.token_urlsafe(24)
        staging = self._folder / "data.new"
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(mode=0o700)
        if account := server_account():
            os.chown(staging, account["user"], account["group"])
        # With no terminal, initdb reads the password from standard input: it touches no file.
        self._call(
            staging,
            "initdb",
            f"--username={_OWNER}",
            "--pwprompt",
            "--auth=scram-sha-256",
            "--encoding=UTF8",
            "--locale=C",
            typed=f"{password}\n{password}\n",
        )
        with (staging / "postgresql.conf").open("a") as configuration:
            configuration.write(_CONFIGURATION)
        self._save({"password": password})
        staging.rename(self._data)

    def _save(self, login: dict[str, object]) -> None:
        draft = self._login.with_suffix(".new")
        with open(draft, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            json.dump(login, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._login)

    def _choose_port(self, wanted: int | None, last: int | None) -> int:
        if wanted is not None:
            if not port_is_free(wanted):
                raise DatabaseError(
                    f"Port {wanted} is in use; free it or change database.port in riskcore.toml."
                )
            return wanted
        if last is not None and port_is_free(last):
            return last
        port = free_port()
        if last is not None:
            log.warning("Port %d is in use, so the database moves to port %d.", last, port)
        return port

    def _postmaster(self) -> psutil.Process | None:
        """The running server. A lock file that names any other process is stale, and is removed."""
        lock_file = self._data / "postmaster.pid"
        try:
            process = psutil.Process(abs(int(lock_file.read_text().split()[0])))
            if process.name().startswith("postgres") and self._serves_our_data(process):
                return process
        except FileNotFoundError:
            return None
        except (psutil.Error, ValueError, IndexError):
            pass
        log.warning("Removed the stale lock %s; the database will recover.", lock_file)
        lock_file.unlink(missing_ok=True)
        return None

    def _serves_our_data(self, process: psutil.Process) -> bool:
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        try:
            return Path(process.cwd()).resolve() == self._data.resolve()
        except psutil.AccessDenied:  # root in a container may not look; never unlock on a doubt
            return True

    def _pg_ctl(self) -> Path:
        """A data folder opens only under the major version that made it."""
        made_by = (self._data / "PG_VERSION").read_text(errors="replace").strip()
        if not made_by.isdecimal():
            raise DatabaseError(f"{self._data / 'PG_VERSION'} is damaged; restore a backup.")
        if int(made_by) == BUNDLED_MAJOR:
            return server_program("pg_ctl")
        mismatch = (
            f"{self._data} was made by PostgreSQL {made_by}, and riskcore brings {BUNDLED_MAJOR}."
        )
        conversion = (
            f"run `riskcore db backup FILE` and `riskcore db stop`, rename {self._folder}, and "
            "run `riskcore db restore FILE`."
        )
        if (pg_ctl := pg_ctl_of(int(made_by))) is None:
            raise DatabaseError(
                f"{mismatch} Install that version (on Debian, postgresql-{made_by}) and riskcore "
                f"will use it. To convert the data, then {conversion}"
            )
        log.warning("%s It runs on %s. To convert it, %s", mismatch, pg_ctl.parent, conversion)
        return pg_ctl

    def _launch(self, port: int) -> None:
        pg_ctl = self._pg_ctl()
        self._log.touch(mode=0o600)
        with self._log.open("a") as output:
            started = subprocess.run(
                [pg_ctl, "start", "--wait", "--timeout=300", f"--options=-p {port}"],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=self._data,
                env=_environment(self._data),
                start_new_session=True,
                **server_account(),
            )
        if started.returncode:
            fatal = [line for line in self._log.read_text().splitlines() if "FATAL:" in line]
            cause = fatal[-1].partition("FATAL:")[2].strip() if fatal else "it gave no reason"
            raise DatabaseError(f"PostgreSQL did not start: {cause} (see {self._log}).")

    def _wait_until_ready(self) -> None:
        """Wait out a recovery that another process began."""
        deadline = time.monotonic() + 300
        lock_file = self._data / "postmaster.pid"
        while "starting" in lock_file.read_text().split() and time.monotonic() < deadline:
            time.sleep(0.1)

    def _call(self, data: Path, program: str, *arguments: str, typed: str = "") -> None:
        finished = subprocess.run(
            [server_program(program), *arguments],
            input=typed,
            capture_output=True,
            text=True,
            cwd=data,
            env=_environment(data),
            start_new_session=True,
            **server_account(),
        )
        if finished.returncode:
            raise DatabaseError(f"{program} failed in {data}: {' '.join(finished.stderr.split())}")


def _environment(data: Path) -> dict[str, str]:
    # Under root the server's account may not be allowed through the folders above its data. It
    # starts inside the data folder and reaches it by this link, so no permission is loosened.
    through_link = is_root() and Path("/proc/self/cwd").exists()
    return {"PGDATA": "/proc/self/cwd" if through_link else str(data), "PATH": os.defpath}


def port_is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def free_port() -> int:
    """A free loopback port below the range that outgoing connections take theirs from."""
    while not port_is_free(port := 20_000 + secrets.randbelow(12_000)):
        pass
    return port
