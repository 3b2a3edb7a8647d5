"""Download what the database lacks, and load it as it comes, so that a second call resumes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

import sqlalchemy as sa

from db.queries import loading
from db.queries.inputs import loaded_days
from db.queries.loading import Held
from riskcore.errors import RiskcoreError
from riskcore.feeds import addresses
from riskcore.feeds.addresses import Address
from riskcore.feeds.documents import EmptyArchive
from riskcore.feeds.download import REQUESTS_AT_ONCE, Downloader, Outage
from riskcore.feeds.options import ReadOptions
from riskcore.market.holidays import SAO_PAULO
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.ingest.load import read_source, store
from riskcore.pipeline.ingest.versions import Source
from riskcore.pipeline.workspace.platform import Platform

_FILES_A_TRANSACTION = 24
_HOSTS = 4
# A source, the input that shows it to have been loaded, and which of that input's rows.
_WHAT_SOURCES_BRING = (
    ("settlements", "settlement", "true"),
    ("zero_curve", "zero_rate", "true"),
    ("options", "option_quote", "true"),
    ("bonds", "bond_mark", "NOT retail"),
    ("indicators", "IDI2003", "true"),
    ("indicators", "IDI2009", "true"),
    ("cdi", "cdi", "true"),
)


class FetchStatus(StrEnum):
    LOADED = "loaded"
    PRESENT = "already loaded"
    HOLIDAY = "holiday"
    NOT_OFFERED = "not offered"
    NOT_PUBLISHED = "not yet published"
    WRONG_DATE = "wrong date"
    REFUSED = "refused"
    OUTAGE = "outage"


class FetchOutcome(NamedTuple):
    """What became of one source on one day. For a series, `day` is the last that was asked for."""

    source: str
    day: date
    status: FetchStatus
    detail: str = ""


@dataclass(frozen=True)
class FetchReport:
    outcomes: list[FetchOutcome]
    quarantined: list[Held]

    @property
    def failures(self) -> list[FetchOutcome]:
        bad = (FetchStatus.WRONG_DATE, FetchStatus.REFUSED, FetchStatus.OUTAGE)
        return [outcome for outcome in self.outcomes if outcome.status in bad]


class _Job(NamedTuple):
    source: str
    day: date
    addresses: list[Address]
    """In order of preference: the next is tried when there is no file of the day at one."""


def fetch(
    platform: Platform,
    first: date,
    last: date,
    progress: Callable[[str, int, int], None] | None = None,
    again: bool = False,
) -> FetchReport:
    """Download and load `first` to `last`; `again` includes what is loaded, to get corrections.

    A publisher's failure is an outcome, not an exception, and stops no other source.
    """
    if first > last:
        raise RiskcoreError(f"--from {first} is after --to {last}.")
    today = datetime.now(SAO_PAULO).date()
    plan = list(_plan(platform, first, last, today, again))
    jobs = [entry for entry in plan if isinstance(entry, _Job)]
    outcomes = [entry for entry in plan if isinstance(entry, FetchOutcome)]
    held: set[int] = set()
    downloader = Downloader(platform.settings.fetch)
    pool = ThreadPoolExecutor(_HOSTS * REQUESTS_AT_ONCE)
    try:
        for start in range(0, len(jobs), _FILES_A_TRANSACTION):
            group, sources = jobs[start : start + _FILES_A_TRANSACTION], []
            results = pool.map(lambda job: _download(platform, downloader, job), group)
            for done, (outcome, source) in enumerate(results, start + 1):
                outcomes.append(outcome)
                sources += [source] if source else []
                if progress:
                    progress("Downloading", done, len(jobs))
            if sources:
                held.update(entry.id for entry in store(platform, sources).quarantined)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        downloader.close()
    with platform.engine.begin() as connection:
        quarantined = [entry for entry in loading.held(connection) if entry.id in held]
    return FetchReport(sorted(outcomes, key=lambda o: (o.day, o.source)), quarantined)


def _plan(
    platform: Platform, first: date, last: date, today: date, again: bool
) -> Iterator[_Job | FetchOutcome]:
    """A job for each download, and the outcome of whatever needs none."""
    settings, calendars = platform.settings.fetch, platform.settings.market.calendars()
    business, trading = calendars.business(date.max), calendars.trading(date.max)
    with platform.engine.begin() as connection:
        loaded = set() if again else _loaded_days(connection, first, last)
    due = business.days(first, min(last, today))
    if "cdi" in settings.sources and due:
        absent = [day for day in due if ("cdi", day) not in loaded]
        if not absent:
            yield FetchOutcome("cdi", due[-1], FetchStatus.PRESENT)
        for end, address in addresses.cdi(settings, absent[0], absent[-1]) if absent else ():
            yield _Job("cdi", end, [address])
    if "factors" in settings.sources and due:
        yield from (_Job("factors", due[-1], [address]) for address in addresses.factors(settings))

    def daily(source: str, day: date) -> _Job | FetchOutcome:
        if not (business if source == "bonds" else trading).is_open(day):
            return FetchOutcome(source, day, FetchStatus.HOLIDAY)
        curve_suffices = source == "settlements" and day < addresses.PRICE_REPORTS_FROM
        if (source, day) in loaded or (curve_suffices and ("zero_curve", day) in loaded):
            return FetchOutcome(source, day, FetchStatus.PRESENT)
        if day > today:
            return FetchOutcome(source, day, FetchStatus.NOT_PUBLISHED, "the day has not come")
        if source == "bonds":
            recent = day in due[-settings.anbima_days :]
            candidates = [addresses.anbima(settings, day)] if recent else []
        else:
            candidates = [addresses.b3(settings, name, day) for name in _b3_files(source, day)]
        return (
            _Job(source, day, candidates)
            if candidates
            else FetchOutcome(source, day, FetchStatus.NOT_OFFERED)
        )

    sources = [name for name in dict.fromkeys(settings.sources) if name not in ("cdi", "factors")]
    for day in map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1)):
        if day.weekday() < 5:
            yield from (daily(source, day) for source in sources)


def _loaded_days(connection: sa.Connection, first: date, last: date) -> set[tuple[str, date]]:
    """Each source and date in the range that has rows, whether they count or are held."""
    return {
        (source, day)
        for source, name, where in _WHAT_SOURCES_BRING
        for day in loaded_days(connection, INPUTS[name], first, last, where)
    }


def _b3_files(source: str, day: date) -> tuple[str, ...]:
    if day < (addresses.PREMIUMS_FROM if source == "options" else addresses.B3_FILES_FROM):
        return ()
    if source == "settlements":
        return ("SPRD", "PR", "TS") if day >= addresses.PRICE_REPORTS_FROM else ("TS",)
    return ("RE",) if source == "options" else ("ID",)


def _download(
    platform: Platform, downloader: Downloader, job: _Job
) -> tuple[FetchOutcome, Source | None]:
    status, detail = FetchStatus.NOT_PUBLISHED, f"there is no {job.addresses[0].name}"
    for address in job.addresses:
        try:
            reply = downloader.get(address.url, address.fault)
            if addresses.is_absent(reply):
                continue
            options = ReadOptions(series=address.series)
            source = read_source(platform, address.name, reply.content, options)
        except EmptyArchive:
            continue
        except Outage as error:
            return FetchOutcome(
                job.source, job.day, FetchStatus.OUTAGE, f"{address.name}: {error}"
            ), None
        except RiskcoreError as error:
            status, detail = FetchStatus.REFUSED, str(error)
            continue
        dates = {getattr(row, "date", date.min) for batch in source.batches for row in batch.rows}
        if address.series or job.day in dates:
            return FetchOutcome(job.source, job.day, FetchStatus.LOADED, address.name), source
        status, detail = FetchStatus.WRONG_DATE, f"{address.name} holds {max(dates)}"
    return FetchOutcome(job.source, job.day, status, detail), None
