"""IPCA and ANBIMA's projections of it, as they were known on each day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from riskcore.market.calendar import Calendar
from riskcore.market.rounding import exact, truncated
from riskcore.market.series import NO_DATA, Series

BASE_INDEX = Decimal("1614.62")
"""June 2000, when an NTN-B was worth R$ 1,000."""
ANNIVERSARY = 15
_MOST_MONTHS_ESTIMATED = 3


def add_months(day: date, months: int) -> date:
    """The same day of another month. It must exist in every month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, day.day)


def release_day(month: date, released: date | None) -> date:
    """The day from which a month's index counts: its release, or the 15th of the next month."""
    return released or add_months(month, 1).replace(day=ANNIVERSARY)


class Release(NamedTuple):
    level: float
    day: date


class Indexed(NamedTuple):
    value: Decimal
    guessed: date | None = None
    """A month for which an earlier one's inflation stood in, or whose index is overdue."""


@dataclass(frozen=True, eq=False)
class Ipca:
    """Months are named by their first days."""

    releases: Mapping[date, Release] = field(default_factory=dict)
    projections: Mapping[date, Series] = field(default_factory=dict)
    """Each month's projected inflation as a decimal, dated when it was first used."""
    known_on: date = date.max

    def until(self, day: date) -> "Ipca":
        """What had been published by `day`. The methods below give nothing later."""
        return Ipca(self.releases, self.projections, min(day, self.known_on))

    def index(self, month: date) -> Decimal | None:
        release = self.releases.get(month)
        return exact(release.level) if release and release.day <= self.known_on else None

    def growth(self, month: date) -> Indexed | None:
        """1 + the month's inflation: as released, else as projected, else as the month before."""
        for back in range(_MOST_MONTHS_ESTIMATED + 1):
            tried, guessed = add_months(month, -back), month if back else None
            now, before = self.index(tried), self.index(add_months(tried, -1))
            if now and before:
                return Indexed(truncated(now / before, 16), guessed)
            if projected := self.projections.get(tried, NO_DATA).latest(self.known_on):
                return Indexed(1 + exact(projected[1]), guessed)
        return None

    def vna(self, day: date, business: Calendar) -> Indexed | None:
        """An NTN-B's face value on `day` by ANBIMA's rule, or None if IPCA is too far behind.

        VNA = T6(VNA of the last 15th · T14(g^T14(x))), where g is that month's `growth` and x the
        share of the business days from that 15th to the next that has passed.
        """
        last = add_months(day.replace(day=ANNIVERSARY), 0 if day.day >= ANNIVERSARY else -1)
        month = last.replace(day=1)
        if not (base := self._estimated_index(add_months(month, -1))):
            return None
        on_the_15th = truncated(1000 * truncated(base.value / BASE_INDEX, 16), 6)
        if not (passed := business.count(last, day)):
            return Indexed(on_the_15th, base.guessed)
        if not (growth := self.growth(month)):
            return None
        share = truncated(Decimal(passed) / business.count(last, add_months(last, 1)), 14)
        accrued = truncated((growth.value.ln() * share).exp(), 14)
        return Indexed(truncated(on_the_15th * accrued, 6), base.guessed or growth.guessed)

    def _estimated_index(self, month: date, steps: int = _MOST_MONTHS_ESTIMATED) -> Indexed | None:
        if index := self.index(month):
            return Indexed(index)
        before = self._estimated_index(add_months(month, -1), steps - 1) if steps else None
        growth = self.growth(month) if before else None
        return Indexed(before.value * growth.value, month) if before and growth else None
