"""B3's Indic file of economic indicators, of which the series in `_NAMES` are read."""

import re
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers.fixed_width import Format
from riskcore.feeds.rows import Batch, Observation
from riskcore.feeds.series import OVERNIGHT, SERIES
from riskcore.feeds.units import YIELDS, yearly
from riskcore.market.calendar import Calendars

_FORMAT = Format("B3 Indic", r"(?P<code>.{27})(?P<value>[-+]\d{24})(?P<decimals>\d\d).{0,36}")
_NAMES = {
    "IDIDI2003": "IDI2003",
    "IDIDI2009": "IDI2009",
    "RTDI1": "cdi",
    "RTSEL": "selic",
    "RTIBV-PF": "ibovespa",
    "RTPRTIPCA": "ipca_pro_rata",
}
"""By group and code."""
matches = _FORMAT.matches


def read(document: Document, options: ReadOptions, _: Calendars) -> list[Batch]:
    return _FORMAT.read(document, _observation, "IDI index or CDI")


def _observation(line: int, day: date, fields: re.Match[str]) -> Observation | None:
    name = _NAMES.get(fields["code"].rstrip())
    value = int(fields["value"]) / 10 ** int(fields["decimals"])
    if name is None or value == 0:
        return None
    low, high = YIELDS if name in OVERNIGHT else SERIES[name].plausible
    stored = yearly(value, "percent-year") if name in OVERNIGHT else value
    if not low <= stored <= high:
        raise RiskcoreError(f"{value:g} is not a plausible value of {name}")
    return Observation(name, day, stored)
