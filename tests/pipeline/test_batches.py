"""Many books: neither the batches nor the workers that share them change a result."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from riskcore.pipeline.engine import batches, forks
from riskcore.pipeline.engine.forks import CAN_FORK, forked_map
from riskcore.pipeline.engine.lanes import split
from riskcore.pipeline.engine.registry import step_named
from riskcore.pipeline.engine.run import run, steps_of
from riskcore.pipeline.steps import var_history
from tests.feeds.files import load
from tests.pipeline.zero_curves import DAYS, load_market
from tests.support import results, rows

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="books are shared out on Linux only")

NAMES = ("DI1F21", "DI1F23", "ZERO 504", "NTN-F 2025-01-01", "LTN 2022-01-01")
MONTH_END = next(at for at in range(-6, -40, -1) if DAYS[at].month != DAYS[at + 1].month)


@pytest.fixture(scope="module")
def funds(new_platform):
    """Eleven books. The bonds have no marks, so some of the figures are flagged."""
    platform, rng = new_platform(), np.random.default_rng(0)
    load_market(platform, DAYS)
    lines = [
        f"{DAYS[0]},fund {fund:02},{name},{rng.integers(1, 900) * rng.choice([-1, 1])}"
        for fund in range(11)
        for name in rng.choice(NAMES, 3, replace=False)
    ]
    load(platform, "\n".join(["date,portfolio,instrument,quantity", *lines]))
    return platform


def replay(platform, workers):
    days = DAYS[MONTH_END - 3], DAYS[MONTH_END]
    summary = run(platform, *days, ["fhs", "hs250"], workers=workers)
    assert summary.failures == []
    return summary.stored


def test_batches_and_workers_change_no_row(new_platform, funds, monkeypatch):
    whole, shared = new_platform(copy_of=funds), new_platform(copy_of=funds)
    replay(whole, workers=1)
    delivered, receive = [], forks._delivered
    monkeypatch.setattr(
        forks, "_delivered", lambda pipe: delivered.append(receive(pipe)) or delivered[-1]
    )
    monkeypatch.setattr(batches, "BATCH", 1)
    monkeypatch.setattr(var_history, "_MOST_KEPT", 0)
    replay(shared, workers=3)
    assert delivered
    assert all(delivered)
    assert results(shared) == results(whole)
    assert rows(shared, "SELECT count(DISTINCT portfolio) FROM risk.backtest") == [(11,)]
    reasons = "SELECT detail, code FROM risk.reason ORDER BY 1"
    assert rows(shared, reasons) == rows(whole, reasons) != []

    with shared.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE core.result SET fingerprint = 'of other code'")
    assert replay(shared, workers=1) == 0


def test_a_position_alone_is_the_var_of_a_book_of_it(new_platform, funds):
    platform, day = new_platform(copy_of=funds), DAYS[-1]
    pair = f"{day},pair,DI1F23,-700\n{day},pair,DI1F21,40"
    alone = f"{day},short,DI1F23,-700\n{day},long,DI1F21,40"
    load(platform, f"date,portfolio,instrument,quantity\n{pair}\n{alone}")
    run(platform, day, day, ["fhs"])
    within, own = (
        rows(platform, f"SELECT var, es FROM {source} AND level = 0.99 ORDER BY var")
        for source in (
            "risk.position_var WHERE portfolio = 'pair'",
            "risk.var WHERE portfolio IN ('short', 'long')",
        )
    )
    assert len(own) == 4
    assert np.array(within) == pytest.approx(np.array(own), rel=1e-12)


def test_copies_share_the_work_and_keep_its_order():
    done = forked_map(lambda item: (item, os.getpid()), range(7), 3, lambda: None)
    assert [item for item, _ in done] == list(range(7))
    assert len({process for _, process in done}) == 3


def test_the_work_of_a_copy_that_is_killed_is_done_again():
    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    assert forked_map(lambda item: item * 2, range(5), 2, die) == [0, 2, 4, 6, 8]


@pytest.mark.parametrize("bad", [0, 1])
def test_an_error_reaches_the_caller_and_leaves_no_copy_behind(bad, monkeypatch):
    copies, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: copies.append(fork()) or copies[-1])
    with pytest.raises(ZeroDivisionError):
        forked_map(lambda item: 1 / (item - bad), range(4), 2, lambda: None)
    with pytest.raises(ProcessLookupError):
        os.kill(copies[0], 0)


def test_no_step_runs_beside_one_whose_results_it_reads():
    steps = steps_of(history=False)
    leading, *lanes = split(steps)
    assert sorted([*leading, *lanes[0], *lanes[1]]) == sorted(steps)
    assert leading[0] == "curve"
    assert "stress" in lanes[1]
    for lane in lanes:
        for at, name in enumerate(lane):
            assert set(step_named(name).after) <= {*leading, *lane[:at]}


def test_a_copy_ends_with_its_parent():
    script = """
import os, time
from riskcore.pipeline.engine.forks import forked_map
forked_map(lambda item: time.sleep(60), [0, 1], 2, lambda: print("started", flush=True))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline() == b"started\n"
        parent.kill()
        assert parent.communicate(timeout=30)[0] == b""  # The copy would hold the pipe open.
