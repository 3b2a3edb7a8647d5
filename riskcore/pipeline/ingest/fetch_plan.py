"""Which files a range of dates needs, given what the database already has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

import sqlalchemy as sa

from db.queries.inputs import loaded_days
from riskcore.feeds import addresses
from riskcore.feeds.addresses import Address
from riskcore.feeds.dates import months_before
from riskcore.feeds.settings import FetchSettings
from riskcore.market.calendar import Calendar, Calendars
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.ingest.fetch_sources import SOURCES, Daily, History, Rows

_DAYS_TO_PUBLISH = timedelta(7)
_ODD_GAPS = 0.02
"""The share of a source's days that its publisher may lack without that being a failure."""


class FetchStatus(StrEnum):
    LOADED = "loaded"
    PRESENT = "already loaded"
    HOLIDAY = "holiday"
    NOT_OFFERED = "not offered"
    NOT_PUBLISHED = "not yet published"
    GAP = "gap"
    MISSING = "missing"
    WRONG_DATE = "wrong date"
    REFUSED = "refused"
    OUTAGE = "outage"


class FetchOutcome(NamedTuple):
    """What became of one source on one day. For a series, `day` is the last that was asked for."""

    source: str
    day: date
    status: FetchStatus
    detail: str = ""


class Job(NamedTuple):
    source: str
    day: date
    addresses: tuple[Address, ...]
    """In order of preference: the next is tried when there is no file of the day at one."""
    if_absent: FetchStatus
    """What it means if none has a file."""


def is_odd_gap(absent: int, due: int) -> bool:
    return absent <= _ODD_GAPS * due


@dataclass(frozen=True)
class Planner:
    connection: sa.Connection
    settings: FetchSettings
    calendars: Calendars
    first: date
    last: date
    today: date
    again: bool

    def plan(self, name: str) -> Iterator[Job | FetchOutcome]:
        """A job for each download of a source, and the outcome of whatever needs none."""
        source = SOURCES[name]
        if isinstance(source, Daily):
            return self._daily(name, source)
        return self._history(name, source) if isinstance(source, History) else self._factors(name)

    def _daily(self, name: str, source: Daily) -> Iterator[Job | FetchOutcome]:
        calendar = self._calendar(source)
        loaded = set() if self.again else self._loaded(source.brings, self.first)
        since = source.since
        if source.days_kept and (due := calendar.days(self.first, self._end)):
            since = due[-source.days_kept(self.settings) :][0]
        for day in map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal() + 1)):
            if day.weekday() >= 5:
                continue
            if not calendar.is_open(day):
                yield FetchOutcome(name, day, FetchStatus.HOLIDAY)
            elif day in loaded:
                yield FetchOutcome(name, day, FetchStatus.PRESENT)
            elif day > self.today:
                yield FetchOutcome(name, day, FetchStatus.NOT_PUBLISHED, "the day has not come")
            elif day < since:
                yield FetchOutcome(name, day, FetchStatus.NOT_OFFERED)
            else:
                past = FetchStatus.NOT_OFFERED if source.days_kept else FetchStatus.MISSING
                yield Job(
                    name, day, tuple(source.files(self.settings, day)), self._if_absent(day, past)
                )

    def _history(self, name: str, source: History) -> Iterator[Job | FetchOutcome]:
        first = source.since if source.is_needed_whole else max(source.since, self.first)
        if source.is_monthly:
            due = months_before(first, self._end)
        else:
            yesterday = self.today - timedelta(1)
            end = min(self._end, yesterday) if source.is_last_resort else self._end
            due = self._calendar(source).days(first, end)
        if not due or self.first > self.today:
            return
        is_anew = self.again and not source.is_last_resort
        loaded = set() if is_anew else self._loaded(source.brings, first)
        if not (absent := [day for day in due if day not in loaded]):
            yield FetchOutcome(name, due[-1], FetchStatus.PRESENT)
            return
        past = FetchStatus.GAP if is_odd_gap(len(absent), len(due)) else FetchStatus.MISSING
        if absent[-1] == due[-1]:  # A series that has stopped is no odd gap.
            past = FetchStatus.MISSING
        for end, address in source.files(self.settings, absent[0], absent[-1]):
            yield Job(name, end, (address,), self._if_absent(end, past))

    def _factors(self, name: str) -> Iterator[Job | FetchOutcome]:
        if not (due := self.calendars.business(date.max).days(self.first, self._end)):
            return
        for series in self.settings.fred_series:
            loaded = (
                set()
                if self.again
                else loaded_days(self.connection, INPUTS[series], date.min, date.max)
            )
            # A few days that came from elsewhere are no history.
            has_past = bool(loaded) and min(loaded) < due[0] - timedelta(365)
            if has_past and max(loaded) >= due[-1]:
                yield FetchOutcome(name, due[-1], FetchStatus.PRESENT, series)
            else:
                address = addresses.fred(self.settings, series, max(loaded) if has_past else None)
                yield Job(name, due[-1], (address,), self._if_absent(due[-1], FetchStatus.MISSING))

    @property
    def _end(self) -> date:
        return min(self.last, self.today)

    def _calendar(self, source: Daily | History) -> Calendar:
        known = self.calendars.business if source.on_business_days else self.calendars.trading
        return known(date.max)

    def _if_absent(self, day: date, long_past: FetchStatus) -> FetchStatus:
        return long_past if day < self.today - _DAYS_TO_PUBLISH else FetchStatus.NOT_PUBLISHED

    def _loaded(self, brings: Sequence[Rows], first: date) -> set[date]:
        """The dates that have rows, whether they count or are held."""
        return {
            day
            for name, where in brings
            for day in loaded_days(self.connection, INPUTS[name], first, self.last, where)
        }
