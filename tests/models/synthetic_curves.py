"""Synthetic markets whose curves come from a known model."""

from datetime import date

import numpy as np

from benchmarks.simulated_market import simulate_states, true_model
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.snapshot import Market

TENORS = np.array([1, 21, 42, 63, 84, 126, 189, 252, 378, 504, 756, 1260])
LAST = date(2019, 6, 14)


def panel(name, count):
    """Trading days up to LAST, and their continuous yields at TENORS."""
    trading, rng, model = calendars().trading(LAST), np.random.default_rng(11), true_model(name)
    yields = model.yields(simulate_states(model, count, rng), TENORS)
    noisy = ~np.isin(TENORS, (1, 126, 252) if name == "cir" else (21, 63, 252))
    yields += noisy * rng.normal(0, 2e-4, yields.shape)
    return trading.days(trading.shift(LAST, 1 - count), LAST), yields


def market_of(days, yields, keep=True):
    """`keep` says which of the days × TENORS knots exist."""
    keep = np.broadcast_to(keep, yields.shape)
    rows, columns = np.nonzero(keep)
    dates, prices = np.array(days, dtype="datetime64[D]"), np.exp(-yields * TENORS / 252)
    curves = Curves.from_knots(dates[rows], TENORS[columns], prices[keep], calendars())
    return Market(calendars(), curves.closes, curves)
