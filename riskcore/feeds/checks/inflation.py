"""Checks of IPCA, whose "day" is a month, and of its projections."""

from collections.abc import Sequence
from datetime import date

from riskcore.feeds.checks.known import Known, Suspects
from riskcore.feeds.dates import months_between
from riskcore.feeds.rows import IpcaIndex, IpcaProjection
from riskcore.market.ipca import BASE_INDEX
from riskcore.reason import Reason

_MONTHLY = (0.98, 1.04)
"""Since 1995 a month's inflation has run from -0.7% to 3.0%."""
_BASE_MONTH = date(2000, 6, 1)
_YEARLY_SINCE_BASE, _MARGIN = (1.02, 1.12), 1.1
_PROJECTION_STEP = 0.02
_RECENT_DAYS = 62


def check_ipca(today: Sequence[IpcaIndex], before: Sequence[IpcaIndex], _: Known) -> Suspects:
    (row,) = today
    years = months_between(_BASE_MONTH, row.month) / 12
    low, high = sorted(float(BASE_INDEX) * growth**years for growth in _YEARLY_SINCE_BASE)
    if not low / _MARGIN <= row.level <= high * _MARGIN:
        reason = Reason(
            "ipca_base",
            "{level:,.2f} cannot be the IPCA of {month} with December 1993 as 100",
            level=row.level,
            month=f"{row.month:%Y-%m}",
        )
        return {row: reason}
    for last in before:
        growth = (row.level / last.level) ** (1 / months_between(last.month, row.month))
        if not _MONTHLY[0] <= growth <= _MONTHLY[1]:
            reason = Reason(
                "ipca_jumped",
                "IPCA is {level:,.2f} after {before:,.2f} in {month}, or {change:.2%} a month",
                level=row.level,
                before=last.level,
                month=f"{last.month:%Y-%m}",
                change=growth - 1,
            )
            return {row: reason}
    return {}


def check_projections(
    today: Sequence[IpcaProjection], before: Sequence[IpcaProjection], _: Known
) -> Suspects:
    if not before or (today[0].date - before[0].date).days > _RECENT_DAYS:
        return {}
    last = max(before)
    return {
        row: Reason(
            "projection_jumped",
            "IPCA is projected at {value:.2%} after {before:.2%} on {day}; check its unit",
            value=row.projection,
            before=last.projection,
            day=last.date,
        )
        for row in today
        if abs(row.projection - last.projection) > _PROJECTION_STEP
    }
