"""docker-compose.yml: its schema, and its own commands run as plain processes on loopback."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack
from datetime import date
from pathlib import Path

import pytest
import yaml

from db.connect import connect
from db.embedded import free_port
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.synthetic.files import write_demo_files
from tests.dags import support
from tests.dags.support import CHEAP, metadata, wait_for
from tests.support import environment, results

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
# Airflow's own limit on a wait in the queue, three times this time-out, comes within seconds.
SHORT_QUEUE_TIMEOUT = {
    "AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT": "5",
    "AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT_CHECK_INTERVAL": "1",
}


def test_the_file_is_valid_by_the_compose_schema():
    schema = ["--builtin-schema", "vendor.compose-spec", ROOT / "docker-compose.yml"]
    checked = subprocess.run(
        [sys.executable, "-m", "check_jsonschema", *schema], capture_output=True, text=True
    )
    assert checked.returncode == 0, checked.stdout


def test_ports_users_passwords_and_health_checks():
    services = yaml.safe_load(TEXT)["services"]
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert len(ports) == 2
    assert all(port.startswith("127.0.0.1:") for port in ports)
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", TEXT)) == {":?"}
    assert [name for name, service in services.items() if "healthcheck" not in service] == [
        "migrate"
    ]
    assert all(service["logging"]["options"]["max-size"] for service in services.values())
    assert all(service["volumes"] for service in services.values())
    assert all(s["user"] != "root" for s in services.values() if "build" not in s)
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.M) == ["10001"]


def _on_loopback(password):
    """The services, with the variables filled in and every address moved to a loopback port."""
    api, redis = free_port(), free_port()
    text = re.sub(r"\$\{\w+:\?[^}]*}", password, TEXT)
    text = re.sub(r"\$\{\w+:-([^}]*)}", r"\1", text).replace("$$", "$")
    for old, new in {
        "redis:6379": f"127.0.0.1:{redis}",
        "redis-server -": f"redis-server - --bind 127.0.0.1 --port {redis}",
        "redis-cli": f"redis-cli -h 127.0.0.1 -p {redis}",
        "api-server:8080": "127.0.0.1:8080",
        "0.0.0.0": "127.0.0.1",
        "8080": str(api),
        "/tmp/": "",
    }.items():
        assert old in text
        text = text.replace(old, new)
    return yaml.safe_load(text)["services"]


@pytest.fixture
def proxy():
    with support.proxy_server() as (requests, variables):
        yield variables
    assert requests == []


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
def test_the_replay_dag_on_two_celery_workers(new_platform, tmp_path, proxy):
    """Behind a proxy, and with months that wait long for a worker."""
    pytest.importorskip("celery")
    first, last = date(2025, 3, 24), date(2025, 6, 6)
    platform = new_platform(CHEAP + "[airflow]\nfirst_day = 2099-01-02")
    load_files(platform, write_demo_files(tmp_path, days=185, end=last).history)
    reference = new_platform(CHEAP, copy_of=platform)
    run(reference, first, last, ["hs125", "riskmetrics"], workers=1)
    outdated = platform.reports / "regulatory-2025-01-01-to-2025-03-31.html"
    support.aged(outdated, days=1)
    password = secrets.token_hex(12)
    services = _on_loopback(password)

    def variables(service, host):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        own = {"PATH": path, "HOSTNAME": host, "AIRFLOW__CELERY__WORKER_CONCURRENCY": "1"}
        database = {
            key: environment(platform)[key] for key in ("RISKCORE_HOME", "RISKCORE_DATABASE_URL")
        }
        outside = os.environ | proxy | SHORT_QUEUE_TIMEOUT
        return outside | services[service]["environment"] | database | own

    def call(service, arguments, host=""):
        env = variables(service, host)
        return subprocess.run(arguments, env=env, cwd=tmp_path, capture_output=True, text=True)

    def is_healthy(service, host=""):
        kind, *test = services[service]["healthcheck"]["test"]
        return call(service, test if kind == "CMD" else ["sh", "-c", *test], host).returncode == 0

    def trigger(dag, **conf):
        done = call(
            "scheduler", support.command("--", "dags", "trigger", dag, "-c", json.dumps(conf))
        )
        assert done.returncode == 0, done.stderr

    def state(dag):
        query = "SELECT state FROM dag_run WHERE dag_id = %s AND state IN ('success', 'failed')"
        return metadata(platform, query, dag)

    def has_waited_three_timeouts():
        query = """SELECT FROM log WHERE task_id = 'risk_figures' AND event LIKE 'stuck in queued%'
            GROUP BY map_index HAVING count(*) >= 3"""
        return metadata(platform, query)

    migrated = call("migrate", services["migrate"]["command"])
    assert migrated.returncode == 0, migrated.stderr
    with ExitStack() as stack:
        started = []

        def start(service, host, *more):
            (folder := platform.home / host).mkdir()
            arguments = [*services[service]["command"], *more]
            env, log = variables(service, host), folder / "output.log"
            started.append(stack.enter_context(support.running(arguments, env, log, cwd=folder)))

        for service in ("redis", "api-server", "dag-processor"):
            start(service, service)
        for service in ("redis", "api-server"):
            wait_for(lambda service=service: is_healthy(service), service, started)
        for host in ("one", "two"):
            start("worker", host, "--celery-hostname", f"celery@{host}")
        start("scheduler", "scheduler")
        for host in ("one", "two"):
            wait_for(lambda host=host: is_healthy("worker", host), f"worker {host}", started)
        wait_for(
            lambda: len(metadata(platform, "SELECT FROM serialized_dag")) >= 4, "DAGs", started
        )

        # Two months hold the workers while they cannot store a VaR, and two wait in the queue.
        with connect(platform.url) as blocker:
            blocker.execute("LOCK TABLE core.var IN EXCLUSIVE MODE")
            period = {"from": str(first), "to": str(last)}
            trigger("riskcore_replay", **period, models="hs125,riskmetrics")
            assert is_healthy("scheduler")
            assert is_healthy("dag-processor")
            wait_for(has_waited_three_timeouts, "a long wait in the queue", started)
        assert wait_for(lambda: state("riskcore_replay"), "the replay", started) == [("success",)]
        assert outdated.read_text("utf-8") != "old"
        outdated.unlink()
        trigger("riskcore_quarterly", date="2025-02-14")
        assert wait_for(lambda: state("riskcore_quarterly"), "the report", started) == [
            ("success",)
        ]
        support.assert_private(platform, support.family(*started), password)

    assert results(platform) == results(reference)
    months = metadata(
        platform,
        "SELECT rendered_map_index FROM task_instance WHERE task_id = 'risk_figures'",
    )
    assert sorted(month for (month,) in months) == ["2025-03", "2025-04", "2025-05", "2025-06"]
    for host in ("one", "two"):
        assert "risk_figures" in (platform.home / host / "output.log").read_text()
    assert [path.suffix for path in sorted(platform.reports.glob("*.*"))] == [".html", ".xlsx"]
