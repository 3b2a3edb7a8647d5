"""`riskcore airflow` and its real scheduler."""

import json
import signal
import socket
from datetime import date

import httpx
import psutil

from db.embedded import free_port
from riskcore.pipeline.airflow.arrivals import overdue
from riskcore.pipeline.commands.report import write_regulatory
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.dags import support
from tests.dags.support import CHEAP, MAILED, drop, metadata, wait_for
from tests.support import environment, results, riskcore, rows

# Thursday is Corpus Christi.
WEEK = MONDAY, TUESDAY, WEDNESDAY, FRIDAY = [date(2025, 6, day) for day in (16, 17, 18, 20)]
SCHEDULE = f"[airflow]\nfirst_day = {MONDAY}\nlast_day = 2025-06-22\npoll_seconds = 8\n"


def test_a_week_with_a_holiday_and_late_files(new_platform, tmp_path):
    """Tuesday's files are late. Wednesday's come only after Friday has run, and so do Friday's
    bond marks. All of it happens behind a proxy."""
    history, daily = support.split_market(tmp_path, WEEK, days=140, end=FRIDAY)
    platform = new_platform(CHEAP + SCHEDULE + "[alerts]" + MAILED)
    load_files(platform, history)
    reference = new_platform(CHEAP, copy_of=platform)
    load_files(reference, [path for day in WEEK for path in daily[day].values()])
    run(reference, MONDAY, FRIDAY)
    late = [*daily[WEDNESDAY].values(), daily[FRIDAY].pop("bond_marks")]

    def states(dag):
        query = "SELECT state FROM dag_run WHERE dag_id = %s ORDER BY id"
        return [state for (state,) in metadata(platform, query, dag)]

    def is_waiting_on_tuesday():
        query = """SELECT FROM task_instance t JOIN dag_run r USING (dag_id, run_id)
            WHERE t.state = 'up_for_reschedule' AND r.run_id LIKE %s"""
        return metadata(platform, query, f"%{TUESDAY}%")

    def is_watching_again(reruns):
        query = "SELECT FROM task_instance WHERE task_id = 'watch_inbox' AND state = %s"
        done = states("riskcore_late_files").count("success") > reruns
        return done and metadata(platform, query, "up_for_reschedule") and not overdue(platform)

    drop(platform, daily[MONDAY].values())
    old_log = support.aged(platform.home / "airflow/logs/dag_id=old/attempt=1.log", days=91)
    url, log = f"http://127.0.0.1:{(port := free_port())}", platform.home / "command.log"
    with (
        support.mail_server() as (mail, smtp),
        support.proxy_server() as (proxied, proxy),
        support.running(
            support.command("--port", port), environment(platform) | smtp | proxy, log
        ) as main,
    ):
        wait_for(lambda: f"Airflow is at {url}" in log.read_text(), "the start", [main])
        login = json.loads((platform.home / "airflow/password.json").read_text())
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
            assert client.get("/api/v2/dags").status_code == 401
            signed = {"username": "admin", "password": login["admin"]}
            assert client.post("/auth/token", json=signed).is_success
        second = riskcore("airflow", "--port", free_port(), platform=platform, check=False)
        assert second.stderr.endswith(f"Airflow is already running for {platform.home}.\n")

        wait_for(is_waiting_on_tuesday, "Tuesday's wait", [main])
        assert states("riskcore_daily") == ["success", "running"]
        drop(platform, [*daily[TUESDAY].values(), *daily[FRIDAY].values()])
        wait_for(lambda: len(states("riskcore_daily")) == 3, "Tuesday's run", [main])
        # Every task reads the settings afresh, so Wednesday now gives up.
        toml = platform.home / "riskcore.toml"
        toml.write_text(toml.read_text().replace("[airflow]", "[airflow]\nleast_wait_minutes = 0"))
        expected = ["success", "success", "failed", "success"]
        wait_for(
            lambda: states("riskcore_daily")[3:] in (["success"], ["failed"]), "Friday", [main]
        )
        assert states("riskcore_daily") == expected
        assert results(platform) != results(reference)

        quarterly, _ = write_regulatory(platform, date(2025, 4, 1), date(2025, 6, 30))
        as_filed = quarterly.read_bytes()

        # A slip in the settings raises an alert, and stops nothing.
        toml.write_text(toml.read_text().replace("[airflow]", "[airflow]\nretrys = 1"))
        reruns = states("riskcore_late_files").count("success")
        drop(platform, late)
        wait_for(lambda: is_watching_again(reruns), "the rerun", [main])
        children = psutil.Process(main.pid).children()
        (victim,) = [child for child in children if "dag-processor" in child.cmdline()]
        victim.kill()
        wait_for(lambda: "dag-processor stopped" in log.read_text(), "its restart", [main])
        members = support.family(main)
        support.assert_private(platform, members)
        main.send_signal(signal.SIGINT)
        assert main.wait(90) == 0
        alive = psutil.wait_procs(members, 10)[1]
        assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []

    assert results(platform) == results(reference)
    assert proxied == []
    assert not old_log.exists()
    kept = [page.read_bytes() for page in platform.reports.glob("superseded/*/*.html")]
    assert as_filed in kept
    assert quarterly.read_bytes() not in kept
    query = "SELECT run_id FROM dag_run WHERE dag_id = 'riskcore_daily' ORDER BY id"
    assert metadata(platform, query) == [(f"scheduled__{day}T21:00:00-03:00",) for day in WEEK]
    assert all(list(platform.reports.rglob(f"*{day}*.html")) for day in WEEK)
    alerts = rows(platform, "SELECT kind, date, message, sent_at FROM risk.alert ORDER BY id")
    (failure,) = [alert for alert in alerts if alert.kind == "run_failed"]
    assert failure.date == WEDNESDAY
    assert "no DI1 settlements" in failure.message
    assert sum("did you mean airflow.retries" in alert.message for alert in alerts) == 1
    assert [kind for kind, _ in mail] == [alert.kind for alert in alerts]


def test_a_port_in_use_gets_one_line(platform):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = riskcore("airflow", "--port", port, platform=platform, check=False)
    assert refused.returncode == 1
    (line,) = refused.stderr.splitlines()
    assert line.startswith(f"Port {port} is in use")


def test_a_misspelt_notifier_gets_one_line(new_platform):
    platform = new_platform('[alerts]\nnotifier = "airflow.providers.smtp.Nothing"')
    refused = riskcore("airflow", "--port", free_port(), platform=platform, check=False)
    assert refused.returncode == 1
    (line,) = refused.stderr.splitlines()
    assert line.startswith("alerts.notifier = 'airflow.providers.smtp.Nothing': ")


def test_a_proxy_that_tasks_cannot_use_gets_one_line_without_its_password(platform):
    proxy = {"all_proxy": f"socks4://user:s3cret@127.0.0.1:{free_port()}"}
    refused = riskcore("airflow", "--port", free_port(), platform=platform, check=False, env=proxy)
    assert refused.returncode == 1
    (line,) = refused.stderr.splitlines()
    assert line.startswith("Airflow cannot use the proxy settings")
    assert "s3cret" not in line
