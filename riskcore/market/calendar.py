"""Business days (ANBIMA), on which interest accrues, and trading days (B3), as known on a date."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import cast

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR, Holiday, official_holidays
from riskcore.numeric import BoolArray, DateArray, IntArray


class Calendar:
    """Weekdays less a list of holidays."""

    def __init__(self, holidays: Iterable[date]) -> None:
        self._days = np.busdaycalendar(holidays=sorted(holidays))

    def is_open(self, day: date) -> bool:
        return bool(np.is_busday(day, busdaycal=self._days))

    def are_open(self, days: DateArray) -> BoolArray:
        return np.is_busday(days, busdaycal=self._days)

    def count(self, start: date, end: date) -> int:
        """Open days from `start` inclusive to `end` exclusive."""
        for day in (start, end):
            if not FIRST_YEAR <= day.year <= LAST_YEAR:
                raise RiskcoreError(f"{day} is outside the calendar ({FIRST_YEAR} to {LAST_YEAR})")
        return int(np.busday_count(start, end, busdaycal=self._days))

    def counts(self, starts: DateArray | date, ends: DateArray | date) -> IntArray:
        """`count` over arrays, which broadcast."""
        counted = np.busday_count(starts, ends, busdaycal=self._days)
        return np.asarray(counted, dtype=np.int64)

    def following(self, day: date) -> date:
        """`day` if it is open, or else the next open day."""
        return cast(date, np.busday_offset(day, 0, "forward", busdaycal=self._days).item())

    def preceding(self, day: date) -> date:
        """`day` if it is open, or else the last open day before it."""
        return cast(date, np.busday_offset(day, 0, "backward", busdaycal=self._days).item())

    def shift(self, day: date, days: int) -> date:
        """The open day that comes `days` open days after `day`, or before it if negative."""
        if days > 0:
            shifted = np.busday_offset(day, days, "backward", busdaycal=self._days)
        else:
            shifted = np.busday_offset(day, days, "forward", busdaycal=self._days)
        return cast(date, shifted.item())

    def days(self, first: date, last: date) -> list[date]:
        """The open days from `first` to `last`, both inclusive."""
        span = np.arange(np.datetime64(first), np.datetime64(last) + 1)
        return cast(list[date], span[np.is_busday(span, busdaycal=self._days)].tolist())


class Calendars:
    """Every edition of both calendars. A holiday is absent from counts made before it was known."""

    def __init__(self, extra: Iterable[Holiday] = ()) -> None:
        holidays = [*official_holidays(), *extra]
        self._editions = sorted({holiday.known_from for holiday in holidays})
        self._business, self._trading = [], []
        for edition in self._editions:
            known = [holiday for holiday in holidays if holiday.known_from <= edition]
            self._business.append(Calendar(h.day for h in known if not h.exchange_only))
            self._trading.append(Calendar(h.day for h in known))

    def business(self, known_on: date) -> Calendar:
        return self._business[bisect_right(self._editions, known_on) - 1]

    def trading(self, known_on: date) -> Calendar:
        return self._trading[bisect_right(self._editions, known_on) - 1]

    def business_days(self, starts: DateArray, ends: DateArray | date) -> IntArray:
        """Business days from each start to its end, by the calendar known on that start.

        The arguments broadcast.
        """
        counts = self._business[0].counts(starts, ends)
        for edition, calendar in zip(self._editions[1:], self._business[1:], strict=True):
            later = starts >= np.datetime64(edition)
            if later.any():
                counts = np.where(later, calendar.counts(starts, ends), counts)
        return counts


@cache
def calendars(extra: tuple[Holiday, ...] = ()) -> Calendars:
    """The official calendars, with any holidays that the user adds."""
    return Calendars(extra)
