"""B3's price reports BVBG.086 and BVBG.187, streamed, of which DI1 and DAP are read.

Their IDI entries are trades, not settlement premiums, and are left out.
"""

import re
from collections.abc import Sequence

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits, quotes
from riskcore.feeds.dates import iso_date
from riskcore.feeds.documents import Document
from riskcore.feeds.numbers import parse_number
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.rows import Batch, DapSettlement, Settlement, batch
from riskcore.feeds.text import shown
from riskcore.feeds.units import yearly
from riskcore.feeds.xml_stream import XmlStream
from riskcore.market.calendar import Calendars

_FIELDS = frozenset({"Dt", "TckrSymb", "AdjstdQt", "AdjstdQtTax"})


def matches(document: Document) -> bool:
    """Any XML that is not a web page, so that `read` can say what is wrong with it."""
    start = re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|Document|!DOCTYPE Document)", document.head)
    return bool(start) and b"<html" not in document.head.lower()


def latest_versions(documents: Sequence[Document]) -> list[Document]:
    """`documents` less the price reports for which it holds a later version of the same day."""
    versions = {}
    for document in filter(matches, documents):
        fields = [
            re.search(rb"<%s>\s*([^<\s]+)" % name, document.head)
            for name in (b"CreDtAndTm", b"BizGrpTp", b"(?:\\w+:)?TradDt>\\s*<Dt")
        ]
        created, *report = (found[1] if found else b"" for found in fields)
        if created and all(report):
            versions[document] = tuple(report), created
    newest = {versions[d][0]: d for d in sorted(versions, key=versions.__getitem__)}
    return [d for d in documents if d not in versions or newest[versions[d][0]] is d]


def read(document: Document, options: ReadOptions, calendars: Calendars) -> list[Batch]:
    rows = []
    for line, fields in _Parser(document).entries():
        try:
            rows.append((line, _settlement(fields, calendars)))
        except RiskcoreError as error:
            raise RiskcoreError(f"{document.name}, line {line}: {error}") from None
    of_di1 = [entry for entry in rows if isinstance(entry[1], Settlement)]
    of_dap = [entry for entry in rows if isinstance(entry[1], DapSettlement)]
    if not of_di1:
        raise RiskcoreError(
            f"{document.name}: is not a price report with DI1 settlements. "
            "One that B3 makes before the close has none yet"
        )
    formats = {"B3 price report": of_di1, "B3 price report (DAP)": of_dap}
    return [batch(document.name, format, found) for format, found in formats.items() if found]


def _settlement(fields: dict[str, str], calendars: Calendars) -> Settlement | DapSettlement:
    def number(name: str, low: float, high: float) -> float | None:
        if name not in fields:
            return None
        found = parse_number(fields[name], "point")
        if not (found and low <= found.value <= high):
            raise RiskcoreError(f"{name} is {shown(fields[name])} (expected {low:g} to {high:g})")
        return found.value

    traded = iso_date(fields.get("Dt", "no date"))
    is_dap = fields["TckrSymb"].startswith("DAP")
    pu = number("AdjstdQt", *(quotes.DAP_PRICES if is_dap else quotes.DI1_PRICES))
    percent = number("AdjstdQtTax", -99 if is_dap else 0, 500)
    settle = quotes.dap_settlement if is_dap else quotes.settlement
    rate = yearly(percent, "percent-year") if percent else None
    return settle(calendars, traded, fields["TckrSymb"], None, pu, rate)


class _Parser(XmlStream):
    """Keeps a few fields of one entry at a time, so memory does not grow with the document."""

    def __init__(self, document: Document) -> None:
        super().__init__(document.name)
        self._document = document
        self._found: list[tuple[int, dict[str, str]]] = []
        self._fields: dict[str, str] = {}
        self._text, self._line = "", 0

    def entries(self) -> list[tuple[int, dict[str, str]]]:
        """The line and the fields of each DI1 or DAP entry that has a settlement price."""
        for chunk in self._document.chunks():
            self._feed(chunk)
        self._feed(b"", is_last=True)
        return self._found

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if name in _FIELDS:
            self._text = ""
            self._expat.CharacterDataHandler = self._add_text
        elif name == "PricRpt":
            self._fields, self._line = {}, self._expat.CurrentLineNumber
        if self._depth > limits.XML_DEPTH:
            raise self._too_deep()

    def _add_text(self, text: str) -> None:
        self._text = (self._text + text)[: limits.TEXT_LENGTH]

    def _end(self, name: str) -> None:
        self._depth -= 1
        if name in _FIELDS:
            self._expat.CharacterDataHandler = None
            self._fields.setdefault(name, self._text.strip())
        elif name == "PricRpt":
            fields = self._fields
            if "AdjstdQt" in fields and quotes.FUTURE_TICKER.fullmatch(fields.get("TckrSymb", "")):
                self._found.append((self._line, fields))
