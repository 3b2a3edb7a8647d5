"""Growth at a share of the overnight rate, past and projected, and the growth of IPCA."""

from datetime import date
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

    The daily rate is rounded at 8 decimals, as published.
    """
    rates, business = market.series.get(series, NO_DATA), market.calendars.business(end)
    first, last = rates.dates.searchsorted([np.datetime64(start), np.datetime64(end)])
    is_open = business.are_open(rates.dates[first:last])
    if np.count_nonzero(is_open) < business.count(start, end):
        absent = next(day for day in business.days(start, end) if rates.on(day) is None)
        if series == "cdi":
            raise NotComputable(missing_cdi(absent))
        raise NotComputable(Reason("no_selic_to_accrue", "no Selic for {day}", day=absent))
    daily = np.round((1 + rates.values[first:last][is_open]) ** (1 / 252) - 1, 8)
    return float(np.prod(1 + daily * share))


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
