"""Banco Central's SGS series as JSON. Its CSV is an ordinary daily series."""

import re

from riskcore.errors import RiskcoreError
from riskcore.feeds import series
from riskcore.feeds.dates import parse_date
from riskcore.feeds.documents import Document
from riskcore.feeds.numbers import is_blank, parse_number
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers.json_reply import ascii_head, read_json
from riskcore.feeds.rows import Batch
from riskcore.feeds.text import shown
from riskcore.market.calendar import Calendars


def matches(document: Document) -> bool:
    return bool(re.match(rb'\s*(\[\s*[{\]]|\{\s*")', ascii_head(document)))


def read(document: Document, options: ReadOptions, _: Calendars) -> list[Batch]:
    """An entry's place in the list stands for its line."""
    where, listed = document.name, read_json(document, options)
    if not isinstance(listed, list):
        raise RiskcoreError(f"{where}: is an error reply or other JSON, not SGS data")
    name = series.identify(where, document.stem, "", options)
    low, high = series.SERIES[name].plausible
    entries = []
    for place, entry in enumerate(listed, 1):
        fields = entry if isinstance(entry, dict) else {}
        day, text = parse_date(str(fields.get("data")), "dmy"), str(fields.get("valor", "absent"))
        number = parse_number(text, "point")
        if not day or not (is_blank(text) or (number and low <= number.value <= high)):
            raise RiskcoreError(
                f"{where}, entry {place}: {shown(entry)} is not a date and a value of {name}"
            )
        entries.append((place, day, number.value if number else None))
    unit = series.unit_in_name(document.stem)
    return [series.observations(where, "SGS series", name, entries, unit, options)]
