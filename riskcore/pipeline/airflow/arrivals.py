"""What a day still waits for, and which dates a late or corrected file makes due again."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from db.queries import arrivals as stored
from db.queries import results
from db.queries.alerts import Alert, failed_runs
from db.queries.inputs import has_rows
from db.queries.market import curve_dates
from riskcore.pipeline.airflow import alerts
from riskcore.pipeline.engine.execute import Outcome
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.engine.registry import MODELS, STEPS, step_named
from riskcore.pipeline.engine.run import (
    Job,
    by_month,
    history_jobs,
    run_job,
    select_models,
    steps_of,
)
from riskcore.pipeline.engine.staleness import Staleness
from riskcore.pipeline.ingest.inbox import load_inbox
from riskcore.pipeline.workspace.platform import Platform

log = logging.getLogger("riskcore")

CURVE = "curve"


def take_inbox(platform: Platform) -> None:
    """Load the inbox, and alert on what was refused or held."""
    report, today = load_inbox(platform), datetime.now(UTC).date()
    for loaded in report.loaded.files:
        log.info("Loaded %s: %d new, %d corrected.", loaded.file, loaded.new, loaded.corrected)
    refused = [
        Alert("input", f"refused {today} {name}", f"Moved to inbox/rejected: {reason}")
        for name, reason in report.rejected.items()
    ]
    gaps = [Alert("input", f"price {g}", f"{g}.", g.date, g.portfolio) for g in report.price_gaps]
    alerts.store(platform, [*refused, *gaps])
    alerts.check_quarantine(platform)


def download(platform: Platform, day: date) -> None:
    """Fetch what `day` lacks, and what the four trading days before it were left without.

    A publisher that is down is no failure yet: the files may come later, or through the inbox.
    """
    from riskcore.pipeline.ingest.fetch import fetch

    first = platform.settings.market.calendars().trading(day).shift(day, -4)
    for got in fetch(platform, first, day).failures:
        log.warning("%s of %s: %s: %s.", got.source, got.day, got.status, got.detail)
    alerts.check_quarantine(platform)


def lacking(platform: Platform, day: date) -> list[str]:
    """The curve if `day` has none, and the inputs that only the previous trading day has."""
    previous = platform.settings.market.calendars().trading(day).shift(day, -1)
    with platform.engine.connect() as connection:
        others = [
            each.title
            for each in INPUTS.values()
            if each.is_awaited
            and has_rows(connection, each, previous)
            and not has_rows(connection, each, day)
        ]
        return others if curve_dates(connection, day, day) else [CURVE, *others]


def overdue(platform: Platform) -> list[date]:
    """The dates whose results predate an input of theirs. Also those that now have a curve, and
    whose daily run failed short of its backtests or whose results were retired.

    Stale dates too old to rerun raise an alert.
    """
    engine = platform.engine.execution_options(isolation_level="REPEATABLE READ")
    with engine.begin() as connection:
        staleness = Staleness(connection)
        ran = set(staleness.dates_run(CURVE))
        finished = {day for step in steps_of(history=True) for day in staleness.dates_run(step)}
        failed = {day for day, _ in failed_runs(connection)} - finished
        unfinished = failed | (set(results.retired_dates(connection)) - finished)
        missed = {day for day in unfinished if curve_dates(connection, day, day)}
    # A step that no model selects is brought up to date by the steps that ask for it.
    steps = [step for step in map(step_named, STEPS) if step.models(platform.settings, MODELS)]
    stale = ran & {day for step in steps for day in staleness.stale_dates(step.name)}
    oldest = max(ran, default=date.max) - timedelta(platform.settings.airflow.revisit_days)
    if old := sorted(day for day in stale if day < oldest):
        message = (
            f"Inputs changed after {len(old)} date(s) from {old[0]} to {old[-1]} were run, and "
            "their results are stale. Run riskcore_replay or `riskcore run` over them."
        )
        cause = max(step.input_version(staleness.changes, old[0]) for step in steps)
        alerts.store(platform, [Alert("stale", f"{old[0]} {cause}", message, old[0])])
    return sorted(missed | stale.difference(old))


def rerun(platform: Platform, days: Sequence[date], token: str) -> None:
    """A date that has been run keeps its models, and one that was missed gets the settings' own."""
    missed = [day for day in days if not is_backtested(platform, day)]
    groups = (
        (missed, Job((), steps_of(history=False), select_models(platform, None), token=token)),
        (sorted(set(days) - set(missed)), Job((), steps_of(history=False), None, token=token)),
    )
    daily = [replace(whole, days=month) for group, whole in groups for month in by_month(group)]
    history = [
        job for group, whole in groups if group for job in history_jobs(platform, group, whole)
    ]
    for job in (*daily, *history):
        run_job(platform, job)


def is_backtested(platform: Platform, day: date) -> bool:
    with platform.engine.connect() as connection:
        return bool(results.versions_by_date(connection, steps_of(history=True), day, day))


def failures(platform: Platform, days: Sequence[date]) -> list[Outcome]:
    with platform.engine.connect() as connection:
        return [Outcome(*row) for row in stored.failures(connection, days)]
