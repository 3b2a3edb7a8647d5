"""What is wrong with the stored data, and the acceptance of suspect data by hand."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from db.queries import loading
from db.queries.changes import begin_changes, record_change
from db.queries.inputs import loaded_days
from db.queries.loading import Held
from db.queries.market import curve_dates
from riskcore.errors import RiskcoreError
from riskcore.feeds.checks.gaps import Gap, gaps, months_lacking
from riskcore.feeds.rows import KEYS
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.ingest.screening import screen
from riskcore.pipeline.workspace.platform import Platform


@dataclass(frozen=True)
class DataProblems:
    quarantined: list[Held]
    gaps: list[Gap]
    """Runs of trading days with no curve, between the first and the last one."""
    overdue_ipca: list[date]
    """Where IPCA is loaded, the months that it lacks and that were out by the last curve."""


def data_problems(platform: Platform) -> DataProblems:
    with platform.engine.begin() as connection:
        held = loading.held(connection)
        dates = curve_dates(connection, date.min, date.max)
        months = loaded_days(
            connection, INPUTS["ipca"], date.min, date.max, "valid_from IS NOT NULL"
        )
    overdue = months_lacking(months, min(months), dates[-1]) if months and dates else []
    return DataProblems(held, gaps(dates, platform.settings.market.calendars()), overdue)


def accept(platform: Platform, ids: Collection[int], note: str | None = None) -> list[Held]:
    """Make quarantined data count. The days after it are checked again, now against it."""
    with platform.engine.begin() as connection:
        now = begin_changes(connection)
        entries = [entry for entry in loading.held(connection) if entry.id in ids]
        if unknown := set(ids) - {entry.id for entry in entries}:
            raise RiskcoreError(
                f"Nothing is in quarantine under number {min(unknown)} "
                "(`riskcore status` lists what is). Nothing was accepted."
            )
        changed: dict[str, date] = {}
        for entry in entries:
            declared = INPUTS[entry.kind]
            key = KEYS[declared.row_type].version
            loading.accept(connection, entry, declared, key, note, now)
            changed.setdefault(entry.kind, entry.date)
        for name, first in changed.items():
            record_change(connection, INPUTS[name].logged_as, first, now)
        screen(connection, platform.settings, now, {}, changed)
    return entries
