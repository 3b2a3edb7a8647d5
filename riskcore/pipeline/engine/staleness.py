"""Which stored results are older than a change to the data that they read."""

from collections import defaultdict
from datetime import date

import sqlalchemy as sa

from db.queries.changes import ChangeLog
from db.queries.results import input_versions
from riskcore.pipeline.engine.registry import STEPS, step_named


class Staleness:
    """The state of the results from `first` to `last`, now or at the connection's as-of moment."""

    def __init__(
        self, connection: sa.Connection, first: date = date.min, last: date = date.max
    ) -> None:
        self.changes = ChangeLog(connection)
        self._versions: dict[str, dict[date, int]] = defaultdict(dict)
        for step, day, version in input_versions(connection, first, last):
            self._versions[step][day] = version

    def dates_run(self, step: str) -> list[date]:
        return list(self._versions[step])

    def stale_dates(self, step: str) -> list[date]:
        """The dates on which an input of the step's own changed after it ran."""
        declared = step_named(step)
        return [
            day
            for day, version in self._versions[step].items()
            if version < declared.input_version(self.changes, day)
        ]

    def by_step(self) -> dict[str, list[date]]:
        """Each step's stale dates, with those on which it reads the history of a stale step."""
        stale: dict[str, list[date]] = {}
        for name in STEPS:
            step, days = step_named(name), set(self.stale_dates(name))
            upstream = [stale[other][0] for other in step.after if other in stale]
            if step.reach and upstream:
                days.update(day for day in self.dates_run(name) if day >= min(upstream))
            if days:
                stale[name] = sorted(days)
        return stale
