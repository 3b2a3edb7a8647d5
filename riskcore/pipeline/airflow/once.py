"""One date through the real daily DAG, with no scheduler."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import alerts
from riskcore.pipeline.airflow.environment import airflow_home, environment
from riskcore.pipeline.workspace.airflow_settings import SETTINGS_VARIABLE
from riskcore.pipeline.workspace.platform import Platform, bundled


@contextmanager
def daily_dag(platform: Platform, day: date) -> Iterator[Callable[[], None]]:
    """A function that loads the inbox and runs `day`, and neither waits for files nor retries.

    Airflow sets itself up in a child process meanwhile. Its output goes to `airflow/daily.log` in
    the home.
    """
    impatient = {"grace_minutes": 0, "wait_hours": 0, "least_wait_minutes": 0, "retries": 0}
    schedule = platform.settings.airflow.model_copy(update=impatient)
    settings = platform.settings.model_copy(update={"airflow": schedule})
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("AIRFLOW__")}
    log = airflow_home(platform) / "daily.log"
    with log.open("w") as output:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, day.isoformat()],
            env=environment(platform, inherited) | {SETTINGS_VARIABLE: settings.model_dump_json()},
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
        )

    def run() -> None:
        known = alerts.failures_on(platform, day)
        child.communicate(b"start\n")
        if child.returncode:
            causes = [cause for cause in alerts.failures_on(platform, day) if cause not in known]
            raise RiskcoreError(f"{causes[0] if causes else 'The daily DAG failed.'} See {log}.")

    with child:
        try:
            yield run
        finally:
            child.kill()


def _main(day: str) -> bool:
    from airflow.dag_processing.dagbag import DagBag
    from airflow.utils.db import upgradedb

    upgradedb()
    dag = DagBag(bundled("dags") / "daily.py").dags["riskcore_daily"]
    if not sys.stdin.readline():  # The parent has gone.
        return False
    return bool(dag.test(logical_date=None, run_conf={"date": day}).state == "success")


if __name__ == "__main__":
    succeeded = _main(sys.argv[1])
    sys.stdout.flush()
    os._exit(0 if succeeded else 1)  # taking Airflow's modules apart would cost seconds
