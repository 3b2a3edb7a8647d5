"""What B3's contracts share: a month of expiry, written as a letter and two digits."""

import re
from dataclasses import dataclass
from datetime import date

from riskcore.market.calendar import Calendar
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.snapshot import Market

MONTH_CODES = "FGHJKMNQUVXZ"
SERIES_PATTERN = rf"([{MONTH_CODES}])(\d\d)"


@dataclass(frozen=True, order=True)
class Listed(Instrument):
    """A contract of a month. Most expire on its first business day."""

    year: int
    month: int

    @property
    def series(self) -> str:
        return f"{MONTH_CODES[self.month - 1]}{self.year % 100:02d}"

    def expiry(self, business: Calendar) -> date:
        return business.following(date(self.year, self.month, 1))

    def days_to_expiry(self, market: Market) -> int:
        return market.business.count(market.day, self.expiry(market.business))

    def has_matured(self, market: Market) -> bool:
        return self.expiry(market.business) <= market.day


def year_and_month(match: re.Match[str]) -> tuple[int, int]:
    """From a match whose first two groups are those of `SERIES_PATTERN`."""
    return 2000 + int(match[2]), MONTH_CODES.index(match[1]) + 1
