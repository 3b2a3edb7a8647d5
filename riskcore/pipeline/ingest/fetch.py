"""Download what the database lacks, and load it as it comes, so that a second call resumes."""

import io
import zipfile
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from itertools import compress

from db.queries import loading
from db.queries.loading import Held
from riskcore.errors import RiskcoreError
from riskcore.feeds.addresses import Address
from riskcore.feeds.documents import EmptyArchive
from riskcore.feeds.download import REQUESTS_AT_ONCE, Downloader, Outage, host_of
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.rows import Batch
from riskcore.market.holidays import SAO_PAULO
from riskcore.pipeline.ingest.fetch_plan import FetchOutcome, FetchStatus, Job, Planner, is_odd_gap
from riskcore.pipeline.ingest.fetch_sources import SOURCES, Daily, History
from riskcore.pipeline.ingest.load import read_source, store
from riskcore.pipeline.ingest.versions import Source
from riskcore.pipeline.workspace.platform import Platform

_FILES_A_TRANSACTION = 24
_FAILURES = (FetchStatus.MISSING, FetchStatus.WRONG_DATE, FetchStatus.REFUSED, FetchStatus.OUTAGE)

_Download = tuple[list[FetchOutcome], Source | None]


@dataclass(frozen=True)
class FetchReport:
    outcomes: list[FetchOutcome]
    quarantined: list[Held]

    @property
    def failures(self) -> list[FetchOutcome]:
        return [outcome for outcome in self.outcomes if outcome.status in _FAILURES]


def fetch(
    platform: Platform,
    first: date,
    last: date,
    progress: Callable[[str, int, int], None] | None = None,
    again: bool = False,
    announce: Callable[[int], None] | None = None,
) -> FetchReport:
    """Download and load `first` to `last`; `again` includes what is loaded, to get corrections.

    `announce` gets the number of files before any is asked for. A publisher's failure is an
    outcome, not an exception, and stops no other source.
    """
    if first > last:
        raise RiskcoreError(f"--from {first} is after --to {last}.")
    settings, calendars = platform.settings.fetch, platform.settings.market.calendars()
    today = datetime.now(SAO_PAULO).date()
    outcomes: list[FetchOutcome] = []
    held: set[int] = set()
    with closing(Downloader(settings)) as downloader:
        download = partial(_download, platform, downloader, first, last)
        for last_resort in (False, True):
            names = [
                n for n in dict.fromkeys(settings.sources) if _is_last_resort(n) == last_resort
            ]
            with platform.engine.begin() as connection:
                planner = Planner(connection, settings, calendars, first, last, today, again)
                plan = [entry for name in names for entry in planner.plan(name)]
            outcomes += [entry for entry in plan if isinstance(entry, FetchOutcome)]
            files = _by_file([entry for entry in plan if isinstance(entry, Job)])
            if announce and not last_resort:
                announce(len(files))
            sources: list[Source] = []
            for done, ((got, source), ends_host) in enumerate(_as_they_come(files, download), 1):
                outcomes += got
                sources += [source] if source else []
                if progress:
                    progress("Filling gaps" if last_resort else "Downloading", done, len(files))
                if sources and (ends_host or len(sources) == _FILES_A_TRANSACTION):
                    held.update(entry.id for entry in store(platform, sources).quarantined)
                    sources = []
    with platform.engine.begin() as connection:
        quarantined = [entry for entry in loading.held(connection) if entry.id in held]
    return FetchReport(
        sorted(_with_odd_gaps(outcomes), key=lambda o: (o.day, o.source)), quarantined
    )


def _is_last_resort(name: str) -> bool:
    return isinstance(source := SOURCES[name], History) and source.is_last_resort


def _by_file(jobs: Sequence[Job]) -> list[list[Job]]:
    """The jobs that each download serves, oldest first, so that no day is judged twice."""
    files = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.day):
        files[tuple(address.url for address in job.addresses)].append(job)
    return list(files.values())


def _as_they_come(
    files: Sequence[list[Job]], download: Callable[[list[Job]], _Download]
) -> Iterator[tuple[_Download, bool]]:
    """Each download, and whether it is its host's last.

    A host's come in order, and it has threads of its own, so a slow one delays no other.
    """
    waiting: dict[str, deque[list[Job]]] = defaultdict(deque)
    for jobs in files:
        waiting[host_of(jobs[0].addresses[0].url)].append(jobs)
    pools = {host: ThreadPoolExecutor(REQUESTS_AT_ONCE) for host in waiting}
    running: dict[str, deque[Future[_Download]]] = {host: deque() for host in waiting}
    try:
        while running:
            for host, futures in running.items():
                while waiting[host] and len(futures) < _FILES_A_TRANSACTION:
                    futures.append(pools[host].submit(download, waiting[host].popleft()))
            wait([futures[0] for futures in running.values()], return_when=FIRST_COMPLETED)
            for host in [host for host, futures in running.items() if futures[0].done()]:
                result = running[host].popleft().result()
                if is_last := not (running[host] or waiting[host]):
                    del running[host]
                yield result, is_last
    finally:
        for pool in pools.values():
            pool.shutdown(wait=False, cancel_futures=True)


def _download(
    platform: Platform, downloader: Downloader, first: date, last: date, jobs: list[Job]
) -> _Download:
    job = jobs[0]

    def outcomes(status: FetchStatus, detail: str) -> list[FetchOutcome]:
        return [FetchOutcome(each.source, each.day, status, detail) for each in jobs]

    status, detail = job.if_absent, f"there is no {job.addresses[0].name}"
    for address in job.addresses:
        try:
            if not (source := _read(platform, downloader, address)):
                continue
        except Outage as error:
            return outcomes(FetchStatus.OUTAGE, f"{address.name}: {error}"), None
        except RiskcoreError as error:
            status, detail = FetchStatus.REFUSED, str(error)
            continue
        if _is_last_resort(job.source):
            _drop_rows_outside(source, first, last)
            if not source.batches:
                return outcomes(status, f"{address.name} has nothing from {first} to {last}"), None
        dates = {row.date for batch in source.batches for row in batch.rows}
        if job.day in dates or not isinstance(SOURCES[job.source], Daily):
            return [_loaded(each, address.name, source) for each in jobs], source
        status, detail = FetchStatus.WRONG_DATE, f"{address.name} holds {max(dates)}"
    return outcomes(status, detail), None


def _loaded(job: Job, name: str, source: Source) -> FetchOutcome:
    declared = SOURCES[job.source]
    if isinstance(declared, Daily) and (lack := declared.shortfall(source.batches)):
        return FetchOutcome(job.source, job.day, FetchStatus.REFUSED, f"{name}: {lack}")
    return FetchOutcome(job.source, job.day, FetchStatus.LOADED, name)


def _read(platform: Platform, downloader: Downloader, address: Address) -> Source | None:
    """None if the publisher has no such file."""
    reply = downloader.get(address.url, address.fault)
    if address.is_absent(reply):
        return None
    options = ReadOptions(series=address.series)
    if other := address.companion:
        with suppress(RiskcoreError):
            beside = downloader.get(other.url, other.fault).content
            both = _zipped({address.name: reply.content, other.name: beside})
            return read_source(platform, f"{address.name}.zip", both, options)
    try:
        return read_source(platform, address.name, reply.content, options)
    except EmptyArchive:
        return None


def _zipped(members: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def _drop_rows_outside(source: Source, first: date, last: date) -> None:
    def within(batch: Batch) -> Batch:
        wanted = [first <= row.date <= last for row in batch.rows]
        rows, lines = list(compress(batch.rows, wanted)), list(compress(batch.lines, wanted))
        return replace(batch, rows=rows, lines=lines)

    for reading in source.readings:
        reading.batches[:] = [batch for batch in map(within, reading.batches) if batch.rows]


def _with_odd_gaps(outcomes: Sequence[FetchOutcome]) -> Iterator[FetchOutcome]:
    """Publishers lack a file now and then, and asking again does not bring it."""
    counts = Counter((outcome.source, outcome.status) for outcome in outcomes)
    for outcome in outcomes:
        got = sum(counts[outcome.source, s] for s in (FetchStatus.LOADED, FetchStatus.PRESENT))
        missing = counts[outcome.source, FetchStatus.MISSING]
        is_gap = outcome.status is FetchStatus.MISSING and is_odd_gap(missing, got + missing)
        yield outcome._replace(status=FetchStatus.GAP) if is_gap else outcome
