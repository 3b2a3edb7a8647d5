"""One date through the real daily DAG, with no scheduler."""

import os
import subprocess
import sys
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import alerts
from riskcore.pipeline.airflow.environment import airflow_home, environment
from riskcore.pipeline.workspace.airflow_settings import SETTINGS_VARIABLE
from riskcore.pipeline.workspace.platform import Platform, bundled


def run_daily_dag(platform: Platform, day: date) -> None:
    """Load the inbox and run `day` in a child process, which neither waits for files nor retries.

    Airflow's output goes to `airflow/daily.log` in the home.
    """
    impatient = {"grace_minutes": 0, "wait_hours": 0, "least_wait_minutes": 0, "retries": 0}
    schedule = platform.settings.airflow.model_copy(update=impatient)
    settings = platform.settings.model_copy(update={"airflow": schedule})
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("AIRFLOW__")}
    log = airflow_home(platform) / "daily.log"
    known = alerts.failures_on(platform, day)
    with log.open("w") as output:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, day.isoformat()],
            env=environment(platform, inherited) | {SETTINGS_VARIABLE: settings.model_dump_json()},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    if child.returncode:
        causes = [cause for cause in alerts.failures_on(platform, day) if cause not in known]
        raise RiskcoreError(f"{causes[0] if causes else 'The daily DAG failed.'} See {log}.")


def _main(day: str) -> bool:
    from airflow.dag_processing.dagbag import DagBag
    from airflow.utils.db import upgradedb

    upgradedb()
    dag = DagBag(bundled("dags") / "daily.py").dags["riskcore_daily"]
    return bool(dag.test(logical_date=None, run_conf={"date": day}).state == "success")


if __name__ == "__main__":
    succeeded = _main(sys.argv[1])
    sys.stdout.flush()
    os._exit(0 if succeeded else 1)  # taking Airflow's modules apart would cost seconds
