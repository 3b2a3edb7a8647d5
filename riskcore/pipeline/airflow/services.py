"""Airflow's services as child processes of one command."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import httpx
import psutil
from filelock import FileLock, Timeout

from db.connect import connect
from db.embedded import port_is_free
from db.errors import DatabaseError
from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import logs, proxies
from riskcore.pipeline.airflow.environment import AIRFLOW, address, airflow_home, environment
from riskcore.pipeline.engine.forks import end_with_parent
from riskcore.pipeline.workspace.platform import Platform, embedded_server

log = logging.getLogger("riskcore")

# Without --skip-serve-logs the scheduler opens a log server on every interface.
_SCHEDULER = ("scheduler", "--skip-serve-logs")
_RESTARTS, _RESTART_WINDOW = 5, 600
_PATIENCE = 20
"""Seconds that running tasks get to end. One that is cut off stores nothing, and is tried again."""


def hand_over(platform: Platform, arguments: Sequence[str]) -> NoReturn:
    """Become Airflow's own command, configured for this platform."""
    if arguments[0] in ("scheduler", "celery"):  # they run the tasks
        proxies.check_usable()
    variables = proxies.for_command(arguments[0], environment(platform, os.environ))
    os.execve(sys.executable, [*AIRFLOW, *arguments], variables)


def serve(platform: Platform, port: int, ready: Callable[[str], None]) -> None:
    """Run Airflow on loopback until SIGINT, SIGTERM or SIGHUP. `ready` is told its address."""
    with _alone(platform), _stop_signal() as stop:
        if not port_is_free(port):
            raise RiskcoreError(
                f"Port {port} is in use; free it, or choose another with --port or airflow.port "
                "in riskcore.toml."
            )
        proxies.check_usable()
        variables = environment(platform, os.environ) | address(port)
        if platform.settings.alerts.notifier:
            _check_notifier(variables)
        log.info("Starting Airflow...")
        folder = airflow_home(platform) / "services"
        folder.mkdir(exist_ok=True)
        services: list[_Service] = []
        try:
            services.append(migration := _Service(("db", "migrate"), variables, folder))
            while migration.process.poll() is None:
                if stop.wait(0.2):
                    return
            if migration.process.returncode:
                raise RiskcoreError(f"Airflow could not set up its database; see {migration.log}.")
            services.clear()
            url = f"http://127.0.0.1:{port}"

            def watch_until(done: Callable[[], bool]) -> bool:
                while not stop.wait(1):
                    for service in services:
                        logs.rotate(service.log)
                    dead = [service for service in services if service.process.poll() is not None]
                    if dead and _database_is_back(platform, stop):
                        for service in dead:
                            service.restart()
                    if done():
                        return True
                return False

            for name in ("api-server", "dag-processor"):
                services.append(_Service((name,), variables, folder))
            # Tasks report to the API, so nothing is scheduled until it answers.
            if watch_until(lambda: _is_healthy(url, "metadatabase")):
                services.append(_Service(_SCHEDULER, variables, folder))
                if watch_until(lambda: _is_healthy(url, "scheduler", "dag_processor")):
                    ready(url)
                    watch_until(lambda: False)
        finally:
            # The API goes last, because the others' tasks report to it as they end.
            for service in reversed(services):
                service.stop()


class _Service:
    def __init__(self, command: Sequence[str], variables: Mapping[str, str], folder: Path) -> None:
        self._command, self._variables = command, proxies.for_command(command[0], variables)
        self._starts: list[float] = []
        self.log = folder / f"{command[0]}.log"
        if self.log.exists():
            self.log.replace(logs.previous(self.log))
        self._start()

    def restart(self) -> None:
        self.stop()
        name, now = self._command[0], time.monotonic()
        self._starts = [start for start in self._starts if now - start < _RESTART_WINDOW]
        if len(self._starts) > _RESTARTS:
            raise RiskcoreError(f"Airflow's {name} keeps stopping; see {self.log}.")
        log.warning("Airflow's %s stopped and is being started again; see %s.", name, self.log)
        self._start()

    def stop(self) -> None:
        """End it and everything that it started, even what it has orphaned."""
        members = self._members()
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_PATIENCE)
        for member in {*members, *self._members()}:
            with suppress(psutil.Error):
                member.kill()
        self.process.wait()

    def _start(self) -> None:
        self._starts.append(time.monotonic())
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                [*AIRFLOW, *self._command],
                env=self._variables,
                cwd=self.log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=lambda: end_with_parent(signal.SIGTERM),
            )

    def _members(self) -> list[psutil.Process]:
        """The processes of its session, and their children, which may have left it."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getsid(process.pid) == self.process.pid:
                    found += [process, *process.children(recursive=True)]
        return found


def _check_notifier(variables: Mapping[str, str]) -> None:
    """A misspelt notifier is better found now than at the first alert."""
    command = [sys.executable, "-P", "-m", "riskcore.pipeline.airflow.notify"]
    trial = subprocess.run(command, env=variables, capture_output=True, text=True)
    if trial.returncode:
        raise RiskcoreError(trial.stderr.strip().rpartition("\n")[2])


def _database_is_back(platform: Platform, stop: threading.Event) -> bool:
    """Wait out the outage that may have ended a service. The embedded server is started again."""
    told = False
    while not stop.is_set():
        try:
            if not os.environ.get("RISKCORE_DATABASE_URL"):
                embedded_server(platform.home).start(platform.url.port)
            connect(platform.url).close()
            return True
        except DatabaseError as error:
            if not told:
                log.warning("%s Airflow waits for it.", error)
            told = True
            stop.wait(5)
    return False


def _is_healthy(url: str, *parts: str) -> bool:
    try:
        health = httpx.get(f"{url}/api/v2/monitor/health", trust_env=False).json()
        return all(health[part]["status"] == "healthy" for part in parts)
    except (httpx.HTTPError, ValueError, KeyError):
        return False


@contextmanager
def _alone(platform: Platform) -> Iterator[None]:
    lock = FileLock(airflow_home(platform) / "services.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise RiskcoreError(f"Airflow is already running for {platform.home}.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    caught = [signal.SIGINT, signal.SIGTERM]
    # Under nohup a hang-up is ignored, and must stay so.
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        caught.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in caught}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
