"""B3's TaxaSwap file of reference curves, of which DI x pré (`PRE`) is read."""

import re
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers.fixed_width import Format
from riskcore.feeds.rows import Batch, ZeroRate
from riskcore.feeds.units import YIELDS
from riskcore.market.calendar import Calendars
from riskcore.market.curve import LONGEST_TENOR

_FORMAT = Format(
    "B3 TaxaSwap", r"..(?P<curve>.{5}).{15,20}\d{5}(?P<days>\d{5})(?P<rate>[-+]\d{14})[FM].{5}"
)
matches = _FORMAT.matches


def read(document: Document, options: ReadOptions, _: Calendars) -> list[Batch]:
    return _FORMAT.read(document, _vertex, "PRE curve")


def _vertex(day: date, fields: re.Match[str]) -> ZeroRate | None:
    if fields["curve"] != "PRE  " or not 0 < int(fields["days"]) <= LONGEST_TENOR:
        return None
    rate = int(fields["rate"]) / 10**9
    if not YIELDS[0] <= rate <= YIELDS[1]:
        raise RiskcoreError(f"{rate:.2%} a year is not a plausible rate")
    return ZeroRate(day, int(fields["days"]), rate)
