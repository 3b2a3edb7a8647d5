"""The inbox: a folder into which files are dropped for the DAG to load."""

import logging
import os
import signal
import sys
import time
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from filelock import FileLock

from riskcore.errors import RiskcoreError
from riskcore.feeds.documents import read_bytes
from riskcore.feeds.rows import Position
from riskcore.pipeline.engine.inputs import INPUTS
from riskcore.pipeline.ingest.book_values import BookValue, PriceGap, review_books
from riskcore.pipeline.ingest.groups import refuse_circles
from riskcore.pipeline.ingest.load import (
    LoadReport,
    books_in,
    isins_in,
    read_source,
    store,
    stored_books,
    stored_isins,
)
from riskcore.pipeline.ingest.paper import lacks_terms, refuse_contradictions
from riskcore.pipeline.ingest.snapshots import offered, refuse_other_part
from riskcore.pipeline.ingest.versions import Source, Versions, stored
from riskcore.pipeline.workspace.platform import Platform

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", ".download", ".swp")


@dataclass(frozen=True)
class InboxReport:
    loaded: LoadReport
    rejected: dict[str, str]
    """The reason for each file that was moved to `inbox/rejected`."""
    waiting: list[str]
    """Files that are still being written, and were left alone."""
    books: list[BookValue]
    price_gaps: list[PriceGap]


def load_inbox(platform: Platform) -> InboxReport:
    """Load the finished files, oldest first, and move them to `inbox/loaded`.

    One that cannot be read goes to `inbox/rejected` beside its reason, and stops no other. Each is
    read as if it had come alone, with the flags of `inbox.rules`. A second caller waits for the
    first.
    """
    inbox = platform.inbox
    with FileLock(inbox / ".lock"):
        states = {path: state for path in inbox.iterdir() if (state := _state(path))}
        settle = platform.settings.inbox.settle_seconds
        if states:
            age = time.time() - max(modified for modified, _ in states.values()) / 1e9
            time.sleep(min(settle, max(settle - age, 0)))
        sources: dict[Path, Source] = {}
        rejected, waiting = {}, []
        reader = _Reader(platform)
        queue = sorted(states, key=lambda path: (states[path][0], path.name))
        first_tries = len(queue)
        for turn, path in enumerate(queue):
            if _state(path) != states[path] or _is_open_for_writing(path):
                waiting.append(path.name)
                continue
            outcome = reader.read(path)
            if _state(path) != states[path]:
                waiting.append(path.name)
            elif isinstance(outcome, Source):
                sources[path] = outcome
                reader.remember(outcome)
            elif turn < first_tries and lacks_terms(outcome):
                queue.append(path)  # A later file may bring them.
            else:
                rejected[path.name] = outcome
                moved = _move(path, inbox / "rejected")
                reason = moved.with_name(f"{moved.name[:200]}.reason.txt")
                reason.write_text(f"{outcome}\n", "utf-8", "replace")
        report = store(platform, list(sources.values())) if sources else LoadReport()
        for path in sources:
            # A file that was replaced meanwhile stays, for the next call.
            if _state(path) == states[path]:
                _move(path, inbox / "loaded")
    books, price_gaps = review_books(platform, report.sources, report.positions)
    return InboxReport(report, rejected, waiting, books, price_gaps)


class _Reader:
    """Reads the files of one sweep, each in the light of those before it."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._isins: dict[str, str] = {}
        self._books: dict[str, str] = {}
        self._snapshots: Versions = {}
        self._sources: list[Source] = []

    def read(self, path: Path) -> Source | str:
        """The file, or why it is rejected. The database's failure is not the file's, and raises."""
        isins = stored_isins(self._platform) | self._isins
        books = stored_books(self._platform) | self._books
        try:
            options = self._platform.settings.inbox.options_for(path.name)
            options = replace(options, isins=isins, books=books)
            source = read_source(self._platform, path.name, read_bytes(path), options)
            snapshots = _positions_in(source)
        except RiskcoreError as error:
            return _with_advice(error)
        # Left in place, a file that trips a reader would stop every later day's load.
        except Exception as error:
            logging.getLogger(__name__).exception("Reading %s failed", path.name)
            return f"{path.name}: riskcore failed while reading it ({error!r})."
        try:
            with self._platform.engine.connect() as connection:
                refuse_contradictions(connection, [*self._sources, source])
                refuse_circles(connection, [*self._sources, source])
            if snapshots and not options.replace:
                refuse_other_part(snapshots, self._stored(snapshots) | self._snapshots)
        except RiskcoreError as error:
            return f"{error}."
        return source

    def remember(self, source: Source) -> None:
        self._sources.append(source)
        self._isins |= isins_in(source)
        self._books |= books_in(source)
        self._snapshots |= _positions_in(source)

    def _stored(self, snapshots: Versions) -> Versions:
        firsts = [Position(*snapshot.rows[0]) for snapshot in snapshots.values()]
        among = {name: {getattr(row, name) for row in firsts} for name in ("portfolio", "date")}
        with self._platform.engine.connect() as connection:
            return stored(connection, INPUTS["position"], among)[0]


def _positions_in(source: Source) -> Versions:
    """Its snapshots of positions. It raises if the file contradicts itself, in any kind of row."""
    untallied = Source(source.name, source.content, source.readings, source.options)
    return offered([untallied])[0].get(Position, {})


def _with_advice(error: RiskcoreError) -> str:
    advice = (
        " The inbox takes flags from inbox.rules in riskcore.toml." if " --" in str(error) else ""
    )
    return f"{error}.{advice}"


def _state(path: Path) -> tuple[int, int] | None:
    """When a file was last written and its size; None for anything that is not to be loaded."""
    if path.name.startswith((".", "~$")) or path.name.lower().endswith(_UNFINISHED):
        return None
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if path.is_file() else None


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file, which reveals a writer that has only paused."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with os.fdopen(os.open(path, os.O_RDONLY), "rb") as stream:
            # A writer that arrives during the lease signals us: SIGURG, unlike SIGIO, is harmless.
            fcntl.fcntl(stream, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(stream, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _move(path: Path, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    names = (f"{number}-{path.name}"[:240] if number > 1 else path.name for number in count(1))
    return path.rename(next(folder / name for name in names if not (folder / name).exists()))
