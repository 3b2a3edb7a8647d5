"""Which kind of table a sheet holds, judged by the columns that each reading would ignore too.

Of the kinds whose columns a header has:

1. those in doubt drop out (`TableKind.doubts`, and for market data any sign of holdings);
2. a publisher's layout beats a user's;
3. a kind gives way to a rival whose sign it would ignore, or that reads all its columns and more.

If one remains it is read. Otherwise the file is refused, naming the readings and `--as`.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds.body import Body, header_rows, read_body
from riskcore.feeds.documents import read_bytes, unpack
from riskcore.feeds.evidence import holdings
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import Layout, unrecognised
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.sheets import Sheet, sheets
from riskcore.feeds.table import Table
from riskcore.feeds.text import shown


class Candidate(NamedTuple):
    """A table as one kind would read it."""

    kind: TableKind
    table: Table


def recognise(
    views: Sequence[Sheet], kinds: Sequence[TableKind], options: ReadOptions
) -> list[Candidate]:
    """The table of a text document, or of each sheet that has one."""
    kind_of = {kind.layout: kind for kind in kinds}
    return [
        choose([Candidate(kind_of[table.layout], table) for table in rivals])
        for rivals in fitting(views, list(kind_of), options)
    ]


def choose(candidates: Sequence[Candidate]) -> Candidate:
    """The one reading that the evidence leaves."""
    doubts = {candidate: _doubt(candidate) for candidate in candidates}
    standing = [candidate for candidate in candidates if not doubts[candidate]]
    if not standing:
        raise _in_doubt({candidate: doubt for candidate, doubt in doubts.items() if doubt})
    standing = [each for each in standing if each.kind.is_publishers] or standing
    best = [each for each in standing if not any(_gives_way(each, rival) for rival in standing)]
    if len(best) != 1:
        kinds = [each.kind for each in best or standing]
        raise RiskcoreError(
            f"{candidates[0].table.where}: could be a table of "
            f"{' or of '.join(kind.layout.title for kind in kinds)}. "
            f"Give {' or '.join(f'--as {kind.name}' for kind in kinds)}"
        )
    _check(best[0].table)
    return best[0]


def read_table(path: Path, layout: Layout, options: ReadOptions | None = None) -> Table:
    """The one table of `layout` in a CSV or xlsx file, plain or compressed."""
    options = options or ReadOptions()
    documents = unpack(str(path), read_bytes(path))
    if len(documents) > 1:
        raise RiskcoreError(f"{path}: holds {len(documents)} files, and one table is expected")
    views = sheets(documents[0], options)
    tables = [table for (table,) in fitting(views, [layout], options)]
    if not tables:
        raise unrecognised(str(path), views, [layout], options)
    if len(tables) > 1:
        raise RiskcoreError(f"{path}: several sheets hold {layout.title}. Choose one with --sheet")
    _check(tables[0])
    return tables[0]


def fitting(
    views: Sequence[Sheet], layouts: Sequence[Layout], options: ReadOptions
) -> Iterator[list[Table]]:
    """For each sheet, the table under its first header in every layout that fits that header."""
    for sheet in views:
        for line, headers in header_rows(sheet):
            if len(views) > 1 and sheet.separator and len(headers) == 1:
                continue
            bodies: dict[int | None, Body] = {}
            tables = []
            for layout in (each for each in layouts if each.fits(headers, options)):
                date_at = layout.positions(headers).get("date")
                if date_at not in bodies:
                    bodies[date_at] = read_body(sheet, line, headers, date_at)
                tables.append(Table(bodies[date_at], layout, options))
            if tables:
                yield tables
                if sheet.separator:
                    return
                break


def _doubt(candidate: Candidate) -> Doubt | None:
    """The strongest that stands. `--as` leaves only proofs."""
    kind, table = candidate
    finders = (holdings, *kind.doubts) if kind.is_market_data else kind.doubts
    doubts = [doubt for find in finders if (doubt := find(table))]
    proofs = [doubt for doubt in doubts if doubt.is_proof]
    return next(iter(proofs if proofs or table.options.kind else doubts), None)


def _gives_way(candidate: Candidate, rival: Candidate) -> bool:
    read, rivals = (set(each.table.positions.values()) for each in (candidate, rival))
    signs = {at for field, at in rival.table.positions.items() if field in rival.kind.signs}
    return bool(signs - read) or read < rivals


def _in_doubt(doubts: dict[Candidate, Doubt]) -> RiskcoreError:
    """Tell of the likeliest reading: one that is not disproved, and reads the most columns."""
    kind, table = chosen = max(
        doubts, key=lambda each: (not doubts[each].is_proof, len(each.table.positions))
    )
    doubt = doubts[chosen]
    if doubt.is_proof:
        problem = f"{doubt.evidence}, so this is no table of {kind.layout.title}"
    else:
        other = f"{doubt.suggests}, or " if doubt.suggests else ""
        problem = (
            f"has the columns of {kind.layout.title}, but {doubt.evidence}. "
            f"Give {other}--as {kind.name} if that is what it holds"
        )
    if doubt.row is None:
        return RiskcoreError(f"{table.where}: {problem}")
    return table.error(doubt.row, problem)


def _check(table: Table) -> None:
    """Refuse doubled headers, and a column that contradicts the flag for the same field."""
    table.layout.check_headers(table.where, table.headers)
    for field, given in table.layout.given(table.options).items():
        values = table.dates(field) if field == "date" else table.texts(field)
        for row, value in enumerate(values if table.has(field) else ()):
            if str(value) != given:
                raise table.error(
                    row,
                    f"{table.header(field)} is {shown(value)}, but --{field} is {shown(given)}. "
                    "That flag is for a table with no such column",
                )
