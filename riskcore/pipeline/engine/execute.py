"""Run one step for one date: lock, compute what is out of date, and store what is new."""

import hashlib
import logging
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any

import psycopg
import sqlalchemy as sa

from db.bulk import Row
from db.connect import first_line, lock_all
from db.errors import DatabaseError
from db.queries import results
from db.queries.results import Content, Packed, Stored
from riskcore.errors import RiskcoreError
from riskcore.pipeline.engine.reasons import store_reasons
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.pipeline.engine.stored_market import StoredMarket, read_market
from riskcore.pipeline.workspace.platform import Platform, code_version
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason

log = logging.getLogger("riskcore")

_DATABASE_FAILURES = (sa.exc.DBAPIError, psycopg.Error, DatabaseError)


@dataclass(frozen=True)
class Outcome:
    """How a step ended for a date and a model, and whether it stored a new version."""

    step: str
    day: date
    model: str
    status: str
    detail: str | None
    stored: bool


class MonthRun:
    """The work of one process on some dates of one month."""

    def __init__(
        self,
        platform: Platform,
        days: Sequence[date],
        token: str,
        full_grid: bool = False,
        workers: int = 1,
    ) -> None:
        self._platform, self._days, self._token, self._full_grid = platform, days, token, full_grid
        self._workers, self._stored = workers, read_market(platform)
        self._runners: dict[str, _Runner] = {}

    def run(self, step: Step, selected: Collection[str] | None) -> list[Outcome]:
        """Run `step` on each date for the selected models.

        With none selected it refreshes what is stored, and each date keeps the models and the
        settings that it was run with.
        """
        settings = self._platform.settings
        if selected is not None:
            return self._runner(settings).run(step, self._days, step.models(settings, selected))
        with self._platform.engine.connect() as connection:
            recorded = results.settings_by_date(connection, step.name, self._days)
        outcomes = []
        for as_recorded, days in groupby(recorded, recorded.__getitem__):
            outcomes += self._runner(settings.as_recorded(as_recorded)).run(step, list(days), None)
        return outcomes

    def _runner(self, settings: Settings) -> "_Runner":
        key = settings.model_dump_json()
        if key not in self._runners:
            token = self._token
            if settings != self._platform.settings:  # `risk.run` has one row for each settings
                token += " " + hashlib.sha256(key.encode()).hexdigest()[:16]
            self._runners[key] = _Runner(
                engine=self._platform.engine,
                settings=settings,
                stored=self._stored,
                days=self._days,
                token=token,
                full_grid=self._full_grid,
                workers=self._workers,
            )
        return self._runners[key]


@dataclass
class _Runner:
    """Runs steps on dates of one month under one set of settings."""

    engine: sa.Engine
    settings: Settings
    stored: StoredMarket
    days: Sequence[date]
    token: str
    full_grid: bool
    workers: int
    _memo: dict[Hashable, Any] = field(default_factory=dict)
    _ensured: set[tuple[str, date, str]] = field(default_factory=set)
    _stored_reasons: set[Reason] = field(default_factory=set)

    def run(self, step: Step, days: Sequence[date], models: Sequence[str] | None) -> list[Outcome]:
        if models is not None and not models:
            return []
        if step.reach:
            self._memo.clear()
        # What a result rests on is noted before it is read, so a race can only cause a recompute.
        upstream = self._upstream(step, days)
        outcomes = []
        with self.engine.connect() as connection:
            for day in days:
                outcomes += self._run(connection, step, day, models, upstream[day])
        return outcomes

    def _ensure(self, step: Step, day: date, model: str) -> None:
        if (step.name, day, model) not in self._ensured:
            upstream = self._upstream(step, [day])[day]
            with self.engine.connect() as connection:
                self._run(connection, step, day, [model], upstream)
            self._ensured.add((step.name, day, model))

    def _upstream(self, step: Step, days: Sequence[date]) -> dict[date, object]:
        reach = timedelta(step.reach(self.settings) if step.reach else 0)
        versions = {}
        if step.after:
            with self.engine.connect() as connection:
                versions = results.versions_by_date(
                    connection, step.after, days[0] - reach, days[-1]
                )
        return {day: [v for on, v in versions.items() if day - reach <= on <= day] for day in days}

    def _run(
        self,
        connection: sa.Connection,
        step: Step,
        day: date,
        models: Sequence[str] | None,
        upstream: object,
    ) -> list[Outcome]:
        settings = self._settings_of(step, day)
        fingerprint = hashlib.sha256(f"{code_version()}{settings}{upstream}".encode()).hexdigest()[
            :32
        ]
        input_version = step.input_version(self.stored.changes, day)
        trading = self.settings.market.calendars().trading(day)
        wants_grid = self.full_grid or trading.shift(day, 1).month != day.month
        with connection.begin():
            if models is None:
                models = sorted(results.current(connection, step.name, day))
            lock_all(connection, [(step.name, day, model) for model in models])
            before = results.current(connection, step.name, day)
            new: list[tuple[Row, Content]] = []
            for model in models:
                old = before.get(model)
                grid = step.has_grid and (wants_grid or bool(old and old.full_grid))
                if old and _is_up_to_date(old, fingerprint, input_version, grid):
                    continue
                context = Context(
                    settings=self.settings,
                    connection=connection,
                    stored=self.stored,
                    days=self.days,
                    full_grid=grid,
                    ensure=self._ensure,
                    workers=self.workers,
                    _memo=self._memo,
                )
                content = _compute(step, context, day, model, settings)
                checked = {
                    "fingerprint": fingerprint,
                    "input_version": input_version,
                    "full_grid": grid,
                }
                if old and old.digest == content.digest:
                    results.confirm(connection, old.id, **checked)
                    continue
                header = {"step": step.name, "date": day, "model": model, "run_id": self._run_id}
                new.append(({**header, **checked, "seed": step.seed(day, model)}, content))
            texts = {
                text for _, content in new for text in content.texts if isinstance(text, Reason)
            }
            store_reasons(connection, texts - self._stored_reasons)
            written = _store(connection, new, before) if new else {}
        self._stored_reasons |= texts
        ended: dict[str, Stored | Content] = {**before, **written}
        return [
            Outcome(
                step.name, day, model, ended[model].status, ended[model].detail, model in written
            )
            for model in models
        ]

    def _settings_of(self, step: Step, day: date) -> str:
        """The settings that a result depends on. A holiday announced later is not among them."""
        settings = self.settings
        known = [holiday for holiday in settings.market.holidays if holiday.known_from <= day]
        market = settings.market.model_copy(update={"holidays": tuple(known)})
        sections = [market, *(getattr(settings, name) for name in step.sections)]
        return "".join(section.model_dump_json() for section in sections)

    @cached_property
    def _run_id(self) -> int:
        return results.register_run(self.engine, self.token, code_version(), self.settings.record())


def _is_up_to_date(old: Stored, fingerprint: str, input_version: int, full_grid: bool) -> bool:
    """Whether a result is up to date, or was made from newer inputs than this process has read."""
    same = (old.fingerprint, old.input_version, old.full_grid) == (
        fingerprint,
        input_version,
        full_grid,
    )
    return old.input_version > input_version or (same and old.status != "failed")


def _compute(step: Step, context: Context, day: date, model: str, settings: str) -> Content:
    try:
        output = step.compute(context, day, model)
        parts = [*output.batches, Packed.of(output.rows)]
        return Content.of(output.status, output.detail, parts, settings)
    except _DATABASE_FAILURES:
        raise
    except Skipped as error:
        output = Output(status="skipped", detail=error.reason)
    except RiskcoreError as error:
        output = Output(status="failed", detail=error.reason)
    except Exception as error:  # one model's fault must not stop the others
        log.debug("%s %s on %s", step.name, model, day, exc_info=True)
        output = Output(status="failed", detail=f"{type(error).__name__}: {error}")
    return Content.of(output.status, output.detail, (), settings)


def _store(
    connection: sa.Connection, new: list[tuple[Row, Content]], before: dict[str, Stored]
) -> dict[str, Content]:
    """Store the new versions. One whose rows the database refuses is stored as failed instead."""
    models = [header["model"] for header, _ in new]
    replaced = [before[model].id for model in models if model in before]
    try:
        results.supersede(connection, new, replaced)
        return {header["model"]: content for header, content in new}
    except results.BAD_ROWS as error:
        if len(new) > 1:
            return {m: c for one in new for m, c in _store(connection, [one], before).items()}
        failure = Content.of("failed", f"the database refused it: {first_line(error)}", (), "")
        if not replaced or before[models[0]].digest != failure.digest:
            results.supersede(connection, [(new[0][0], failure)], replaced)
            return {models[0]: failure}
        results.confirm(connection, replaced[0], input_version=new[0][0]["input_version"])
        return {}
