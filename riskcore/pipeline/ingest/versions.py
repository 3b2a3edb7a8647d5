"""Input rows in the units in which a later file replaces them, and the writing of new versions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from operator import attrgetter
from typing import TypeVar, cast

import sqlalchemy as sa

from db.bulk import copy
from db.queries import loading
from db.queries.changes import record_change
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.registry import Reading, is_publishers
from riskcore.feeds.rows import KEYS, Batch, BondMark, InputRow, agree, completes
from riskcore.market.calendar import Calendars
from riskcore.pipeline.engine.inputs import Input
from riskcore.pipeline.engine.reasons import store_reasons

VersionKey = Hashable
"""What identifies a quote or a snapshot: see `feeds.rows.Keys.version`."""
_Row = TypeVar("_Row")
_LARGE = 5_000


@dataclass(eq=False)
class Source:
    """A file that is being loaded. It is stored when its first row is."""

    name: str
    content: bytes
    readings: list[Reading]
    options: ReadOptions = field(default_factory=ReadOptions)
    command: object = field(default_factory=object)
    """The same for the files that were named in one command. In the inbox, each has its own."""
    id: int | None = None
    tally: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """Rows by format and by what became of them."""

    @property
    def batches(self) -> list[Batch]:
        return [batch for reading in self.readings for batch in reading.batches]

    def rows_of(self, row_type: type[_Row]) -> Iterator[_Row]:
        for batch in self.batches:
            if isinstance(batch.rows[0], row_type):
                yield from cast(Sequence[_Row], batch.rows)


@dataclass(eq=False, slots=True)
class Version:
    """One quote or one whole snapshot. `ids` is empty until it is stored."""

    rows: list[InputRow]
    lines: list[int]
    file: Source | int
    format: str = ""
    ids: list[int] = field(default_factory=list)
    reason: str | None = None
    """Why it is held."""
    accepted: bool = False
    from_publisher: bool = False
    part: str = ""
    """The name of its file; while it is being loaded, with the sheet or the archive's member."""
    row_files: Sequence[Source | int] = ()
    """Each row's file, if it was combined from several."""

    @property
    def files(self) -> Sequence[Source | int]:
        return self.row_files or [self.file] * len(self.rows)

    @property
    def place(self) -> str:
        return f"{self.part}, line {min(self.lines)}"

    @property
    def is_confirmed(self) -> bool:
        """Whether a user has said that it may replace a publisher's."""
        return self.accepted or (isinstance(self.file, Source) and self.file.options.replace)

    def overrules(self, other: "Version") -> bool:
        """Whether it is a user's, and would replace a publisher's without that being confirmed."""
        if self.from_publisher or not other.from_publisher or self.is_confirmed:
            return False
        return not (self.rank or other.rank or self._agrees_with(other))

    def says_the_same(self, other: "Version") -> bool:
        """Whether storing it in place of `other` would change nothing."""
        if self.rank != other.rank or completes(self.rows[0], other.rows[0]):
            return False
        return self._agrees_with(other)

    def _agrees_with(self, other: "Version") -> bool:
        return len(self.rows) == len(other.rows) and all(map(agree, self.rows, other.rows))

    @property
    def rank(self) -> int:
        return row.rank if isinstance(row := self.rows[0], BondMark) else 0

    def gives_way_to(self, other: "Version") -> bool:
        """ANBIMA's mark counts before B3's, and B3's before a retail one."""
        return self.rank > other.rank

    def count(self, outcome: str) -> None:
        for file in self.files:
            if isinstance(file, Source):
                file.tally[self.format][outcome] += 1


Versions = dict[VersionKey, Version]


def key_of(row_type: type) -> Callable[[InputRow], VersionKey]:
    return attrgetter(*KEYS[row_type].version)


def versions_in(batch: Batch, source: Source, part: str) -> Versions:
    """A batch's rows, as quotes or as snapshots."""
    key, published = key_of(type(batch.rows[0])), is_publishers(batch.format)
    versions: Versions = {}
    for row, line in zip(batch.rows, batch.lines, strict=True):
        if version := versions.get(name := key(row)):
            version.rows.append(row)
            version.lines.append(line)
        else:
            versions[name] = Version(
                [row], [line], source, batch.format, from_publisher=published, part=part
            )
    return versions


def stored(
    connection: sa.Connection,
    declared: Input,
    among: Mapping[str, Collection[object]],
    since: date | None = None,
) -> tuple[dict[VersionKey, Version], dict[VersionKey, Version]]:
    """The versions that count, and those that are held."""
    counting: dict[VersionKey, Version] = {}
    held: dict[VersionKey, Version] = {}
    row_type = declared.row_type
    keys, key = KEYS[row_type], key_of(row_type)
    records = loading.live_rows(connection, declared, row_type._fields, among, since)
    if keys.version != keys.row:
        records.sort(key=lambda record: record[5 : 5 + len(keys.row)])
    origins = {
        id: (name, any(map(is_publishers, formats.split(", "))))
        for id, name, formats in loading.file_formats(connection, {record[1] for record in records})
    }
    for id, file, line, reason, accepted, *values in records:
        row, versions = row_type(*values), held if reason else counting
        if version := versions.get(name := key(row)):
            version.rows.append(row)
            version.lines.append(line)
            version.ids.append(id)
        else:
            part, published = origins[file]
            versions[name] = Version(
                [row],
                [line],
                file,
                ids=[id],
                reason=reason,
                accepted=accepted,
                from_publisher=published,
                part=part,
            )
    return counting, held


@dataclass
class Edit:
    """Changes to one table, gathered so that they are written with one UPDATE and one COPY."""

    declared: Input
    ended: list[Version] = field(default_factory=list)
    added: list[tuple[Version, str | None]] = field(default_factory=list)
    """Each with the reason to hold it, if there is one."""

    def changed_rows(self) -> list[InputRow]:
        """A row of each version that begins or ceases to count."""
        begun = [version.rows[0] for version, reason in self.added if reason is None]
        return begun + [version.rows[0] for version in self.ended if version.reason is None]

    def write(self, connection: sa.Connection, now: datetime, calendars: Calendars) -> None:
        """Store the changes, and log the first date whose results they make stale."""
        self._store(connection, now)
        if rows := self.changed_rows():
            affected = min(self.declared.first_affected(row, calendars) for row in rows)
            record_change(connection, self.declared.logged_as, affected, now)

    def _store(self, connection: sa.Connection, now: datetime) -> None:
        table, label = self.declared.table.name, self.declared.name
        day_of = self.declared.day_of
        if self.ended:
            loading.supersede(
                connection, self.declared, [i for v in self.ended for i in v.ids], now
            )
        files = {
            file: _file_id(connection, file, now)
            for file in dict.fromkeys(file for version, _ in self.added for file in version.files)
        }
        sizes: Counter[tuple[int, date, str]] = Counter()
        for version, reason in self.added:
            if reason:
                sizes[files[version.file], day_of(version.rows[0]), reason] += len(version.rows)
        store_reasons(connection, (reason for _, _, reason in sizes))
        entries = {
            (file, day, reason): loading.hold(
                connection, now, file_id=file, kind=label, date=day, reason=reason, row_count=size
            )
            for (file, day, reason), size in sizes.items()
        }
        rows = (
            (*row, files[file], line, entries[files[file], day_of(row), reason], None)
            if reason
            else (*row, files[file], line, None, now)
            for version, reason in self.added
            for row, line, file in zip(version.rows, version.lines, version.files, strict=True)
        )
        if self.added:
            names = (
                *self.declared.row_type._fields,
                "file_id",
                "line",
                "quarantine_id",
                "valid_from",
            )
            copy(connection, self.declared.table, names, rows)
        if sum(len(version.rows) for version, _ in self.added) > _LARGE:
            loading.analyse(connection, table)


def _file_id(connection: sa.Connection, file: Source | int, now: datetime) -> int:
    if isinstance(file, int):
        return file
    if file.id is None:
        formats = ", ".join(dict.fromkeys(batch.format for batch in file.batches))
        file.id = loading.store_file(connection, file.name, file.content, formats, now)
    return file.id
