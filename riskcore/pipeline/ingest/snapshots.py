"""Two snapshots of one book and date: a correction, or two parts of the book?"""

from collections.abc import Iterable
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.rows import KEYS, InputRow, Position
from riskcore.feeds.unvalued import UnvaluedPrice
from riskcore.pipeline.ingest.versions import Source, Version, VersionKey, Versions, versions_in


def offered(sources: Iterable[Source]) -> tuple[dict[type, Versions], dict[type, Versions]]:
    """What the files say, by type of row; and apart, what users' tables say against publishers'.

    Where two files differ the later corrects the earlier, but two snapshots of one command are
    refused unless a flag says what they are.
    """
    offers: dict[type, Versions] = {}
    disputed: dict[type, Versions] = {}
    for source in sources:
        for reading in source.readings:
            for batch in reading.batches:
                row_type = type(batch.rows[0])
                standing = offers.setdefault(row_type, {})
                versions = versions_in(batch, source, reading.name)
                for name in [name for name in versions if name in standing]:
                    earlier, later = standing[name], versions[name]
                    if later.overrules(earlier) and not later.says_the_same(earlier):
                        disputed.setdefault(row_type, {})[name] = versions.pop(name)
                    else:
                        versions[name] = _one_of(earlier, later, source)
                standing.update(versions)
    return offers, disputed


def _one_of(earlier: Version, later: Version, source: Source) -> Version:
    keys = KEYS[type(later.rows[0])]
    together = isinstance(earlier.file, Source) and earlier.file.command is source.command
    are_rival_snapshots = together and keys.version != keys.row and not later.from_publisher
    are_positions = isinstance(later.rows[0], Position)
    if are_rival_snapshots and are_positions and source.options.combine:
        return _combined(earlier, later, source)
    if later.gives_way_to(earlier) or later.says_the_same(earlier):
        later.count("unchanged")
        return earlier
    if together and source.options.combine and isinstance(later.rows[0], UnvaluedPrice):
        raise RiskcoreError(
            f"{earlier.place} and {later.place}: give two prices for {_subject(later.rows[0])}. "
            "Name the holdings apart, or put them in one table"
        )
    if are_rival_snapshots and not source.options.replace:
        combine = "--combine if they are parts of one book, or " if are_positions else ""
        raise RiskcoreError(
            f"{earlier.place} and {later.place}: both hold the {later.format} of "
            f"{_subject(later.rows[0])}, and they differ. Give {combine}--replace if the "
            "later corrects the earlier"
        )
    earlier.count("overridden")
    return later


def _subject(row: InputRow) -> str:
    values = (getattr(row, name) for name in KEYS[type(row)].version)
    return ", ".join(
        str(value) for value in values if isinstance(value, str | date) and value != date.min
    )


def _combined(earlier: Version, later: Version, source: Source) -> Version:
    """One snapshot of both parts. An instrument in both is added up, under its first line."""
    entries = {
        Position(*row).instrument: (Position(*row), line, file)
        for row, line, file in zip(earlier.rows, earlier.lines, earlier.files, strict=True)
    }
    for row, line in zip(later.rows, later.lines, strict=True):
        lot = Position(*row)
        if lot.instrument not in entries:
            entries[lot.instrument] = lot, line, source
            continue
        held, first_line, file = entries[lot.instrument]
        if held == lot and source.options.repeats is None:
            raise RiskcoreError(
                f"{earlier.place} and {later.place}: both give {lot.portfolio} {lot.quantity:g} of "
                f"{lot.instrument}. Give --repeats merge if that is one holding, or --repeats add "
                "if they are separate lots"
            )
        source.tally[later.format]["combined"] += 1
        if held != lot or source.options.repeats == "add":
            total = held._replace(quantity=held.quantity + lot.quantity)
            entries[lot.instrument] = total, first_line, file
    rows, lines, files = zip(*(entries[name] for name in sorted(entries)), strict=True)
    return Version(
        list(rows), list(lines), earlier.file, earlier.format, part=earlier.part, row_files=files
    )


def refuse_other_part(offers: Versions, standing: Versions) -> None:
    """Refuse a snapshot of positions that shares no instrument with the one it would replace.

    The inbox needs this, since the parts of a book may reach it hours apart.
    """
    for key in offers:
        if key in standing and _are_apart(key, offers, standing):
            offer = offers[key]
            raise RiskcoreError(
                f"{offer.place}: has no instrument in common with the positions of "
                f"{_subject(offer.rows[0])} that came before it, so it could be another part of "
                "that book or a correction. Load both parts with `riskcore load --combine`, or "
                "this file alone with `riskcore load`"
            )


def _are_apart(key: VersionKey, offers: Versions, standing: Versions) -> bool:
    """A snapshot that holds nothing closes the book, and is no part of it."""
    new, old = (
        {row.instrument for row in side[key].rows if isinstance(row, Position) and row.quantity}
        for side in (offers, standing)
    )
    return bool(new and old and not new & old)
