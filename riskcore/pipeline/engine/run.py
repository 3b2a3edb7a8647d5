"""Run the steps over dates, a month at a time. Commands and DAG tasks both come through here."""

import gc
import os
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from itertools import groupby

import scipy.linalg  # noqa: F401  (loads its BLAS, so that the thread limit reaches it)
from threadpoolctl import threadpool_limits

from db.queries import results
from db.queries.market import curve_dates
from riskcore.errors import RiskcoreError
from riskcore.pipeline.engine.execute import MonthRun, Outcome
from riskcore.pipeline.engine.lanes import run_steps
from riskcore.pipeline.engine.pool import in_worker, worker_pool
from riskcore.pipeline.engine.registry import MODELS, STEPS, step_named
from riskcore.pipeline.workspace.platform import Platform

Progress = Callable[[str, int, int], None]
"""Told the phase, the dates done and the dates in all."""


@dataclass(frozen=True)
class Job:
    """Some steps on some dates of one month. With no `models`, it refreshes those stored."""

    days: tuple[date, ...]
    steps: tuple[str, ...]
    models: tuple[str, ...] | None
    full_grid: bool = False
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass
class Summary:
    days: list[date] = field(default_factory=list)
    missing: list[date] = field(default_factory=list)
    """Trading days in the range that have no curve."""
    stored: int = 0
    """How many results got a new version."""
    failures: list[Outcome] = field(default_factory=list)
    skipped: Counter[tuple[str, str | None]] = field(default_factory=Counter)
    """Results skipped, by model and reason."""

    def add(self, outcomes: Iterable[Outcome]) -> None:
        for outcome in outcomes:
            self.stored += outcome.stored
            if outcome.status == "failed":
                self.failures.append(outcome)
            elif outcome.status == "skipped":
                self.skipped[outcome.model or outcome.step, outcome.detail] += 1


def run(
    platform: Platform,
    first: date,
    last: date,
    models: Sequence[str] | None = None,
    *,
    full_grid: bool = False,
    workers: int | None = None,
    progress: Progress = lambda phase, done, total: None,
) -> Summary:
    """Compute every date from `first` to `last` that has a curve. What is up to date is kept."""
    days, missing = dates_to_run(platform, first, last)
    summary = Summary(days, missing)
    whole = Job((), (), select_models(platform, models), full_grid)
    daily = [replace(whole, days=month, steps=steps_of(history=False)) for month in by_month(days)]
    history = history_jobs(platform, days, whole)
    cores = workers or _workers(platform)
    # A few days do not repay the start of a process for each month.
    by_months = workers or platform.settings.run.workers or len(days) > 5
    processes = min(cores, len(daily)) if by_months else 1
    phases = {"Risk figures": daily, "Backtests": history}
    phase_of = {job: phase for phase, jobs in phases.items() for job in jobs}
    totals = {phase: sum(len(job.days) for job in jobs) for phase, jobs in phases.items()}
    done = Counter[str]()
    progress("Risk figures", 0, totals["Risk figures"])
    with closing(_each(platform, daily, history, processes, cores // processes)) as finished:
        for job, outcomes in finished:
            summary.add(outcomes)
            phase = phase_of[job]
            done[phase] += len(job.days)
            progress(phase, done[phase], totals[phase])
    summary.failures.sort(key=lambda outcome: outcome.day)
    return summary


def run_job(platform: Platform, job: Job, workers: int | None = None) -> list[Outcome]:
    """`workers` share each date's books. By default a single date takes every core, and a month
    one, as other months run beside it."""
    workers = workers or (_workers(platform) if len(job.days) == 1 else 1)
    if len(job.days) > 1:
        gc.collect()  # The last month's scenarios, which the collector would leave for long.
    # One thread: processes do the parallel work, and sums keep one order on any machine.
    with threadpool_limits(1):
        month = MonthRun(platform, job.days, job.token, job.full_grid, workers)
        return run_steps(
            platform, job.steps, lambda name: month.run(step_named(name), job.models), workers
        )


def check_official(platform: Platform, outcomes: Iterable[Outcome]) -> None:
    """Fail the run if the official model failed. Other failures are stored and reported."""
    official = platform.settings.var.official
    for done in outcomes:
        if (done.step, done.model, done.status) == ("var", official, "failed"):
            raise RiskcoreError(
                f"The official model {official} failed on {done.day}: {done.detail}"
            )


def check_credit(models: Sequence[str], outcomes: Iterable[Outcome]) -> None:
    """Fail the run if credit failed and is all that was asked for."""
    for done in outcomes if tuple(models) == ("credit",) else ():
        if (done.step, done.status) == ("credit", "failed"):
            raise RiskcoreError(f"Credit failed on {done.day}: {done.detail}")


def dates_to_run(platform: Platform, first: date, last: date) -> tuple[list[date], list[date]]:
    """The dates in the range that have a curve, and the trading days that lack one."""
    if first > last:
        raise RiskcoreError(f"The range starts on {first}, after its end on {last}.")
    with platform.engine.begin() as connection:
        # Loading does this too, but cannot see what a run that it overtook went on to store.
        results.retire_dates_without_curve(connection, first, datetime.now(UTC))
        days = curve_dates(connection, first, last)
    due = platform.settings.market.calendars().trading(last).days(first, last)
    if not days:
        span = f"on {first}" if first == last else f"from {first} to {last}"
        if not due:
            raise RiskcoreError(f"B3 does not trade {span}, so there is nothing to run.")
        raise RiskcoreError(
            f"There are no DI1 settlements and no zero curve {span}. Load them, or see what "
            "`riskcore status` lists as quarantined."
        )
    return days, sorted(set(due) - set(days))


def select_models(platform: Platform, names: Sequence[str] | None) -> tuple[str, ...]:
    chosen = [name.strip().lower() for name in names or platform.settings.run.models or MODELS]
    if unknown := [name for name in chosen if name not in MODELS]:
        raise RiskcoreError(f"{unknown[0]!r} is not a model (expected {', '.join(MODELS)}).")
    return tuple(name for name in MODELS if name in chosen)


def steps_of(*, history: bool) -> tuple[str, ...]:
    """The steps that read earlier dates' results, or the others, which need only the inputs."""
    return tuple(name for name in STEPS if bool(step_named(name).reach) == history)


def history_jobs(platform: Platform, days: Sequence[date], whole: Job) -> list[Job]:
    """Backtests of `days`, and of the later dates already run whose windows include them."""
    steps = steps_of(history=True)
    reaches = [step.reach(platform.settings) for step in map(step_named, steps) if step.reach]
    end = days[-1] + timedelta(max(reaches, default=0))
    with platform.engine.connect() as connection:
        later = results.versions_by_date(connection, steps, days[-1] + timedelta(1), end)
    return [replace(whole, days=month, steps=steps) for month in by_month(days)] + [
        replace(whole, days=month, steps=steps, models=None, full_grid=False)
        for month in by_month(later)
    ]


def by_month(days: Iterable[date]) -> list[tuple[date, ...]]:
    return [tuple(month) for _, month in groupby(days, lambda day: (day.year, day.month))]


def _each(
    platform: Platform, daily: list[Job], history: list[Job], processes: int, workers: int
) -> Generator[tuple[Job, list[Outcome]], None, None]:
    """The jobs as they finish. A month's `history` waits for the `daily` jobs up to that month."""
    if processes == 1:
        yield from ((job, run_job(platform, job, workers)) for job in (*daily, *history))
        return
    with worker_pool(platform, processes) as pool:
        running = {pool.submit(in_worker, run_job, job, workers): job for job in daily}
        unfinished, waiting = list(daily), deque(history)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                yield job, future.result()
                if job in unfinished:
                    unfinished.remove(job)
            while waiting and not (unfinished and unfinished[0].days[0] <= waiting[0].days[-1]):
                job = waiting.popleft()
                running[pool.submit(in_worker, run_job, job, workers)] = job


def _workers(platform: Platform) -> int:
    return platform.settings.run.workers or _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
