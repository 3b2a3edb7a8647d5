"""Files into the database: all of them or none, and only what they change."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path

import sqlalchemy as sa

from db.queries import loading, private_paper
from db.queries.changes import begin_changes
from db.queries.funds import books_by_cnpj
from db.queries.loading import Held as Held
from db.queries.market import curve_dates
from riskcore.errors import RiskcoreError
from riskcore.feeds.checks.gaps import Gap, gaps
from riskcore.feeds.documents import read_bytes
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.registry import understand
from riskcore.feeds.rows import KEYS, OptionQuote, Position, Settlement, ZeroRate
from riskcore.feeds.statement import NetAssets
from riskcore.feeds.tables.isins import Isin
from riskcore.market.calendar import Calendars
from riskcore.pipeline.engine.inputs import INPUTS, Input
from riskcore.pipeline.ingest.groups import refuse_circles
from riskcore.pipeline.ingest.paper import codes_in, read_in_any_order, refuse_contradictions
from riskcore.pipeline.ingest.screening import screen
from riskcore.pipeline.ingest.snapshots import offered
from riskcore.pipeline.ingest.versions import Edit, Source, Version, Versions, stored
from riskcore.pipeline.workspace.platform import Platform


@dataclass(frozen=True)
class Loaded:
    """What became of the rows of one format in one file."""

    file: str
    format: str
    new: int
    corrected: int
    unchanged: int
    held: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class LoadReport:
    files: list[Loaded] = field(default_factory=list)
    quarantined: list[Held] = field(default_factory=list)
    """What this load put in quarantine, whichever file it came from."""
    gaps: list[Gap] = field(default_factory=list)
    """Missing trading days between the first and last curve that the files hold."""
    awaiting_curve: list[date] = field(default_factory=list)
    """Dates of option premiums whose parity is checked in full only once they have a curve."""
    sources: Sequence[Source] = ()
    """The files, with how each was understood."""
    positions: Sequence[Position] = ()
    """The snapshots that they hold."""


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows hold no cycles, and the collector would add half to the time of a large load."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def load_files(
    platform: Platform,
    paths: Iterable[Path],
    options: ReadOptions | None = None,
    *,
    dry_run: bool = False,
) -> LoadReport:
    """Load files in one transaction. If one cannot be read, none is loaded."""
    isins, books, command = stored_isins(platform), stored_books(platform), object()
    options = replace(options or ReadOptions(), isins=isins, books=books)

    def read(path: Path) -> Source:
        source = read_source(platform, str(path), read_bytes(path), options)
        isins.update(isins_in(source))
        books.update(books_in(source))
        return replace(source, command=command)

    try:
        sources = read_in_any_order(paths, read, isins)
        with platform.engine.connect() as connection:
            refuse_contradictions(connection, sources)
        return store(platform, sources, dry_run=dry_run)
    except RiskcoreError as error:
        raise RiskcoreError(f"{error}. Nothing was loaded.") from None


def read_source(
    platform: Platform, name: str, content: bytes, options: ReadOptions | None = None
) -> Source:
    name, options = name.encode(errors="replace").decode(), options or ReadOptions()
    readings = understand(name, content, options, platform.settings.market.calendars())
    return Source(Path(name).name, content, readings, options)


def stored_isins(platform: Platform) -> dict[str, str]:
    """The instrument of each stored ISIN, and of each code that has terms."""
    with platform.engine.connect() as connection:
        return loading.isins(connection) | private_paper.codes(connection)


def stored_books(platform: Platform) -> dict[str, str]:
    """The book of each stored CNPJ."""
    with platform.engine.connect() as connection:
        return books_by_cnpj(connection)


def books_in(source: Source) -> dict[str, str]:
    return {row.cnpj: row.portfolio for row in source.rows_of(NetAssets) if row.cnpj}


def isins_in(source: Source) -> dict[str, str]:
    return {row.isin: row.instrument for row in source.rows_of(Isin)} | codes_in(source)


def store(platform: Platform, sources: Sequence[Source], *, dry_run: bool = False) -> LoadReport:
    """Store files that have been read. A dry run does all the same, and then rolls back."""
    calendars = platform.settings.market.calendars()
    offers, disputed = offered(sources)
    curves = [v.rows[0].date for t in (Settlement, ZeroRate) for v in offers.get(t, {}).values()]
    quoted = {version.rows[0].date for version in offers.get(OptionQuote, {}).values()}
    with platform.engine.connect() as connection:
        now = begin_changes(connection)
        refuse_circles(connection, sources)
        screen(connection, platform.settings, now, offers)
        # Only once the publishers' rows count can a table that differs be held against them.
        screen(connection, platform.settings, now, disputed)
        for declared in INPUTS.values():
            for found in (offers, disputed):
                if declared.check is None and declared.row_type in found:
                    _replace(connection, now, calendars, declared, found[declared.row_type])
        dates = curve_dates(connection, min(curves), max(curves)) if curves else []
        quoted -= set(curve_dates(connection, min(quoted), max(quoted)) if quoted else ())
        held = loading.held(connection, now)
        if not dry_run:
            connection.commit()
    files = [loaded for source in sources for loaded in _outcomes(source)]
    positions = [Position(*row) for each in offers.get(Position, {}).values() for row in each.rows]
    return LoadReport(files, held, gaps(dates, calendars), sorted(quoted), sources, positions)


def _replace(
    connection: sa.Connection,
    now: datetime,
    calendars: Calendars,
    declared: Input,
    offers: Versions,
) -> None:
    """Users' own data, which counts as soon as it is read."""
    among = {
        name: {getattr(version.rows[0], name) for version in offers.values()}
        for name in KEYS[declared.row_type].version
    }
    counting, _ = stored(connection, declared, among)
    edit = Edit(declared)
    for key, offer in offers.items():
        current = counting.get(key)
        if current and offer.says_the_same(current) and not _adds_cnpj(offer, current):
            offer.count("unchanged")
            continue
        offer.count("corrected" if current else "new")
        if current:
            edit.ended.append(current)
            _count_dropped(offer, current)
        edit.added.append((offer, None))
    edit.write(connection, now, calendars)


def _adds_cnpj(offer: Version, current: Version) -> bool:
    new, old = offer.rows[0], current.rows[0]
    return (
        isinstance(new, NetAssets)
        and isinstance(old, NetAssets)
        and bool(new.cnpj)
        and not old.cnpj
    )


def _count_dropped(offer: Version, current: Version) -> None:
    """A snapshot replaces the stored one whole, which surprises whoever meant to add to it."""
    if isinstance(offer.file, Source) and isinstance(offer.rows[0], Position):
        kept, before = ({Position(*row).instrument for row in v.rows} for v in (offer, current))
        offer.file.tally[offer.format]["dropped"] += len(before - kept)


def _outcomes(source: Source) -> Iterable[Loaded]:
    for format, tally in source.tally.items():
        notes = [note for b in source.batches if b.format == format for note in b.notes]
        if tally["overridden"]:
            notes.append(f"{tally['overridden']:,} row(s) were corrected by a later file or sheet")
        if tally["combined"]:
            notes.append(f"{tally['combined']:,} instrument(s) are also in an earlier part")
        if tally["dropped"]:
            notes.append(
                f"it replaces a stored snapshot and drops {tally['dropped']:,} instrument(s) of "
                "it. Load the parts of one book together, with --combine"
            )
        counts = (tally[outcome] for outcome in ("new", "corrected", "unchanged", "held"))
        new, corrected, unchanged, held = counts
        yield Loaded(
            source.name, format, new, corrected, unchanged, held, tuple(dict.fromkeys(notes))
        )
