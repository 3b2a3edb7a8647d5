"""Growth at a share of the overnight rate, past and projected, and the growth of IPCA."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskcore.errors import NotComputable
from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import Market, missing_cdi
from riskcore.market.vna import IPCA, Vna
from riskcore.numeric import FloatArray
from riskcore.reason import Reason


def overnight_accrual(
    market: Market, start: date, end: date, share: float, series: str = "cdi"
) -> float:
    """Π (1 + daily rate · share) over the business days from `start` to before `end`.

    The daily rate is rounded at 8 decimals, as published. See `bridged` for a day that has none.
    """
    rates, _ = _overnight_rates(market, start, end, series)
    return float(np.prod(1 + np.round((1 + rates) ** (1 / 252) - 1, 8) * share))


def bridged(market: Market, start: date, end: date, series: str = "cdi") -> Reason | None:
    """One missing day takes the rate of the day before, with this doubt. Two in a row raise."""
    _, absent = _overnight_rates(market, start, end, series)
    if not absent:
        return None
    return Reason(
        "overnight_bridged",
        "{series} has no rate for {day}, so that of the day before stands in",
        series=series,
        day=absent[0],
    )


def _overnight_rates(
    market: Market, start: date, end: date, series: str
) -> tuple[FloatArray, list[date]]:
    """The rates in any order, and the days that have none of their own."""
    rates, business = market.series.get(series, NO_DATA), market.calendars.business(end)
    first, last = rates.dates.searchsorted([np.datetime64(start), np.datetime64(end)])
    published = rates.values[first:last][business.are_open(rates.dates[first:last])]
    if len(published) >= business.count(start, end):
        return published, []
    days = business.days(start, end - timedelta(1))
    absent, standing_in = sorted(set(days) - set(rates.dates[first:last].tolist())), []
    for day in absent:
        if (before := rates.on(business.shift(day, -1))) is None:
            if series == "cdi":
                raise NotComputable(missing_cdi(absent[0]))
            raise NotComputable(Reason("no_selic_to_accrue", "no Selic for {day}", day=absent[0]))
        standing_in.append(before)
    return np.append(published, standing_in), absent


class Projection(NamedTuple):
    log_growth: FloatArray
    loading: FloatArray
    """The change in `log_growth` when ln P of the same tenor rises by one."""


def projected(market: Market, row: int, business_days: ArrayLike, share: float) -> Projection:
    """G(n) = (1 + (F(n)^(1/n) − 1) · share)^n, where F is the growth on the DI curve of `row`."""
    days = np.asarray(business_days, dtype=np.float64)
    log_discount = market.curves.log_discount(row, days)
    if share == 1:
        return Projection(-log_discount, np.full_like(days, -1.0))
    daily = np.expm1(-log_discount / np.maximum(days, 1))
    return Projection(days * np.log1p(daily * share), -share * (1 + daily) / (1 + daily * share))


def ipca_growth(market: Market, start: date, day: date) -> Vna:
    """The pro-rata IPCA of `day` over that of `start`, both as they were known on `day`."""

    def growth() -> Vna:
        now = IPCA.on(market, day)
        base = market.ipca.until(day).vna(start, market.calendars.business(day))
        if start < day and base and not base.guessed:
            return Vna(now.value / float(base.value), now.doubt)
        then = IPCA.on(market, start)
        return Vna(now.value / then.value, now.doubt or then.doubt)

    return market.memo(("IPCA growth", start, day), growth)
