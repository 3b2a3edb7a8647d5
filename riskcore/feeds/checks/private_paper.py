"""Checks of the marks of private paper, and of the debenture indices.

A single paper can lose most of its value in a day, so no fall is held. What is held is a price that
rises tenfold, or a day that repeats the one before.
"""

from collections.abc import Sequence

from riskcore.feeds.checks.known import Known, Suspects, is_recent, none_moved, same_rates
from riskcore.feeds.tables.debenture_indices import IndexLevel
from riskcore.market.catalogue import PaperMark
from riskcore.reason import Reason

_FEWEST_EQUAL_RATES = 20
_PRICE_JUMP = 9.0
_INDEX_JUMP = 1.2


def check_paper_marks(
    today: Sequence[PaperMark], before: Sequence[PaperMark], known: Known
) -> Suspects:
    day = today[0].date
    if not known.calendars.business(day).is_open(day):
        closed = Reason(
            "marked_on_holiday", "no paper is marked on {day}, which is not a business day", day=day
        )
        return dict.fromkeys(today, closed)
    if not is_recent(before, day):
        return {}
    # ANBIMA's file is dated by its name alone, so a copy under another name is easily made.
    published, earlier = (
        {row.code: row.rate for row in rows if row.source == "anbima" and row.rate is not None}
        for rows in (today, before)
    )
    if none_moved(published, earlier, _FEWEST_EQUAL_RATES):
        return {row: same_rates(before[0].date) for row in today if row.source == "anbima"}
    prices = {row.code: row.pu for row in before}
    return {
        row: _jumped(row.code, row.pu, last, before[0])
        for row in today
        if row.pu and (last := prices.get(row.code)) and row.pu > _PRICE_JUMP * last
    }


def check_indices(
    today: Sequence[IndexLevel], before: Sequence[IndexLevel], known: Known
) -> Suspects:
    levels = {row.name: row.level for row in before if is_recent(before, today[0].date)}
    return {
        row: _jumped(row.name, row.level, last, before[0])
        for row in today
        if (last := levels.get(row.name)) and not 1 / _INDEX_JUMP < row.level / last < _INDEX_JUMP
    }


def _jumped(name: str, value: float, last: float, before: PaperMark | IndexLevel) -> Reason:
    return Reason(
        "price_jumped",
        "{code} is {value:,g} after {before:,g} on {day}; check its decimal mark",
        code=name,
        value=value,
        before=last,
        day=before.date,
    )
