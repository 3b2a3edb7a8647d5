"""IBGE's aggregate 1737 as JSON: the IPCA index, and the list of periods that dates its months."""

import re
from collections.abc import Sequence
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.documents import Document
from riskcore.feeds.numbers import parse_number
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers.json_reply import ascii_head, read_json
from riskcore.feeds.rows import Batch, IpcaIndex, batch
from riskcore.feeds.tables.inflation import FIRST_MONTH, LEVELS, month_in
from riskcore.feeds.text import shown
from riskcore.market.ipca import add_months

INDEX_VARIABLE = "2266"
_UNPUBLISHED = ("...", "..", "-")


def matches(document: Document) -> bool:
    return _has_key(document, b"variavel") or _lists_periods(document)


def read(documents: Sequence[Document], options: ReadOptions) -> list[Batch]:
    """The documents of one file. A month's place in the series stands for its line."""
    series = [document for document in documents if not _lists_periods(document)]
    if not series:
        raise RiskcoreError(
            f"{documents[0].name}: lists IBGE's periods, which only date the index. "
            "Load it in one zip with the index"
        )
    released: dict[date, date] = {}
    for document in filter(_lists_periods, documents):
        released |= _releases(document, options)
    return [_index(document, options, released) for document in series]


def _index(document: Document, options: ReadOptions, released: dict[date, date]) -> Batch:
    where, rows = document.name, []
    try:
        (variable,) = (v for v in read_json(document, options) if str(v["id"]) == INDEX_VARIABLE)
        ((place,),) = (result["series"] for result in variable["resultados"])
        values = place["serie"].items()
    except (AttributeError, LookupError, TypeError, ValueError):
        raise RiskcoreError(
            f"{where}: has no single series of the IPCA index (IBGE's variable {INDEX_VARIABLE})"
        ) from None
    for line, (period, text) in enumerate(values, 1):
        month, number = month_in(period), parse_number(str(text), "point")
        if text in _UNPUBLISHED or (month and month < FIRST_MONTH):
            continue
        if not (month and number and LEVELS[0] <= number.value <= LEVELS[1]):
            raise RiskcoreError(f"{where}, period {shown(period)}: {shown(text)} is not the index")
        rows.append((line, IpcaIndex(month, number.value, released.get(month))))
    if not rows:
        raise RiskcoreError(f"{where}: has no values")
    return batch(where, "IBGE IPCA", rows)


def _releases(document: Document, options: ReadOptions) -> dict[date, date]:
    """A month's last modification is its release, unless it came after the next month."""
    found = {}
    for entry in read_json(document, options):
        fields = entry if isinstance(entry, dict) else {}
        month = month_in(str(fields.get("id")))
        day = parse_date(str(fields.get("modificacao")), "dmy")
        if month and day and day.replace(day=1) == add_months(month, 1):
            found[month] = day
    return found


def _lists_periods(document: Document) -> bool:
    return _has_key(document, b"modificacao")


def _has_key(document: Document, name: bytes) -> bool:
    head = ascii_head(document)
    return bool(re.match(rb"\s*\[\s*\{", head) and re.search(rb'"%s"\s*:' % name, head))
