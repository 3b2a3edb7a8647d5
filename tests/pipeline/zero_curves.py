"""A synthetic history of zero curves and CDI."""

from datetime import date

import numpy as np

from riskcore.market.calendar import calendars
from tests.feeds.files import load
from tests.var.markets import trading_days

DAYS = trading_days(300, date(2019, 5, 28))


def load_market(platform, days):
    tenors = np.array([21, 63, 126, 189, 252, 378, 504, 756, 1260, 2520])
    rng = np.random.default_rng(8)
    level, slope = np.cumsum(rng.normal(0, 0.03, (2, len(days))), axis=1)
    rates = 10 + np.outer(level, 1 - np.exp(-tenors / 100)) + np.outer(slope + 1, tenors / 2520)
    rates += rng.normal(0, 0.005, rates.shape)
    lines = [
        f"{day},{tenor},{rate:.4f}"
        for day, curve in zip(days, rates, strict=True)
        for tenor, rate in zip(tenors, curve, strict=True)
    ]
    accruing = calendars().business(days[-1]).days(days[0], days[-1])
    cdi = "\n".join(["date,cdi", *(f"{day},10.0" for day in accruing)])
    load(platform, cdi, series="cdi", unit="percent-year")
    load(platform, "\n".join(["date,business_days,rate_pct", *lines]))
