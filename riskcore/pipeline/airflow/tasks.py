"""The work of the DAGs' tasks. They pass each other dates and names, never data."""

import logging
import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, TypedDict

from airflow.sdk import Context
from airflow.sdk.exceptions import AirflowSkipException

from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import alerts, arrivals, dates, logs, notify, quarters
from riskcore.pipeline.airflow.stages import Stage, stages
from riskcore.pipeline.engine.run import (
    Job,
    by_month,
    check_credit,
    check_official,
    dates_to_run,
    history_jobs,
    run_job,
    select_models,
    steps_of,
)
from riskcore.pipeline.workspace.platform import Platform

log = logging.getLogger("riskcore")


class Work(TypedDict):
    """A `Job` as JSON."""

    days: list[str]
    steps: list[str]
    models: list[str] | None
    token: str


class Plan(TypedDict):
    """A day's run, fixed by its first task."""

    day: str
    earlier: list[str]
    """The dates before it that are due again."""
    models: list[str]
    stages: dict[Stage, list[str]]
    token: str


def day_arrived(platform: Platform, context: Context) -> str | None:
    """Take in what has come. The run's date once it can go ahead, and None while it should wait."""
    schedule, day = platform.settings.airflow, notify.day_of(platform.settings, context)
    arrivals.take_inbox(platform)
    if schedule.download:
        arrivals.download(platform, day)
    lacking = arrivals.lacking(platform, day)
    notify.send_pending(platform, context)
    now, due = datetime.now(UTC), dates.due_at(day, schedule.run_at)
    if arrivals.CURVE in lacking:
        started = context["dag_run"].start_date or now
        if now >= max(
            due + timedelta(hours=schedule.wait_hours),
            started + timedelta(minutes=schedule.least_wait_minutes),
        ):
            raise RiskcoreError(
                f"There are no DI1 settlements and no zero curve on {day}. The day will be run "
                f"when they reach {platform.inbox}; see also what `riskcore status` lists as "
                "quarantined."
            )
    elif not lacking:
        return day.isoformat()
    elif now >= due + timedelta(minutes=schedule.grace_minutes):
        alerts.lacking_inputs(platform, day, lacking)
        return day.isoformat()
    log.info("%s still lacks: %s.", day, ", ".join(lacking))
    return None


def check_day(platform: Platform, day: str) -> Plan:
    """Build the day's curve and what else every model reads, and plan the other tasks."""
    plan = Plan(
        day=day,
        earlier=[late for late in map(str, arrivals.overdue(platform)) if late < day],
        models=list(select_models(platform, None)),
        stages=stages(platform.settings),
        token=uuid.uuid4().hex,
    )
    run_stage(platform, plan, "checks")
    return plan


def run_stage(platform: Platform, plan: Plan, stage: Stage, model: str | None = None) -> None:
    models = [model] if model else plan["models"]
    steps = plan["stages"][stage]
    run_work(platform, Work(days=[plan["day"]], steps=steps, models=models, token=plan["token"]))


def backtest_day(platform: Platform, plan: Plan) -> list[str]:
    """Backtests read earlier dates, so those that a late file has altered are run again first.

    It gives all the dates that now need a report.
    """
    arrivals.rerun(platform, _dates(plan["earlier"]), plan["token"])
    whole = Job((), (), tuple(plan["models"]), token=plan["token"])
    for job in history_jobs(platform, _dates([plan["day"]]), whole):
        _run(platform, job)
    return [*plan["earlier"], plan["day"]]


def publish(platform: Platform, listed: Sequence[str], context: Context) -> None:
    """Raise the days' alerts and write their reports. A failed official model then fails the run,
    by which time its day already counts as an exception."""
    from riskcore.pipeline.commands.report import write_daily

    days = _dates(listed)
    for day in days:
        alerts.check_results(platform, day)
    notify.send_pending(platform, context)
    for day in days:
        log.info("Wrote %s.", write_daily(platform, day))
    _renew_quarters(platform, days, context)
    failures = arrivals.failures(platform, days)
    check_official(platform, failures)
    check_credit(select_models(platform, None), failures)


def late_days(platform: Platform, context: Context) -> list[str]:
    """Take in what has come, and list the dates that it makes due again.

    A new run first lets one poll pass, so that a rerun that keeps failing does not spin. After a
    quiet day it is skipped, and the next starts a new log with its tries restored. Old logs are
    pruned whenever a watch ends, which is at least once a day.
    """
    now = datetime.now(UTC)
    age = now - (context["dag_run"].start_date or now)
    if age < timedelta(seconds=platform.settings.airflow.poll_seconds):
        return []
    arrivals.take_inbox(platform)
    days = arrivals.overdue(platform)
    notify.send_pending(platform, context)
    if not days and age <= timedelta(days=1):
        return []
    logs.prune(platform.home / "airflow" / "logs", platform.settings.airflow.log_days)
    if not days:
        raise AirflowSkipException("No late file came.")
    return [day.isoformat() for day in days]


def rerun_days(platform: Platform, days: Sequence[str], context: Context) -> None:
    arrivals.rerun(platform, _dates(days), uuid.uuid4().hex)
    publish(platform, days, context)


def replay_months(platform: Platform, params: Mapping[str, Any]) -> list[Work]:
    """The risk figures of each month in the range."""
    if not (params["from"] and params["to"]):
        raise RiskcoreError('A replay needs the parameters "from" and "to".')
    first, last = date.fromisoformat(params["from"]), date.fromisoformat(params["to"])
    days, missing = dates_to_run(platform, first, last)
    if missing:
        log.warning("Trading days with no curve: %s.", ", ".join(map(str, missing)))
    models = select_models(platform, params["models"].split(",") if params["models"] else None)
    token = uuid.uuid4().hex
    return [
        _work(Job(month, steps_of(history=False), models, token=token)) for month in by_month(days)
    ]


def replay_history(platform: Platform, months: Sequence[Work]) -> list[Work]:
    """The backtests of those months, and of the later ones whose windows include them."""
    days = [day for month in months for day in _job(month).days]
    return [_work(job) for job in history_jobs(platform, days, _job(months[0]))]


def check_replay(platform: Platform, months: Sequence[Work], context: Context) -> None:
    days = [day for month in months for day in _job(month).days]
    _renew_quarters(platform, days, context)
    ran = arrivals.failures(platform, days)
    check_official(platform, [done for done in ran if done.model in (months[0]["models"] or ())])
    check_credit(months[0]["models"] or (), ran)


def run_work(platform: Platform, work: Work) -> None:
    _run(platform, _job(work))


def quarter_is_complete(platform: Platform, context: Context) -> str | None:
    """The quarter's last calendar day, once its last trading day has been run and none is stale."""
    calendar = dates.trading_calendar(platform.settings.market)
    if given := context["params"].get("date"):
        first, last = dates.quarter_of(date.fromisoformat(given))
    else:
        today = dates.date_of(context.get("logical_date") or context["dag_run"].run_after)
        first, last = dates.quarter_of(dates.quarter_of(today)[0] - timedelta(1))
    closing = calendar.preceding(last)
    stale = [day for day in arrivals.overdue(platform) if first <= day <= last]
    if stale or not arrivals.is_backtested(platform, closing):
        log.info("Waiting for the run of %s.", min(stale, default=closing))
        return None
    return last.isoformat()


def report_quarter(platform: Platform, last: str) -> None:
    quarters.write_report(platform, date.fromisoformat(last))


def _renew_quarters(platform: Platform, days: Sequence[date], context: Context) -> None:
    quarters.renew_reports(platform, min(days))
    notify.send_pending(platform, context)


def _run(platform: Platform, job: Job) -> None:
    outcomes = run_job(platform, job)
    for done in outcomes:
        if done.status == "failed":
            log.warning("Failed: %s %s on %s: %s", done.step, done.model, done.day, done.detail)
    log.info("%d results, %d of them new.", len(outcomes), sum(done.stored for done in outcomes))


def _work(job: Job) -> Work:
    models = None if job.models is None else list(job.models)
    days = [day.isoformat() for day in job.days]
    return Work(days=days, steps=list(job.steps), models=models, token=job.token)


def _job(work: Work) -> Job:
    models = None if work["models"] is None else tuple(work["models"])
    return Job(tuple(_dates(work["days"])), tuple(work["steps"]), models, token=work["token"])


def _dates(days: Iterable[str]) -> list[date]:
    return [date.fromisoformat(day) for day in days]
