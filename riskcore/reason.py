"""Why a figure is missing or doubtful, or why data is held."""

from collections.abc import Iterable, Mapping
from datetime import date
from numbers import Integral, Real
from typing import Any


class Reason(str):
    """An English sentence that also carries a code and the values that were filled in.

        Reason("no_cdi", "no CDI for {day}", day=day)

    It serves wherever text does. The code and the values are stored beside the text, and reports
    translate from them, so the English can be reworded freely. Each code has its Portuguese in
    `reports/words/reasons*.pt.toml`. Stored codes are read for ever: give a reason a new code if
    its values change.
    """

    code: str
    values: Mapping[str, object]

    def __new__(cls, code: str, english: str, /, **values: object) -> "Reason":
        return _rebuild(english.format(**values), code, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (str(self), self.code, self.values)

    def as_json(self) -> dict[str, Any]:
        """The code and the values. A date is `{"date": ...}`, and a reason within is nested."""
        values = {name: _as_json(value) for name, value in self.values.items()}
        return {"code": self.code, "values": values}


def about(subject: object, reason: str) -> Reason:
    """`reason`, headed by the book, scale or model that it concerns."""
    return Reason("about", "{subject}: {reason}", subject=subject, reason=reason)


def all_of(reasons: Iterable[str]) -> str:
    """The distinct reasons as one, in their order; empty if there are none."""
    first, *others = list(dict.fromkeys(reasons)) or [""]
    if not others:
        return first
    return _rebuild("; ".join([first, *others]), "all_of", {"reasons": [first, *others]})


def _rebuild(text: str, code: str, values: Mapping[str, object]) -> Reason:
    reason = str.__new__(Reason, text)
    reason.code, reason.values = code, values
    return reason


def _as_json(value: object) -> object:
    if isinstance(value, Reason):
        return value.as_json()
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, list):
        return [_as_json(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and abs(float(value)) < float("inf"):
        return float(value)
    return str(value)
