"""A period of whole months, over which defaults are counted."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

_MONTH_END_DAYS = 4
"""A month's last trading day is always among its last four days."""


@dataclass(frozen=True, order=True)
class Period:
    end: date
    """Its last day."""
    months: int

    @property
    def start(self) -> date:
        """Its first day. A period that ends with a month starts on the first of a month."""
        year, month = divmod(12 * self.end.year + self.end.month - 1 - self.months, 12)
        eve = monthrange(year, month + 1)[1]
        if self.end.day <= monthrange(self.end.year, self.end.month)[1] - _MONTH_END_DAYS:
            eve = min(eve, self.end.day)
        return date(year, month + 1, eve) + timedelta(1)

    def precedes(self, other: "Period") -> bool:
        """Whether it is over by the time that `other` starts."""
        return self.end < other.start
