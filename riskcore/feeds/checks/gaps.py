"""Trading days that have no curve."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from riskcore.feeds.dates import months_before
from riskcore.market.calendar import Calendars
from riskcore.market.ipca import release_day


class Gap(NamedTuple):
    first: date
    last: date
    days: int

    def __str__(self) -> str:
        if self.days == 1:
            return f"no curve on {self.first}, a trading day; moves bridge it"
        return (
            f"no curve from {self.first} to {self.last} ({self.days:,} trading days); "
            "no move or P&L crosses this gap"
        )


def gaps(dates: Sequence[date], calendars: Calendars) -> list[Gap]:
    """Each run of trading days that is missing between sorted `dates`."""
    trading = calendars.trading(date.max)
    missing = (trading.days(a, b) for a, b in pairwise(dates) if (b - a).days > 1)
    present = set(dates)
    runs = ([day for day in days if day not in present] for days in missing)
    return [Gap(run[0], run[-1], len(run)) for run in runs if run]


def months_lacking(loaded: Collection[date], first: date, day: date) -> list[date]:
    """The months of IPCA from `first` on that are not loaded, and were surely out by `day`."""
    months = months_before(first, day)
    return [month for month in months if month not in loaded and release_day(month, None) <= day]
