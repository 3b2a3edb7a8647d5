"""Meetings of Copom, the Banco Central committee that sets the policy rate."""

from collections.abc import Iterable
from datetime import date
from functools import cache

import numpy as np

from riskcore.market.calendar import Calendars
from riskcore.market.snapshot import Market, Meeting
from riskcore.numeric import DateArray, IntArray
from riskcore.reason import Reason

# Month and day of each scheduled decision, from Banco Central's calendars.
_DECISIONS = {
    2000: "01-19 02-16 03-22 04-19 05-24 06-20 07-19 08-23 09-20 10-18 11-22 12-20",
    2001: "01-17 02-14 03-21 04-18 05-23 06-20 07-18 08-22 09-19 10-17 11-21 12-19",
    2002: "01-23 02-20 03-20 04-17 05-22 06-19 07-17 08-21 09-18 10-23 11-20 12-18",
    2003: "01-22 02-19 03-19 04-23 05-21 06-18 07-23 08-20 09-17 10-22 11-19 12-17",
    2004: "01-21 02-18 03-17 04-14 05-19 06-16 07-21 08-18 09-15 10-20 11-17 12-15",
    2005: "01-19 02-16 03-16 04-20 05-18 06-15 07-20 08-17 09-14 10-19 11-23 12-14",
    2006: "01-18 03-08 04-19 05-31 07-19 08-30 10-18 11-29",
    2007: "01-24 03-07 04-18 06-06 07-18 09-05 10-17 12-05",
    2008: "01-23 03-05 04-16 06-04 07-23 09-10 10-29 12-10",
    2009: "01-21 03-11 04-29 06-10 07-22 09-02 10-21 12-09",
    2010: "01-27 03-17 04-28 06-09 07-21 09-01 10-20 12-08",
    2011: "01-19 03-02 04-20 06-08 07-20 08-31 10-19 11-30",
    2012: "01-18 03-07 04-18 05-30 07-11 08-29 10-10 11-28",
    2013: "01-16 03-06 04-17 05-29 07-10 08-28 10-09 11-27",
    2014: "01-15 02-26 04-02 05-28 07-16 09-03 10-29 12-03",
    2015: "01-21 03-04 04-29 06-03 07-29 09-02 10-21 11-25",
    2016: "01-20 03-02 04-27 06-08 07-20 08-31 10-19 11-30",
    2017: "01-11 02-22 04-12 05-31 07-26 09-06 10-25 12-06",
    2018: "02-07 03-21 05-16 06-20 08-01 09-19 10-31 12-12",
    2019: "02-06 03-20 05-08 06-19 07-31 09-18 10-30 12-11",
    2020: "02-05 03-18 05-06 06-17 08-05 09-16 10-28 12-09",
    2021: "01-20 03-17 05-05 06-16 08-04 09-22 10-27 12-08",
    2022: "02-02 03-16 05-04 06-15 08-03 09-21 10-26 12-07",
    2023: "02-01 03-22 05-03 06-21 08-02 09-20 11-01 12-13",
    2024: "01-31 03-20 05-08 06-19 07-31 09-18 11-06 12-11",
    2025: "01-29 03-19 05-07 06-18 07-30 09-17 11-05 12-10",
    2026: "01-28 03-18 04-29 06-17 08-05 09-16 11-04 12-09",
    2027: "01-27 03-17 04-28 06-16 08-04 09-22 10-27 12-08",
}
_UNANNOUNCED = (date(2002, 10, 14),)
# In this period decisions came out while the market was open; otherwise, after the close.
_DAYTIME_FROM, _DAYTIME_TO = date(2002, 6, 1), date(2003, 8, 31)


def meeting(decision: date, calendars: Calendars) -> Meeting:
    """The meeting that decided on `decision`.

    A year's calendar is published the year before, and counts as known from 1 November.
    """
    known_from = decision if decision in _UNANNOUNCED else date(decision.year - 1, 11, 1)
    daytime = _DAYTIME_FROM <= decision <= _DAYTIME_TO
    reaction = decision if daytime else calendars.trading(known_from).shift(decision, 1)
    return Meeting(decision, reaction, known_from)


@cache
def _shipped() -> frozenset[date]:
    scheduled = (
        date.fromisoformat(f"{year}-{day}")
        for year, days in _DECISIONS.items()
        for day in days.split()
    )
    return frozenset({*scheduled, *_UNANNOUNCED})


def is_shipped(decision: date) -> bool:
    return decision in _shipped()


def meetings(calendars: Calendars, loaded: Iterable[date] = ()) -> tuple[Meeting, ...]:
    """The shipped meetings and those of the `loaded` decision dates, oldest first."""
    return tuple(meeting(day, calendars) for day in sorted({*_shipped(), *loaded}))


def reactions(market: Market, closes: DateArray) -> IntArray:
    """How many known meetings first show in prices between each of `closes` and the next."""
    days = market.memo(
        ("copom reactions", market.meetings[-1:], len(market.meetings)),
        lambda: np.array(sorted({m.reaction for m in market.meetings}), dtype="datetime64[D]"),
    )
    return np.diff(days.searchsorted(closes, "right"))


def calendar_warning(market: Market) -> str | None:
    """A message if no meeting is known ahead of the valuation date."""
    if any(known.reaction > market.day for known in market.meetings):
        return None
    return Reason(
        "no_meeting_ahead",
        "no Copom meeting is known after {day}, so fhs takes the days ahead as "
        "ordinary; load a file with a decision_date column",
        day=market.day,
    )
