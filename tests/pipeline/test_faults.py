"""Whatever interrupts a run, running again gives exactly the rows of a clean one."""

import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from db.connect import connect
from riskcore.pipeline.commands.database import back_up, restore
from riskcore.pipeline.workspace.platform import embedded_server, open_platform
from tests.support import environment, results, riskcore, rows

RUN = (
    "run",
    "--from",
    "2025-05-28",
    "--to",
    "2025-06-04",
    "--models",
    "hs250,fhs",
    "--workers",
    "2",
)


@pytest.fixture(scope="module")
def clean(new_platform, loaded):
    platform = new_platform(copy_of=loaded)
    riskcore(*RUN, platform=platform)
    return platform


def start(platform):
    command = [sys.executable, "-m", "riskcore", *RUN]
    return subprocess.Popen(command, env=environment(platform), stderr=subprocess.PIPE, text=True)


@contextmanager
def caught_mid_step(platform):
    """A run whose VaR step has written its header and now waits to write its rows."""
    with connect(platform.url) as blocker:
        blocker.execute("LOCK TABLE core.var")
        process = start(platform)
        waiting = "SELECT 1 FROM pg_locks WHERE relation = 'core.var'::regclass AND NOT granted"
        while not blocker.execute(waiting).rowcount:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        yield process
        blocker.close()


def assert_recovers(platform, clean):
    assert rows(platform, "SELECT * FROM risk.result WHERE step = 'var'") == []
    riskcore(*RUN, platform=platform)
    assert results(platform) == results(clean)
    assert rows(platform, "SELECT * FROM risk.result_versions WHERE valid_to IS NOT NULL") == []


def workers(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "resource_tracker" not in str(child.cmdline())]


def test_a_worker_killed_mid_step(new_platform, loaded, clean):
    platform = new_platform(copy_of=loaded)
    with caught_mid_step(platform) as process:
        workers(process)[0].kill()
        assert "A worker died" in process.communicate()[1]
    assert process.returncode == 1
    assert_recovers(platform, clean)


def test_workers_end_with_a_killed_command(new_platform, loaded, clean):
    platform = new_platform(copy_of=loaded)
    with caught_mid_step(platform) as process:
        process.kill()
        process.communicate(timeout=120)  # returns once the workers too have let go of the pipe
    assert_recovers(platform, clean)


def test_postgresql_restarted_mid_run(new_platform, loaded, clean, tmp_path):
    back_up(loaded, tmp_path / "inputs")
    platform = open_platform(tmp_path / "own")
    server = embedded_server(platform.home)
    try:
        restore(platform, tmp_path / "inputs")
        with caught_mid_step(platform) as process:
            server.stop()
            errors = process.communicate()[1]
        assert process.returncode == 1
        assert "PostgreSQL" in errors.splitlines()[-1]
        assert "Traceback" not in errors
        assert platform.url.password not in errors
        server.start()
        assert_recovers(platform, clean)
    finally:
        server.stop()


def test_the_same_dates_started_twice_at_once(new_platform, loaded, clean):
    platform = new_platform(copy_of=loaded)
    with caught_mid_step(platform) as first:
        second = start(platform)
        while not rows(
            platform, "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        ):
            assert second.poll() is None, second.stderr.read()
            time.sleep(0.05)
    for process in (first, second):
        errors = process.communicate()[1]
        assert process.returncode == 0, errors
    assert results(platform) == results(clean)
    assert rows(platform, "SELECT * FROM risk.result_versions WHERE valid_to IS NOT NULL") == []
