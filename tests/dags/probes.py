"""Questions put to Airflow in a child process: importing it takes over the logging."""

import os
import sys

from riskcore.market.holidays import SAO_PAULO


def configure(variables):
    os.environ.update(variables)


def parse_all():
    """Import errors, each task's upstream tasks, and the heavy libraries that parsing loaded."""
    from airflow.dag_processing.dagbag import DagBag

    bag = DagBag(os.environ["AIRFLOW__CORE__DAGS_FOLDER"])
    dags = {
        name: {
            task.task_id: {
                "after": task.upstream_task_ids,
                "guarded": bool(task.retries and task.execution_timeout),
                "alerts": bool(task.on_failure_callback),
                "mode": getattr(task, "mode", None),
            }
            for task in dag.tasks
        }
        for name, dag in bag.dags.items()
    }
    heavy = {"numba", "scipy", "pandas", "matplotlib", "statsmodels", "arch"} & set(sys.modules)
    return bag.import_errors, dags, heavy


def _scheduled_dag(file, toml):
    """A DAG as the scheduler has it: serialised and read back, which needs the plugin."""
    import tomllib

    from airflow.dag_processing.dagbag import DagBag
    from airflow.serialization.serialized_objects import DagSerialization

    from riskcore.pipeline.workspace.airflow_settings import SETTINGS_VARIABLE
    from riskcore.pipeline.workspace.settings import Settings

    os.environ[SETTINGS_VARIABLE] = Settings(**tomllib.loads(toml)).model_dump_json()
    try:
        (dag,) = DagBag(f"{os.environ['AIRFLOW__CORE__DAGS_FOLDER']}/{file}.py").dags.values()
    finally:
        del os.environ[SETTINGS_VARIABLE]
    return DagSerialization.deserialize_dag(DagSerialization.serialize_dag(dag))


def _plain(info):
    start, due = (moment.astimezone(SAO_PAULO) for moment in (info.logical_date, info.run_after))
    return f"{start:%Y-%m-%d}", f"{due:%Y-%m-%d %H:%M}"


def schedule(file, toml, most):
    """The date of each of the first runs, and when it starts in São Paulo."""
    dag, info, runs = _scheduled_dag(file, toml), None, []
    while len(runs) < most and (info := dag.next_dagrun_info(last_automated_run_info=info)):
        runs.append(_plain(info))
    return runs


def backfill(toml, first, last):
    runs = _scheduled_dag("daily", toml).iter_dagrun_infos_between(first, last)
    return [_plain(info)[0] for info in runs]


def alert_on_silent_failure(run_id, hostname):
    """Call the failure callback as Airflow does for a task that raised nothing."""
    from types import SimpleNamespace

    from riskcore.pipeline.airflow.notify import alert_failure
    from riskcore.pipeline.workspace.platform import open_platform
    from tests.support import rows

    names = {"dag_id": "riskcore_replay", "task_id": "risk_figures", "run_id": run_id}
    alert_failure({"ti": SimpleNamespace(**names, hostname=hostname)})
    return rows(open_platform(), "SELECT message FROM risk.alert ORDER BY id")[-1].message
