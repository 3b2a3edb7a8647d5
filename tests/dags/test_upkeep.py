"""Proxies, long waits, old logs and outdated quarterly reports, with no Airflow."""

import os
from datetime import date, datetime
from pathlib import Path
from urllib.request import proxy_bypass_environment

import pytest
import yaml

from riskcore.market.holidays import SAO_PAULO
from riskcore.pipeline.airflow import arrivals, logs, proxies, quarters
from riskcore.pipeline.airflow.environment import environment
from riskcore.pipeline.commands.report import write_regulatory
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.dags.support import CHEAP, aged, split_market
from tests.support import rows

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())


@pytest.mark.parametrize("given", [{}, {"no_proxy": ".example.com"}, {"NO_PROXY": ".example.com"}])
def test_under_compose_the_api_server_bypasses_the_proxy_with_the_users_hosts(platform, given):
    variables = environment(platform, COMPOSE["services"]["worker"]["environment"] | given)
    for name in ("no_proxy", "NO_PROXY"):
        bypassed = [
            host
            for host in ("api-server", "127.0.0.1", "mail.example.com", "example.org")
            if proxy_bypass_environment(host, {"no": variables[name]})
        ]
        assert bypassed == ["api-server", "127.0.0.1", *["mail.example.com"] * len(given)]


def test_a_bypass_of_every_host_stays_one(platform):
    assert environment(platform, {"NO_PROXY": "*"})["no_proxy"] == "*"


def test_only_the_api_server_loses_its_plain_proxy():
    given = dict.fromkeys(("HTTP_PROXY", "http_proxy", "all_proxy", "https_proxy"), "proxy")
    assert proxies.for_command("api-server", given) == {"https_proxy": "proxy"}
    assert proxies.for_command("celery", given) == given


@pytest.mark.parametrize(("hours", "timeout", "retries"), [(12, None, 71), (0.5, "60", 29)])
def test_a_task_may_wait_queue_hours(new_platform, hours, timeout, retries):
    given = {"AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT": timeout} if timeout else {}
    variables = environment(new_platform(f"[airflow]\nqueue_hours = {hours}"), given)
    assert variables["AIRFLOW__SCHEDULER__NUM_STUCK_IN_QUEUED_RETRIES"] == str(retries)


def test_only_old_logs_are_pruned(tmp_path):
    folder = tmp_path / "logs"
    old = aged(folder / "dag_id=a/run_id=old/task_id=b/attempt=1.log", days=31)
    kept = [
        aged(folder / "dag_id=a/run_id=new/task_id=b/attempt=1.log", days=29),
        aged(folder / "notes.txt", days=31),
        aged(tmp_path / "elsewhere/linked.log", days=31),
    ]
    (folder / "link").symlink_to(tmp_path / "elsewhere")
    (about_to_be_used := folder / "dag_id=a/run_id=starting").mkdir()
    for parent in old.parents[:3]:
        os.utime(parent, (0, 0))
    logs.prune(folder, keep_days=0)
    assert old.exists()
    logs.prune(folder, keep_days=30)
    assert not old.parents[1].exists()
    assert all(path.exists() for path in (*kept, about_to_be_used))


def test_a_service_goes_on_writing_to_its_rotated_log(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "_LARGEST_SERVICE_LOG", 8)
    path = tmp_path / "scheduler.log"
    with path.open("a") as service:
        for line in ("first", "second", "third"):
            print(line, file=service, flush=True)
            logs.rotate(path)
    assert (logs.previous(path).read_text(), path.read_text()) == ("first\nsecond\n", "third\n")


def test_a_quarters_report_is_written_again_when_a_late_file_changes_it(new_platform, tmp_path):
    first, closing, later = date(2025, 1, 1), date(2025, 3, 31), date(2025, 4, 1)
    history, daily = split_market(tmp_path, [closing], days=140, end=later)
    late = daily[closing].pop("bond_marks")
    platform = new_platform(CHEAP + '[report]\nlanguage = "pt"\ncharted_books = 0')
    load_files(platform, [*history, *daily[closing].values()])
    run(platform, date(2025, 3, 28), later, workers=1)
    quarters.write_report(platform, closing)
    quarterly = sorted(platform.reports.iterdir())
    others = [
        aged(platform.reports / f"regulatory-{name}.html", days=1)
        for name in (
            f"{first}-to-{closing}-desk",
            f"2025-03-01-to-{closing}",
            f"2025-13-01-to-{closing}",
        )
    ]
    draft, _ = write_regulatory(platform, later, date(2025, 6, 30))
    os.utime(draft, (0, datetime(2025, 4, 1, 22, tzinfo=SAO_PAULO).timestamp()))

    def contents(paths):
        return [path.read_bytes() for path in paths]

    as_filed, untouched = contents(quarterly), contents([*others, draft])
    run(platform, closing, closing, workers=1)  # the same results again
    run(platform, later, later, ["riskmetrics"], workers=1)  # new ones, of the next quarter
    quarters.renew_reports(platform, closing)
    assert contents(quarterly) == as_filed

    load_files(platform, [late])
    arrivals.rerun(platform, arrivals.overdue(platform), "token")
    for _ in range(2):
        quarters.renew_reports(platform, closing)
    fresh = write_regulatory(platform, first, closing, tmp_path)
    assert contents(quarterly)[0] == fresh[0].read_bytes() != as_filed[0]
    assert contents(quarterly)[1] != as_filed[1]
    assert contents(sorted(platform.reports.glob("superseded/*/*"))) == as_filed
    assert contents([*others, draft]) == untouched
    ((day, message),) = rows(platform, "SELECT date, message FROM risk.alert")
    assert day == closing
    assert quarterly[0].name in message
