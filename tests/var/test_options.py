"""The volatility factors on quotes whose change is known, and options up to their expiry."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from riskcore.market.black import black_price
from riskcore.market.factors.option_volatility import SKEW, VOLATILITY
from riskcore.market.instruments.di1 import DI1
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from tests.var.markets import flat_market, forecast, random_walk, trading_days

EXPIRY = date(2019, 10, 1)


def quoted(market, distances, volatilities):
    """Premiums at so many deviations from the forward, for a volatility of 0.004 at 100 days."""
    left = market.business.count(market.day, EXPIRY)
    discount, usual = market.discount(left), 0.004 * left / 100
    forward, premiums = market.series["IDI2009"].on(market.day) / discount, {}
    for distance, multiple in zip(distances, volatilities, strict=True):
        strike = round(forward * math.exp(distance * usual * math.sqrt(left / 252)), 2)
        price = black_price(forward, strike, usual * multiple, left / 252, discount, distance > 0)
        premiums[IdiOption(2019, 10, distance > 0, strike)] = float(price)
    return premiums


def level_and_skew(distances, log_changes):
    """From a flat smile on one day to these changes on the next."""
    market = flat_market([0.12] * 2)
    eve = market.as_of(market.closes.day(0))
    premiums = {
        eve.day: quoted(eve, distances, np.ones(len(distances))),
        market.day: quoted(market, distances, np.exp(log_changes)),
    }
    history = Engine(flat_market([0.12] * 2, premiums=premiums)).history(1)
    return [history.moves(family.at(80)).item() for family in (VOLATILITY, SKEW)]


def test_level_and_skew_are_a_regression_weighted_by_squared_vega():
    distances = np.array([-1.0, -0.2, 0.5, 1.0, 1.8])
    changes = 0.1 - 0.05 * distances + np.array([0, 0.01, -0.01, 0, 0.08])
    skew, level = np.polyfit(distances, changes, 1, w=np.exp(-(distances**2) / 2))
    # The skew is damped a little towards zero.
    assert level_and_skew(distances, changes) == pytest.approx([level, skew], abs=0.0025)


def test_strikes_close_together_show_no_skew():
    assert level_and_skew([0.01, 0.03], [0.09, 0.11]) == pytest.approx([0.1, 0], abs=0.01)


def near_expiry(days_left):
    """A market whose curve moves and whose volatility does not, and a call at the forward."""
    days = trading_days(260 + days_left, EXPIRY)
    whole = flat_market(random_walk(len(days), daily=2e-3) - 0.025, days)
    market = whole.as_of(days[259])
    premiums = {market.day: quoted(market, [1e-6], [5])}
    (call,) = premiums[market.day]
    return replace(whole, premiums=premiums, _memo={}), market.day, call


@pytest.mark.parametrize("model", ["fhs", "hs250"])
@pytest.mark.parametrize("days_left", [2, 7, 10, 11, 30])
def test_a_bought_option_risks_its_premium_and_parity_risks_nothing(model, days_left):
    whole, day, call = near_expiry(days_left)
    market, put = whole.as_of(day), replace(call, is_call=False)
    funded = call.mark(market).price * market.cdi_factor**10
    assert 0 < forecast(market, model, {str(call): 1}, 10).estimate(0.99).var <= funded + 1e-6
    parity = {str(call): 1, str(put): -1, str(DI1(2019, 10)): call.strike / 100_000}
    assert forecast(market, model, parity, 10).pnl == pytest.approx(0, abs=0.02)


def test_the_scenario_of_an_expiring_option_is_what_it_then_paid():
    whole, day, call = near_expiry(10)
    start, end = Engine(whole.as_of(day)), Engine(whole)
    straddle = {call: 1.0, replace(call, is_call=False): 1.0}
    aged = start.aged(straddle, 10)
    (scenario,) = aged.pnl(end.history(10).last(1).shocks(aged))
    assert abs(scenario - aged.carry) > 1
    assert scenario == pytest.approx(Period(start, end).hypothetical(straddle), abs=0.02)
