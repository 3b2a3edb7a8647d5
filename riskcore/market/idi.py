"""The IDI index, which compounds CDI from 100,000 on the date of its base."""

import math
from datetime import date

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.rounding import daily_factors
from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import Market, missing_cdi
from riskcore.reason import Reason, all_of

BASES = {"IDI2003": date(2003, 1, 2), "IDI2009": date(2009, 1, 2)}
BASE_LEVEL = 100_000.0

# IDI2003 is 2.46 times IDI2009, so a strike within the root of that ratio of one base's forward
# cannot be nearer to the other's.
_HALFWAY = math.log(2.46) / 2


def index_on(market: Market, base: str, day: date) -> float:
    """The published index, or else CDI compounded from its last published value or its base."""

    def compound() -> float | str:
        start, level = market.series.get(base, NO_DATA).latest(day) or (BASES[base], BASE_LEVEL)
        if start > day:
            return Reason("index_not_started", "{base} starts on {start}", base=base, start=start)
        try:
            return level if start == day else level * _growth(market, start, day)
        except NotComputable as error:
            return Reason(
                "index_not_compounded",
                "{base} is not loaded for {day} and cannot be compounded: {reason}",
                base=base,
                day=day,
                reason=error.reason,
            )

    if day > market.day:
        raise NotComputable(
            Reason(
                "index_not_known",
                "{base} of {day} is not known on {today}",
                base=base,
                day=day,
                today=market.day,
            )
        )
    level = market.memo(("idi", base, day), compound)
    if isinstance(level, str):
        raise NotComputable(level)
    return level


def _growth(market: Market, start: date, end: date) -> float:
    """`Market.accrual`, without listing every day of the decades since a base date."""
    cdi, business = market.series.get("cdi", NO_DATA), market.calendars.business(end)
    if business.is_open(start) and cdi.on(start) is None:
        raise NotComputable(missing_cdi(start))
    first, last = cdi.dates.searchsorted([np.datetime64(start), np.datetime64(end)])
    if last - first != business.count(start, end):
        return market.accrual(start, end)
    return float(np.prod(daily_factors(cdi.values[first:last])))


def bases_on(market: Market, day: date) -> tuple[dict[str, float], list[str]]:
    """The level of each base that exists on `day`, and the reason for each that is unknown."""
    levels, unknown = {}, []
    for base, start in BASES.items():
        if start <= day:
            try:
                levels[base] = index_on(market, base, day)
            except NotComputable as error:
                unknown.append(error.reason)
    return levels, unknown


def base_of(present_strike: float, levels: dict[str, float], unknown: list[str]) -> str:
    """The base whose level is nearest to a discounted strike, given what `bases_on` found."""
    distances = {base: abs(math.log(present_strike / level)) for base, level in levels.items()}
    if not distances or (unknown and min(distances.values()) > _HALFWAY):
        raise NotComputable(
            all_of(unknown) or Reason("no_index_before_2003", "no IDI index existed before 2003")
        )
    return min(distances, key=distances.__getitem__)


def term(market: Market, day: date, year: int, month: int) -> tuple[int, float]:
    """Business days from `day` to a month's expiry, and the discount factor. (0, 1) once past."""
    business = market.calendars.business(day)
    days = max(business.count(day, business.following(date(year, month, 1))), 0)
    return days, float(np.exp(market.curves.log_discount(market.closes.row(day), days)))
