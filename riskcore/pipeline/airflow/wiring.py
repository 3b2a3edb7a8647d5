"""What the DAG files share. Airflow imports this at every parse, so it stays light."""

from datetime import timedelta
from typing import Any

from airflow.sdk import Context, Param, task
from airflow.sdk.bases.decorator import TaskDecorator

from riskcore.pipeline.airflow.task_platform import dag_settings, task_platform
from riskcore.pipeline.workspace.settings import Settings

__all__ = ["dag_settings", "date_parameter", "sensor", "task_defaults", "task_platform"]


def task_defaults(settings: Settings) -> dict[str, Any]:
    return {
        "owner": "riskcore",
        "retries": settings.airflow.retries,
        "retry_delay": timedelta(seconds=settings.airflow.retry_seconds),
        "execution_timeout": timedelta(minutes=settings.airflow.task_minutes),
        "on_failure_callback": _alert_failure,
    }


def sensor(settings: Settings, days: int) -> TaskDecorator:
    """A task that waits up to `days`, and gives its worker back between two looks."""
    return task.sensor(
        mode="reschedule",
        poke_interval=settings.airflow.poll_seconds,
        timeout=timedelta(days).total_seconds(),
    )


def date_parameter(description: str) -> Param:
    return Param(None, type=["null", "string"], format="date", description=description)


def _alert_failure(context: Context) -> None:
    from riskcore.pipeline.airflow.notify import alert_failure

    alert_failure(context)
