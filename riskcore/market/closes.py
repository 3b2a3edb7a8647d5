"""The timeline: the trading days for which the market is known."""

from dataclasses import dataclass
from datetime import date
from typing import cast

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.calendar import Calendars
from riskcore.numeric import DateArray, IntArray
from riskcore.reason import Reason


@dataclass(frozen=True, eq=False)
class Closes:
    """Trading days, oldest first. A *row* is a position among them.

    The history of every risk factor is laid out on these rows, whichever days it has data for.
    """

    dates: DateArray
    gaps: IntArray
    """Running count of holes longer than one trading day, up to each row."""

    @staticmethod
    def of(dates: DateArray, calendars: Calendars) -> "Closes":
        """The timeline of `dates`, which may repeat and come in any order."""
        days = np.unique(dates)
        missing = calendars.trading(date.max).counts(days[:-1] + 1, days[1:])
        gaps = np.concatenate([[0], np.cumsum(missing > 1)])[: len(days)]
        return Closes(days, gaps.astype(np.int64))

    def __len__(self) -> int:
        return len(self.dates)

    def until(self, day: date) -> "Closes":
        """The closes dated `day` or earlier."""
        end = self.dates.searchsorted(np.datetime64(day), "right")
        return Closes(self.dates[:end], self.gaps[:end])

    def day(self, row: int) -> date:
        return cast(date, self.dates[row].item())

    def has(self, day: date) -> bool:
        row = int(self.dates.searchsorted(np.datetime64(day)))
        return row < len(self) and self.day(row) == day

    def row(self, day: date) -> int:
        row = int(self.dates.searchsorted(np.datetime64(day)))
        if row == len(self) or self.day(row) != day:
            raise NotComputable(Reason("no_curve", "no curve on {day}", day=day))
        return row

    def move_ends(self, horizon: int) -> IntArray:
        """The rows that end a move of `horizon` days, which starts at `row - horizon`.

        One missing trading day is bridged; no move crosses a longer gap.
        """
        return np.flatnonzero(self.gaps[horizon:] == self.gaps[:-horizon]) + horizon
