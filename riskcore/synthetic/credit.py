"""Synthetic credit inputs: the six market factors, a matrix, a loan book and realised defaults."""

from datetime import date, timedelta

import numpy as np

from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import derive_seed
from riskcore.synthetic.economy import Economy, wander

RATINGS = ("AA", "A", "BBB", "BB", "B", "C", "D")
TRANSITIONS = (
    (0.905, 0.072, 0.014, 0.005, 0.002, 0.001, 0.001),
    (0.041, 0.862, 0.071, 0.016, 0.005, 0.002, 0.003),
    (0.006, 0.063, 0.818, 0.079, 0.019, 0.006, 0.009),
    (0.002, 0.011, 0.083, 0.764, 0.092, 0.022, 0.026),
    (0.001, 0.004, 0.017, 0.098, 0.707, 0.099, 0.074),
    (0.000, 0.002, 0.008, 0.027, 0.131, 0.598, 0.234),
    (0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 1.000),
)
"""One-year probabilities, invented."""
LOAN_BOOK = "synthetic_loans"
SCALE = "synthetic_ratings"
DEFAULTS_HEADER = "date,scale,months,rating,obligors,defaults"

# First level, yearly drift and volatility, and correlation with a rise in Brazilian rates.
_PRICES = {
    "ibovespa": (105_000.0, 0.10, 0.21, -0.55),
    "brl_usd": (5.2, 0.02, 0.13, 0.5),
    "sp500": (4_500.0, 0.08, 0.16, -0.3),
    "oil": (78.0, 0.02, 0.32, -0.15),
    "gold": (1_800.0, 0.06, 0.14, 0.05),
}
_OBLIGORS = (1000, 2400, 3000, 2100, 1100, 400)
_STALENESS = 1.2
"""How many more default than the matrix says, so that re-anchoring has something to find."""
_CRISIS_MOVE = 0.35
_FOREIGN_HOLIDAYS = ((1, 1), (7, 4), (12, 25))


def factor_series(economy: Economy, rng: np.random.Generator) -> dict[str, Series]:
    """Prices that share the rates' turbulence. All but Ibovespa follow a foreign calendar."""
    span = np.arange(economy.dates[0], economy.dates[-1] + 1)
    dates = span[np.is_busday(span)]
    rows = economy.dates.searchsorted(dates, "right") - 1
    local = economy.dates[rows] == dates
    foreign = np.array([(day.month, day.day) not in _FOREIGN_HOLIDAYS for day in dates.tolist()])
    series = {}
    for name, (first, drift, volatility, correlation) in _PRICES.items():
        own = rng.standard_normal(len(dates)) * np.exp(wander(rng, len(dates), 0.25, 0.98))
        own *= np.sqrt((1 + economy.variance[rows]) / 2 * (1 - correlation**2))
        shocks = correlation * economy.shock[rows] * local + own
        levels = first * np.exp(np.cumsum(drift / 252 + volatility * shocks / np.sqrt(252)))
        levels *= np.exp(_CRISIS_MOVE * correlation * economy.stress[rows])
        kept = local if name == "ibovespa" else foreign
        series[name] = Series(dates[kept], levels[kept].round(4 if name == "brl_usd" else 2))
    us_rate = 0.04 * np.exp(wander(rng, len(dates), 0.2, 0.999) - 0.08 * economy.stress[rows])
    return {**series, "us_rate": Series(dates[foreign], us_rate[foreign].round(4))}


def loans(rng: np.random.Generator, count: int = 200) -> list[tuple[str, float, float]]:
    """Rating, exposure and loss given default."""
    ratings = rng.choice(RATINGS[:-1], count, p=(0.1, 0.24, 0.3, 0.21, 0.11, 0.04)).tolist()
    exposures = np.round(rng.lognormal(np.log(2e6), 0.8, count), 2).tolist()
    losses = rng.choice((0.25, 0.45, 0.6, 0.75), count).tolist()
    return list(zip(ratings, exposures, losses, strict=True))


def realised_defaults(market: Market) -> list[tuple[date, *tuple[object, ...]]]:
    """Lines under `DEFAULTS_HEADER`: the twelve months to each quarter's end.

    The first period starts after a year of market history, which the models need. Defaults rise
    when the index spends a period below its mean of the year before.
    """
    rng = np.random.default_rng(derive_seed(market.day, "synthetic", "defaults"))
    index, hazards = market.series["ibovespa"], -np.log1p(-np.array(TRANSITIONS)[:-1, -1])
    months = np.arange(index.dates[0], np.datetime64(market.day) + 2).astype("datetime64[M]")
    firsts = [month.item() for month in np.unique(months)[25:]]
    lines: list[tuple[date, *tuple[object, ...]]] = []
    for end in (first - timedelta(1) for first in firsts if first.month % 3 == 1):
        levels = index.until(end).values
        strain = _STALENESS * levels[-504:-252].mean() / levels[-252:].mean()
        defaults = rng.binomial(_OBLIGORS, -np.expm1(-strain * hazards))
        for rating, obligors, count in zip(RATINGS, _OBLIGORS, defaults, strict=False):
            lines.append((end, SCALE, 12, rating, obligors, count))
    return lines
