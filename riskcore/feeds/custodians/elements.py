"""An XML document, streamed one fund at a time."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.dates import parse_date
from riskcore.feeds.documents import Document
from riskcore.feeds.numbers import parse_number
from riskcore.feeds.text import shown, tidy
from riskcore.feeds.xml_stream import XmlStream
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR

MOST_ELEMENTS = 2_000_000
"""In one fund, which is held in memory whole."""
_LARGEST = 1e15


@dataclass(slots=True)
class Element:
    """Names have no namespace. A path such as `a/b` is a `b` at any depth inside an `a`."""

    document: str
    line: int
    name: str
    currency: str = ""
    content: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, path: str) -> Iterator["Element"]:
        """Those whose first step is a child."""
        first, _, rest = path.partition("/")
        for child in self.children:
            if child.name == first:
                yield from child.within(rest) if rest else (child,)

    def within(self, path: str) -> Iterator["Element"]:
        """Those whose first step is at any depth."""
        first, _, rest = path.partition("/")
        for child in self.children:
            if child.name != first:
                yield from child.within(path)
            else:
                yield from child.within(rest) if rest else (child,)

    def find(self, path: str) -> "Element | None":
        return next(self.all(path), None)

    def text(self, path: str) -> str:
        found = self.find(path)
        return tidy(found.content) if found else ""

    def number(self, path: str) -> float | None:
        if not (text := self.text(path)):
            return None
        number = parse_number(text, "point") if "," not in text else None
        if number is None or number.is_percent or abs(number.value) > _LARGEST:
            raise self._wrong(path, "a number like 1234.56")
        return number.value

    def day(self, path: str) -> date | None:
        """None for the zeros that some custodians write for no date."""
        if not (text := self.text(path)).strip("0-"):
            return None
        if not re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d(T.*)?", text):
            raise self._wrong(path, "a date like 20250314 or 2025-03-14")
        digits = text[:10].replace("-", "")
        return parse_date(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", "dmy")

    def statement_date(self, *paths: str) -> date:
        day = next(filter(None, map(self.day, paths)), None)
        if day is None or not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise self._wrong(paths[0], f"a date from {FIRST_YEAR} to {LAST_YEAR}")
        return day

    def error(self, problem: str) -> RiskcoreError:
        return RiskcoreError(f"{self.document}, line {self.line}: {problem}")

    def _wrong(self, path: str, expected: str) -> RiskcoreError:
        found = shown(self.text(path)) or "missing"
        return (self.find(path) or self).error(f"{path} is {found} (expected {expected})")


def has_element(document: Document, name: str) -> bool:
    """Whether it is XML with such an element near its start, in any encoding."""
    head = document.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and bool(re.search(rf"<([\w.-]+:)?{name}[\s>/]".encode(), head))


def elements(document: Document, names: Collection[str]) -> Iterator[Element]:
    """Each outermost element of one of these names, with all that it holds."""
    return _Parser(document, names).elements()


class _Parser(XmlStream):
    def __init__(self, document: Document, names: Collection[str]) -> None:
        super().__init__(document.name, _undeclared_encoding(document))
        self._document, self._names = document, names
        self._open: list[Element] = []
        self._finished: list[Element] = []
        self._count = 0
        self._expat.buffer_text = True
        self._expat.CharacterDataHandler = self._add_text

    def elements(self) -> Iterator[Element]:
        for chunk in self._document.chunks():
            self._feed(chunk if self._bytes_fed else chunk.lstrip())
            yield from self._finished
            self._finished.clear()
        self._feed(b"", is_last=True)
        yield from self._finished

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            raise self._too_deep()
        name = name.rpartition(":")[2][: limits.TEXT_LENGTH]
        if not self._open and name not in self._names:
            return
        self._count = self._count + 1 if self._open else 1
        if self._count > MOST_ELEMENTS:
            raise self._refusal(f"one fund has more than the limit of {MOST_ELEMENTS:,} elements")
        line, currency = self._expat.CurrentLineNumber, attributes.get("Ccy", "")[:3]
        element = Element(self._document.name, line, name, currency)
        if self._open:
            self._open[-1].children.append(element)
        self._open.append(element)

    def _add_text(self, text: str) -> None:
        if self._open:
            element = self._open[-1]
            element.content = (element.content + text).lstrip()[: limits.TEXT_LENGTH]

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._open:
            element = self._open.pop()
            if not self._open:
                self._finished.append(element)


def _undeclared_encoding(document: Document) -> str | None:
    """The first accented letter tells UTF-8 from Latin-1, which files often declare wrongly."""
    if b"\0" in document.head:
        return None
    last = b""
    for chunk in document.chunks():
        if not (chunk.isascii() and last.isascii()):
            text = last + chunk
            start = re.search(rb"[\x80-\xff].", text, re.S)
            if start:
                is_utf8 = re.fullmatch(rb"[\xc2-\xf4][\x80-\xbf]", start[0])
                return "UTF-8" if is_utf8 else "ISO-8859-1"
        last = chunk[-1:]
    return None
