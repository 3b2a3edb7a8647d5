"""Every format that `load` knows, and the reading of a file in whichever it has."""

from dataclasses import dataclass, replace

from riskcore.errors import RiskcoreError
from riskcore.feeds import series
from riskcore.feeds.custodians import reading as custodians
from riskcore.feeds.documents import Document, unpack
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import unrecognised
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers import (
    anbima,
    ibge,
    indic,
    premio,
    price_report,
    sgs,
    taxa_swap,
    tesouro,
    trade_information,
)
from riskcore.feeds.recognition import Candidate, recognise
from riskcore.feeds.rows import Batch
from riskcore.feeds.sheets import sheets
from riskcore.feeds.tables import (
    credit,
    credit_outcomes,
    daily,
    debenture_indices,
    exports,
    groups,
    inflation,
    isins,
    market,
    net_assets,
    paper_marks,
    paper_terms,
    pnl,
    positions,
)
from riskcore.feeds.text import key, shown
from riskcore.market.calendar import Calendars

# A module with `matches(document)` and `read(document, options, calendars)`.
_DOCUMENTS = (price_report, taxa_swap, premio, indic, sgs)

# The order does not matter: `recognition` weighs every kind that fits a header.
KINDS: tuple[TableKind, ...] = (
    positions.KIND,
    pnl.KIND,
    net_assets.KIND,
    groups.KIND,
    market.SETTLEMENTS,
    market.DAP_SETTLEMENTS,
    market.ZERO_CURVE,
    market.BOND_MARKS,
    market.OPTIONS,
    market.INDEX,
    market.MEETINGS,
    inflation.IPCA,
    inflation.PROJECTIONS,
    daily.KIND,
    isins.KIND,
    paper_terms.TERMS,
    paper_terms.AMORTISATIONS,
    paper_marks.MARKS,
    paper_marks.ANBIMA,
    debenture_indices.KIND,
    credit.MATRIX,
    credit.HISTORY,
    credit.LOANS,
    credit_outcomes.DEFAULTS,
    credit_outcomes.DEFAULT_RATES,
    credit_outcomes.YEARLY_MATRICES,
    exports.WIDE,
    exports.GETTDDATA,
    anbima.KIND,
    tesouro.KIND,
    trade_information.KIND,
)


@dataclass(frozen=True)
class Reading:
    """What was understood of one document, or of one sheet."""

    name: str
    batches: list[Batch]
    kind: TableKind | None = None
    """None for a document that is no table."""
    columns: tuple[tuple[str, str | None], ...] = ()
    """Each column's header and meaning, which is None if it was ignored."""


def understand(
    name: str, content: bytes, options: ReadOptions, calendars: Calendars
) -> list[Reading]:
    """All the rows of a file, whose format is recognised from its content, or an error."""
    series.chosen(options)
    kinds = [kind_named(options.kind)] if options.kind else list(KINDS)
    documents = price_report.latest_versions(unpack(name, content))
    of_ibge = list(filter(ibge.matches, documents))  # One of them dates the other.
    readings = [Reading(of_ibge[0].name, ibge.read(of_ibge, options))] if of_ibge else []
    of_funds = list(filter(custodians.matches, documents))
    readings += [Reading(*each) for each in custodians.read(name, of_funds, options, calendars)]
    for document in (each for each in documents if each not in of_ibge + of_funds):
        if reader := next((module for module in _DOCUMENTS if module.matches(document)), None):
            readings.append(Reading(document.name, reader.read(document, options, calendars)))
        else:
            readings += _read_tables(document, kinds, options, calendars)
    return readings


def kind_named(name: str) -> TableKind:
    """The kind of `--as`, whatever its case, and with a dash or an underscore."""
    for kind in KINDS:
        if key(kind.name) == key(name):
            return kind
    known = ", ".join(kind.name for kind in KINDS)
    raise RiskcoreError(f"--as {shown(name)} is not a kind of table (expected {known})")


def is_publishers(format: str) -> bool:
    """Whether a batch's `format` is a publisher's own, and not a table that anyone may write."""
    plain = format.partition(" (")[0]
    return all(kind.is_publishers or kind.format != plain for kind in KINDS)


def _read_tables(
    document: Document, kinds: list[TableKind], options: ReadOptions, calendars: Calendars
) -> list[Reading]:
    views = sheets(document, options)
    if statement := custodians.read_sheets(document.name, views, options):
        return [Reading(document.name, statement)]
    # Any table has a date and some value, so a series is what remains.
    others = [kind for kind in kinds if kind is not daily.KIND]
    found = recognise(views, others, options)
    if not found and daily.KIND in kinds:
        found = daily.recognise_series(document, views, options)
    if not found:
        raise unrecognised(document.name, views, [kind.layout for kind in others or kinds], options)
    # What may be missing from the rows: a sheet that was not read, or the end of the text.
    read = {table.name for _, table in found}
    notes = [f"{view.name} holds no known table" for view in views if view.name not in read]
    if found[-1].table.sheet.ends_mid_line:
        notes.append("the last line has no line ending; check that its last value is not cut off")
    readings = [_read(candidate, calendars) for candidate in found]
    batches = readings[0].batches
    batches[0] = replace(batches[0], notes=(*batches[0].notes, *notes))
    return readings


def _read(candidate: Candidate, calendars: Calendars) -> Reading:
    kind, table = candidate
    batches = kind.read(table, calendars)
    columns = tuple(
        (table.header(at), table.meanings.get(at))
        for at, header in enumerate(table.headers)
        if header or any(table.cells(at))
    )
    return Reading(table.name, batches, kind, columns)
