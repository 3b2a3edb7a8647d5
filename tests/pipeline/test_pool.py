"""The processes of a replay: their connections, and the order of their jobs."""

import multiprocessing
import threading
from datetime import date

import pytest

from riskcore.cli.common import progress_bars
from riskcore.pipeline.engine import run
from riskcore.pipeline.engine.forks import CAN_FORK
from riskcore.pipeline.engine.pool import in_worker, worker_pool


def session_of(platform):
    with platform.engine.connect() as connection:
        return connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()


def test_a_workers_jobs_share_a_connection_that_is_not_the_parents(new_platform):
    """Each of a replay's hundreds of months would otherwise take one of the server's."""
    platform = new_platform()
    own = session_of(platform)
    with worker_pool(platform, 1) as pool:
        (theirs,) = {pool.submit(in_worker, session_of).result() for _ in range(5)}
    assert own == session_of(platform) != theirs


JANUARY_TESTED, FEBRUARY_STORED = multiprocessing.Event(), multiprocessing.Event()


def slow_february(platform, job, workers):
    """February's figures wait for January's backtests, and then for any that start too soon."""
    match job.steps[0], job.days[0].month:
        case "var", 2:
            assert JANUARY_TESTED.wait(60)
            FEBRUARY_STORED.wait(0.5)
            FEBRUARY_STORED.set()
        case "backtest", 1:
            JANUARY_TESTED.set()
        case "backtest", _:
            assert FEBRUARY_STORED.is_set()
    return []


@pytest.mark.skipif(not CAN_FORK, reason="the workers must inherit the events")
def test_backtests_wait_for_earlier_months_and_for_no_later_one(new_platform, monkeypatch):
    monkeypatch.setattr(run, "run_job", slow_february)
    daily, history = (
        [run.Job((date(2019, month, 4),), (step,), ()) for month in (1, 2, 3)]
        for step in ("var", "backtest")
    )
    finished = [job for job, _ in run._each(new_platform(), daily, history, 2, 1)]
    assert len(finished) == 6
    assert set(finished) == {*daily, *history}


def test_progress_on_a_terminal_starts_no_thread_whose_locks_a_fork_would_copy(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    before = set(threading.enumerate())
    with progress_bars() as progress:
        progress("Risk figures", 3, 7)
        assert "3/7" in capsys.readouterr().err
        assert set(threading.enumerate()) <= before
