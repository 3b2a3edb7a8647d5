"""Synthetic markets and matrices for the credit tests."""

from datetime import date

import numpy as np

from riskcore.credit.matrices import normalise
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.series import Series
from riskcore.market.snapshot import Market

FIRST, LAST = date(2021, 1, 4), date(2023, 4, 28)
TENORS = np.array([21, 63, 252, 756, 1260])
VOLATILITY = {"brl_usd": 0.14, "oil": 0.33, "gold": 0.15, "ibovespa": 0.25, "sp500": 0.17}
LEVEL = {"brl_usd": 5, "oil": 80, "gold": 1800, "ibovespa": 100_000, "sp500": 4000}
MATRIX = normalise(
    ("A", "B", "C", "D"),
    12,
    np.array([[90, 7, 2, 1], [9, 78, 9, 4], [2, 12, 66, 20]], dtype=float),
    counts=False,
)


def history(first=FIRST, last=LAST):
    """Trading days, their zero rates at `TENORS`, and the series, correlated by 0.4."""
    rng = np.random.default_rng(7)
    days = np.array(calendars().trading(last).days(first, last), "datetime64[D]")
    rates = 0.11 + np.cumsum(rng.normal(0, 3e-4, len(days)))[:, None] + 0.01 * TENORS / 1260
    span = np.arange(days[0], days[-1] + 1)
    weekdays = span[np.is_busday(span)]
    common = rng.standard_normal(len(weekdays))
    series = {"us_rate": Series(weekdays, 0.03 + np.cumsum(rng.normal(0, 1e-4, len(weekdays))))}
    for name, volatility in VOLATILITY.items():
        shocks = np.sqrt(0.4) * common + np.sqrt(0.6) * rng.standard_normal(len(weekdays))
        levels = LEVEL[name] * np.exp(np.cumsum(shocks * volatility / np.sqrt(261)))
        quoted = np.isin(weekdays, days) if name == "ibovespa" else rng.random(len(levels)) > 0.04
        series[name] = Series(weekdays[quoted], levels[quoted])
    return days, rates, series


def market(first=FIRST, last=LAST):
    days, rates, series = history(first, last)
    curves = Curves.from_knots(
        np.repeat(days, len(TENORS)),
        np.tile(TENORS, len(days)),
        ((1 + rates) ** (-TENORS / 252)).ravel(),
        calendars(),
    )
    return Market(calendars(), curves.closes, curves, series)
