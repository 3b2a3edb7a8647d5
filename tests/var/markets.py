"""Small synthetic markets whose moves are known."""

from dataclasses import replace
from datetime import date

import numpy as np

from riskcore.market.calendar import calendars
from riskcore.market.copom import meetings
from riskcore.market.curve import Curves
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.var.book import net
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.settings import VarSettings

CDI = 0.10
LAST = date(2019, 6, 3)


def book(positions):
    return net((parse_instrument(name), quantity) for name, quantity in positions.items())


def trading_days(count, last=LAST):
    trading = calendars().trading(last)
    return trading.days(trading.shift(last, 1 - count), last)


def flat_market(yields, days=None, cdi=CDI, **fields):
    """CDI at one day, then one continuously compounded yield a day from 2 business days on."""
    days = days or trading_days(len(yields))
    dates, tenors = np.array(days, dtype="datetime64[D]"), np.array([1, 2, 5040])
    logs = -np.outer(yields, tenors) / 252
    logs[:, 0] = -np.log1p(cdi) / 252
    curves = Curves.from_knots(
        dates.repeat(3), np.tile(tenors, len(days)), np.exp(logs).ravel(), calendars()
    )
    accruing = np.array(calendars().business(days[-1]).days(days[0], days[-1]), "datetime64[D]")
    series = {
        "cdi": Series(accruing, np.full(len(accruing), cdi)),
        "IDI2009": Series(accruing, 250_000 * (1 + cdi) ** (np.arange(len(accruing)) / 252)),
    }
    market = Market(calendars(), curves.closes, curves, series, meetings=meetings(calendars()))
    return replace(market, **fields).as_of(days[-1])


def random_walk(count, seed=1, daily=5e-4):
    return 0.12 + np.cumsum(np.random.default_rng(seed).normal(0, daily, count))


def forecast(market, model, positions, horizon=1, fit=None, **settings):
    held = book(positions)
    engine = Engine(market, VarSettings(**settings))
    return build_model(Request(model, engine, fit))(held, horizon)
