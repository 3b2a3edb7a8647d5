"""XML parsed a chunk at a time, under the limits that every XML format shares."""

from abc import ABC, abstractmethod
from xml.parsers import expat

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits


class XmlStream(ABC):
    """Refuses entities, damage and overlong markup. A format's handlers keep what it reads.

    The handlers count `_depth` themselves, since a price report has millions of elements and one
    more call for each would slow it.
    """

    def __init__(self, name: str, encoding: str | None = None) -> None:
        self._name = name
        self._depth = self._bytes_fed = 0
        self._expat = expat.ParserCreate(encoding, intern=None)
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end

    @abstractmethod
    def _start(self, name: str, attributes: dict[str, str]) -> None:
        """Add 1 to `_depth`, and raise `_too_deep()` past `limits.XML_DEPTH`."""

    @abstractmethod
    def _end(self, name: str) -> None:
        """Take 1 from `_depth`."""

    def _feed(self, chunk: bytes, *, is_last: bool = False) -> None:
        try:
            self._expat.Parse(chunk, is_last)
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise self._refusal(f"the XML is truncated or damaged ({error})") from None
        self._bytes_fed += len(chunk)
        if not is_last and self._bytes_fed - self._expat.CurrentByteIndex > limits.MEGABYTE:
            raise self._refusal("one piece of markup is longer than the limit of 1 MB")

    def _too_deep(self) -> RiskcoreError:
        return self._refusal(f"elements are nested deeper than the limit of {limits.XML_DEPTH}")

    def _refuse_doctype(self, *declaration: object) -> None:
        raise self._refusal("XML entities and document type declarations are not allowed")

    def _refusal(self, problem: str) -> RiskcoreError:
        return RiskcoreError(f"{self._name}: {problem}")
