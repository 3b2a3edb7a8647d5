"""What tables of terms add to a load: codes that positions may name, and checks across files."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

import sqlalchemy as sa

from riskcore.errors import RiskcoreError
from riskcore.market.catalogue import Catalogue
from riskcore.market.terms import TERMS_TABLE, Amortisation, Terms
from riskcore.pipeline.engine.stored_paper import read_terms
from riskcore.pipeline.ingest.versions import Source


def codes_in(source: Source) -> dict[str, str]:
    """The code that each code and ISIN of the file's terms stands for."""
    stated = source.rows_of(Terms)
    return {name: each.code for each in stated for name in (each.isin, each.code) if name}


def read_in_any_order(
    paths: Iterable[Path], read: Callable[[Path], Source], names: Mapping[str, str]
) -> list[Source]:
    """The files in their order. One that fails is read again if a later one adds to `names`."""
    outcomes: list[Source | tuple[Path, int, RiskcoreError]] = []
    for path in paths:
        try:
            outcomes.append(read(path))
        except RiskcoreError as error:
            outcomes.append((path, len(names), error))

    def settled(path: Path, known: int, error: RiskcoreError) -> Source:
        if known == len(names):
            raise error
        return read(path)

    return [each if isinstance(each, Source) else settled(*each) for each in outcomes]


def lacks_terms(error: str) -> bool:
    """Whether a file was refused over a code that another file's terms could explain."""
    return TERMS_TABLE in error


def refuse_contradictions(connection: sa.Connection, sources: Sequence[Source]) -> None:
    """Refuse a schedule that has no terms, or that would not fit them once all is stored."""
    terms: dict[tuple[str, date], Terms] = {}
    schedules: dict[tuple[str, date], list[Amortisation]] = {}
    places: dict[str, str] = {}
    for reading in (reading for source in sources for reading in source.readings):
        for batch in (b for b in reading.batches if isinstance(b.rows[0], Terms | Amortisation)):
            for line, row in zip(batch.lines, batch.rows, strict=True):
                if isinstance(row, Terms):
                    terms[row.code, row.as_of] = row
                    places[row.code] = f"{reading.name}, line {line}"
                elif isinstance(row, Amortisation):
                    places[row.code] = f"{reading.name}, line {line}"
            schedules |= _by_version(row for row in batch.rows if isinstance(row, Amortisation))
    if not places:
        return
    stored_terms, stored_lines = read_terms(connection, places)
    terms = {(row.code, row.as_of): row for row in stored_terms} | terms
    schedules = _by_version(stored_lines) | schedules
    catalogue = Catalogue.of(terms.values(), (row for rows in schedules.values() for row in rows))
    for code, as_of in sorted({*terms, *schedules}):
        if code not in catalogue.terms:
            raise RiskcoreError(
                f"{places[code]}: {code} is in no {TERMS_TABLE}. Load one with this file"
            )
        if (paper := catalogue.until(as_of).paper(code)) and paper.contradiction:
            raise RiskcoreError(
                f"{places[code]}: {paper.contradiction}. Correct its terms or its schedule, "
                "or load both together"
            )


def _by_version(lines: Iterable[Amortisation]) -> dict[tuple[str, date], list[Amortisation]]:
    schedules: dict[tuple[str, date], list[Amortisation]] = {}
    for line in lines:
        schedules.setdefault((line.code, line.as_of), []).append(line)
    return schedules
