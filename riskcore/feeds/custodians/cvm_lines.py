"""The rows of the chosen funds, streamed out of one block of CVM's monthly holdings."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import islice

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.body import Body
from riskcore.feeds.custodians.choice import Identity
from riskcore.feeds.custodians.fund import cnpj_of
from riskcore.feeds.documents import Document
from riskcore.feeds.layout import top_rows
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.sheets import Sheet, sheets
from riskcore.feeds.text import key, shown, tidy

_FUND = ("CNPJ_FUNDO_CLASSE", "CNPJ_FUNDO")
_FREE_TEXT = re.compile("DS_ATIVO|DS_SWAP|NM_FUNDO.*|EMISSOR")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def matches(document: Document) -> bool:
    head = document.head.replace(b"\0", b"").upper()
    figures = b"VL_MERC_POS_FINAL" in head or b"VL_PATRIM_LIQ" in head
    return figures and all(name in head for name in (b"CNPJ_FUNDO", b"DENOM_SOCIAL", b"DT_COMPTC"))


class Block:
    """One file of the archive. As CVM writes it, it is streamed; saved again, it is read whole."""

    def __init__(self, document: Document, options: ReadOptions) -> None:
        self._document = document
        first = re.match(rb"(?:\xef\xbb\xbf)?(\w+(?:;\w+)+)\r?\n", document.head)
        if first and not options.encoding:
            self._sheet = Sheet(document.name, document.stem, self._streamed, ";")
            self._header_line, headers = 1, first[1].decode().split(";")
        else:
            self._sheet, self._header_line, headers = _header_of(document, options)
        self.headers = [key(header).upper() for header in headers]
        while not self.headers[-1]:
            self.headers.pop()
        named = [name for name in _FUND if name in self.headers]
        if not (named and {"DENOM_SOCIAL", "DT_COMPTC"} <= set(self.headers)):
            raise _no_header(document)
        self._cnpj_at = self.headers.index(named[0])
        self._name_at = self.headers.index("DENOM_SOCIAL")
        self._cnpj = cache(cnpj_of)

    def identities(self) -> set[Identity]:
        found = {(cnpj, cells[self._name_at]) for _, cnpj, cells in self._rows()}
        return {(cnpj, tidy(name)) for cnpj, name in found}

    def body(self, cnpjs: Collection[str]) -> Body:
        """The rows of these funds, each with its CNPJ in the one spelling."""
        body = Body(self._sheet, self._header_line, self.headers, [], [[] for _ in self.headers])
        shared: dict[str, str] = {}
        # Some programs end every row with a separator, which is then no semicolon in a text.
        first = [cells[len(self.headers) :] for _, _, cells in islice(self._rows(), 20)]
        padding = min((0 if any(extra[-1:]) else len(extra) for extra in first), default=0)
        for line, cnpj, cells in self._rows():
            if cnpj in cnpjs:
                row = self._mended(
                    line, cells if any(cells[-padding:]) else cells[: -padding or None]
                )
                row[self._cnpj_at] = cnpj
                body.lines.append(line)
                for column, cell in zip(body.columns, row, strict=True):
                    column.append(shared.setdefault(cell, cell.strip()))
        return body

    def _rows(self) -> Iterator[tuple[int, str, list[str]]]:
        """A line with no CNPJ is a total, a repeated header or the rest of a broken text."""
        needed = max(self._cnpj_at, self._name_at)
        for line, cells in self._sheet.rows():
            if line <= self._header_line or len(cells) <= needed:
                continue
            texts: list[str] = cells  # type: ignore[assignment]  # Only workbooks have numbers.
            if cnpj := self._cnpj(texts[self._cnpj_at]):
                yield line, cnpj, self._with_whole_name(texts)
            elif any(_DATE.fullmatch(cell) for cell in texts[needed : needed + 2]):
                raise self._error(line, f"{shown(texts[self._cnpj_at])} is not a fund's CNPJ")

    def _streamed(self) -> Iterator[tuple[int, Sequence[str]]]:
        """A row that a line break in a text has cut in two is joined again."""
        width = len(self.headers)
        start: list[str] = []
        for line, content in self._lines():
            cells = _cells(content, width)
            if start:
                if len(start) + len(cells) - 1 == width:
                    yield line - 1, [*start[:-1], f"{start[-1]} {cells[0]}", *cells[1:]]
                    start = []
                    continue
                yield line - 1, start
            start = cells if self._name_at < len(cells) < width else []
            if not start:
                yield line, cells
        if start:
            raise self._error(line, "the file is truncated in the middle of this row")

    def _lines(self) -> Iterator[tuple[int, bytes]]:
        rest, line = b"", 0
        for chunk in self._document.chunks():
            *whole, rest = (rest + chunk).split(b"\n")
            yield from enumerate(whole, line + 1)
            line += len(whole)
            if len(rest) > limits.MEGABYTE:
                raise self._error(line + 1, "is longer than the limit of 1 MB")
        if rest.strip(b"\r \x1a"):
            if rest.count(b";") <= self._name_at:
                raise self._error(line + 1, "the file is truncated in the middle of this row")
            yield line + 1, rest

    def _with_whole_name(self, cells: list[str]) -> list[str]:
        """CVM does not quote a semicolon in a fund's name, which the date follows."""
        start, spare = self._name_at, len(cells) - len(self.headers)
        if spare > 0 and self.headers[start + 1 : start + 2] == ["DT_COMPTC"]:
            for end in range(start + 1, min(start + 2 + spare, len(cells))):
                if _DATE.fullmatch(cells[end]):
                    return [*cells[:start], ";".join(cells[start:end]), *cells[end:]]
        return cells

    def _mended(self, line: int, cells: list[str]) -> list[str]:
        """Nor does it quote one in a description."""
        width, row = len(self.headers), list(cells)
        free = [at for at, header in enumerate(self.headers) if _FREE_TEXT.fullmatch(header)]
        if free and len(row) > width and self._sheet.separator == ";":
            end = free[0] + len(row) - width + 1
            row[free[0] : end] = [";".join(row[free[0] : end]).rstrip(";")]
        if len(row) < width or any(row[width:]):
            raise self._error(line, f"has {len(cells)} values under a header of {width} columns")
        return row[:width]

    def _error(self, line: int, problem: str) -> RiskcoreError:
        return RiskcoreError(f"{self._document.name}, line {line}: {problem}")


def _cells(content: bytes, width: int) -> list[str]:
    """CVM writes Latin-1 and bare quotation marks. Other tools write UTF-8 and quote."""
    try:
        text = content.decode().rstrip("\r")
    except UnicodeDecodeError:
        text = content.decode("latin-1").rstrip("\r")
    if '"' in text:
        try:
            if len(cells := next(csv.reader([text], delimiter=";", strict=True))) == width:
                return cells
        except csv.Error:
            pass
    return text.split(";")


def _header_of(document: Document, options: ReadOptions) -> tuple[Sheet, int, list[str]]:
    for sheet in sheets(document, options):
        for line, headers in top_rows(sheet):
            if "dt_comptc" in map(key, headers):
                return sheet, line, headers
    raise _no_header(document)


def _no_header(document: Document) -> RiskcoreError:
    return RiskcoreError(
        f"{document.name}: found no header with CNPJ_FUNDO_CLASSE, DENOM_SOCIAL and DT_COMPTC"
    )
