"""Send alerts through the Airflow notifier that the settings name."""

import logging
import sys
from contextlib import suppress
from copy import deepcopy
from datetime import UTC, date, datetime
from pkgutil import resolve_name
from typing import Any, cast

from airflow.sdk import BaseNotifier, Context

from db.queries.alerts import Alert
from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import alerts, dates
from riskcore.pipeline.airflow.task_platform import dag_settings, task_platform
from riskcore.pipeline.workspace.alert_settings import AlertSettings
from riskcore.pipeline.workspace.failures import failure_message
from riskcore.pipeline.workspace.platform import Platform
from riskcore.pipeline.workspace.settings import Settings

log = logging.getLogger("riskcore")

DAILY, LATE_FILES = "riskcore_daily", "riskcore_late_files"


def day_of(settings: Settings, context: Context) -> date:
    """The trading day of a run of the daily DAG."""
    run = context["dag_run"]
    calendar = dates.trading_calendar(settings.market)
    return dates.business_date(
        calendar, (run.conf or {}).get("date"), run.logical_date, run.run_after
    )


def send_pending(platform: Platform, context: Context) -> None:
    if (settings := platform.settings.alerts).notifier:
        alerts.deliver(platform, lambda alert: _send(settings, alert, context))


def alert_failure(context: Context) -> None:
    """The callback of a task that has no tries left. A run raises one alert, however many fail."""
    settings, task = dag_settings(), context["ti"]
    day = None
    if task.dag_id == DAILY:
        with suppress(RiskcoreError, ValueError):  # a bad date may be the very failure
            day = day_of(settings, context)
    error = context.get("exception") or _silent_cause(settings, context)
    cause = (failure_message(error) if isinstance(error, Exception) else None) or str(error)
    cause = cause.strip().partition("\n")[0][:500]
    message = f"{task.dag_id} failed in {task.task_id} ({day or task.run_id}): {cause}"
    # A DAG that starts again as soon as it ends would repeat one fault every few minutes.
    run = f"{datetime.now(UTC).date()} {cause}" if task.dag_id == LATE_FILES else task.run_id
    alert = Alert("run_failed", f"{task.dag_id} {run}", message, day)
    try:
        with task_platform() as platform:
            alerts.store(platform, [alert])
            send_pending(platform, context)
    except Exception:  # the database may be what failed, and someone must still hear of it
        log.exception("Could not store the alert: %s", message)
        if settings.alerts.notifier:
            _send(settings.alerts, alert, context)


def _silent_cause(settings: Settings, context: Context) -> str:
    """Why a task failed that raised nothing. It gets a host name when a worker starts it."""
    if context["ti"].hostname:
        return "its process ended or stopped answering, or no worker started it again."
    return (
        "no worker started it. Check that the workers are running and can reach Airflow's API; if "
        f"they were busy for {settings.airflow.queue_hours:g} hours, add some or raise "
        "airflow.queue_hours."
    )


def _notifier(settings: AlertSettings) -> BaseNotifier:
    try:
        kind = resolve_name(settings.notifier)
        if not (isinstance(kind, type) and issubclass(kind, BaseNotifier)):
            raise TypeError("it is not an Airflow notifier")
        # Rendering writes into the options, and the next alert needs the templates again.
        options: dict[str, Any] = deepcopy(settings.notifier_options)
        return kind(**options)
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise RiskcoreError(f"alerts.notifier = {settings.notifier!r}: {error}.") from None


def _send(settings: AlertSettings, alert: Alert, context: Context) -> bool:
    """Whether it went. A notifier that is down must not stop the risk figures."""
    try:
        _notifier(settings)(cast(Context, {**context, "alert": alert}))
    except Exception as error:
        log.warning("Could not send the alert (%s: %s).", type(error).__name__, error)
        return False
    return True


if __name__ == "__main__":  # `riskcore airflow` tries the settings before it starts
    try:
        _notifier(dag_settings().alerts)
    except RiskcoreError as fault:
        sys.exit(str(fault))
