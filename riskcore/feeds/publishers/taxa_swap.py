"""B3's TaxaSwap file of reference curves, of which DI x pré (`PRE`) and the bonds' are read."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta

from riskcore.errors import RiskcoreError
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers import bond_curves
from riskcore.feeds.publishers.bond_curves import Vertex
from riskcore.feeds.publishers.fixed_width import Format
from riskcore.feeds.rows import Batch, ZeroRate, batch
from riskcore.feeds.units import YIELDS
from riskcore.market.calendar import Calendars
from riskcore.market.curve import LONGEST_TENOR

_FORMAT = Format(
    "B3 TaxaSwap",
    r"..(?P<curve>.{5}).{15,20}(?P<calendar_days>\d{5})(?P<days>\d{5})(?P<rate>[-+]\d{14})[FM].{5}",
)
matches = _FORMAT.matches


def read(document: Document, options: ReadOptions, calendars: Calendars) -> list[Batch]:
    curves: dict[date, dict[str, dict[date, Vertex]]] = defaultdict(lambda: defaultdict(dict))

    def vertex(line: int, day: date, fields: re.Match[str]) -> ZeroRate | None:
        code, days, rate = fields["curve"].strip(), int(fields["days"]), int(fields["rate"]) / 10**9
        if not 0 < days <= LONGEST_TENOR:
            return None
        if kind := bond_curves.CODES.get(code):
            paid = day + timedelta(int(fields["calendar_days"]))
            curves[day][kind][paid] = Vertex(line, days, rate)
        if code != "PRE":
            return None
        if not YIELDS[0] <= rate <= YIELDS[1]:
            raise RiskcoreError(f"{rate:.2%} a year is not a plausible rate")
        return ZeroRate(day, days, rate)

    (pre,) = _FORMAT.read(document, vertex, "PRE curve")
    marks, notes = [], []
    for day, of_day in curves.items():
        try:
            found, left_out = bond_curves.marks(day, of_day, calendars.business(day))
        except RiskcoreError as error:
            raise RiskcoreError(
                f"{document.name}: the bonds' curves are damaged: {error}"
            ) from None
        marks += found
        notes += left_out
    of_bonds = [batch(document.name, f"{_FORMAT.title} (bonds)", marks)] if marks else []
    return [replace(pre, notes=tuple(notes)), *of_bonds]
