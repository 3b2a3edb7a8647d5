"""What B3's fixed-width files share: Latin-1 lines that begin with a sequence number and a date."""

import re
from collections.abc import Callable, Iterator
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import iso_date
from riskcore.feeds.documents import Document
from riskcore.feeds.rows import Batch, InputRow, batch
from riskcore.feeds.text import shown

_START = r"\d{6}00101(?P<date>\d{8})"


class Format:
    """A file whose lines all match `record`, which describes what follows the date."""

    def __init__(self, title: str, record: str) -> None:
        self.title = title
        self._line = re.compile(_START + record, re.ASCII)

    def matches(self, document: Document) -> bool:
        first = next(_lines(document.head), "")
        return bool(self._line.fullmatch(first))

    def read(
        self,
        document: Document,
        row_of: Callable[[int, date, re.Match[str]], InputRow | None],
        wanted: str,
    ) -> list[Batch]:
        """The rows that `row_of` makes of a line's number, date and fields. All must be whole."""
        rows = []
        lines = list(_lines(document.read()))
        for number, line in enumerate(lines, 1):
            if not line.strip("\x1a \t"):
                continue
            try:
                if not (fields := self._line.fullmatch(line)):
                    fault = "truncated" if number == len(lines) else "damaged"
                    raise RiskcoreError(f"the file is {fault}: {shown(line)} is not a whole record")
                if (row := row_of(number, iso_date(fields["date"]), fields)) is not None:
                    rows.append((number, row))
            except RiskcoreError as error:
                raise RiskcoreError(f"{document.name}, line {number}: {error}") from None
        if not rows:
            raise RiskcoreError(f"{document.name}: this {self.title} file has no {wanted}")
        return [batch(document.name, self.title, rows)]


def _lines(content: bytes) -> Iterator[str]:
    lines = content.removeprefix(b"\xef\xbb\xbf").splitlines()
    return (line.decode("latin-1").rstrip() for line in lines)
