"""The scenario formula on synthetic markets, against values worked by hand."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from riskcore.errors import NotComputable
from riskcore.market.factors.di import DI
from riskcore.market.factors.option_volatility import SKEW, VOLATILITY
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.series import Series
from riskcore.var.engine import Engine
from riskcore.var.revaluation import Shocks
from riskcore.var.settings import CurveShift
from tests.var.bumps import dv01, shift_pnl
from tests.var.markets import LAST, book, flat_market, trading_days

DAILY = 1.00037829  # 10% a year, as published
MARKET = flat_market([0.12, 0.12])
INSTRUMENTS = ["DI1F20", "DI1F21", "LTN 2021-01-01", "NTN-F 2025-01-01", "ZERO 252"]


def shifted(market, positions, horizon, change):
    """The P&L if the horizon's forward curve rises by `change`."""
    engine = Engine(market)
    aged, elapsed = engine.aged(book(positions), horizon), engine.business_days(horizon)
    curve = {}
    for factor in aged.factors:
        if factor.family == "di":
            left = factor.business_days if factor.member else max(factor.business_days - elapsed, 0)
            curve[factor] = np.array([-change * left / 252])
    return aged.pnl(Shocks(1, curve).holding(aged.factors))[0]


def call(index, rate, days, volatility, strike=268_000):
    discount, deviation = math.exp(-rate * days / 252), volatility * math.sqrt(days / 252)
    d = math.log(index / discount / strike) / deviation + deviation / 2
    return index * norm.cdf(d) - strike * discount * norm.cdf(d - deviation)


def test_a_future_earns_cdi_if_the_forwards_come_true():
    # DI1F20 has 149 business days to run on 2019-06-03, at 12% against a CDI of 10%.
    today = 1e5 * math.exp(-0.12 * 149 / 252)
    assert shifted(MARKET, {"DI1F20": 1}, 10, 0.0) == pytest.approx(0, abs=0.005)
    expected = (today * math.exp(-0.01 * 139 / 252) - round(today, 2)) * DAILY**10
    assert shifted(MARKET, {"DI1F20": 3}, 10, 0.01) == pytest.approx(3 * expected, abs=1e-6)


def test_a_spread_over_di_is_earned_as_carry():
    marks = {parse_instrument("LTN 2020-01-01"): Series(MARKET.closes.dates, np.expm1([0.13] * 2))}
    market = flat_market([0.12, 0.12], bond_rates=marks)
    expected = 1000 * math.exp(-0.13 * 149 / 252) * DAILY**10 * math.expm1(0.01 * 10 / 252)
    assert shifted(market, {"LTN 2020-01-01": 1}, 10, 0.0) == pytest.approx(expected, rel=1e-4)


def test_a_zero_is_neither_aged_nor_carried():
    expected = 1e6 * (math.exp(-0.13) - math.exp(-0.12))
    assert shifted(MARKET, {"ZERO 252": 1e6}, 10, 0.01) == pytest.approx(expected)


def test_a_coupon_inside_the_horizon_is_cash_that_earns_cdi():
    market = flat_market([0.12], [date(2019, 6, 25)])  # 4 days to 1 July, 134 to 1 January
    # Ten trading days hold 11 days of interest: B3 closed on 9 July.
    expected = 1048.80885 * math.exp(-0.12 * 134 / 252) * DAILY**11 * math.expm1(-0.02 * 123 / 252)
    assert shifted(market, {"NTN-F 2020-01-01": 1}, 10, 0.02) == pytest.approx(expected)


def test_matured_positions_are_worth_nothing():
    matured = {"DI1F19": 5, "DI1M19": 5, "LTN 2019-04-01": 5, "IDIF19C250000": 5}
    assert shifted(MARKET, matured, 1, 0.01) == 0


@given(st.lists(st.integers(-1000, 1000), min_size=5, max_size=5), st.floats(-0.05, 0.05))
def test_a_book_is_the_sum_of_its_positions(quantities, change):
    positions = dict(zip(INSTRUMENTS, quantities, strict=True))
    parts = sum(shifted(MARKET, {name: held}, 10, change) for name, held in positions.items())
    assert shifted(MARKET, positions, 10, change) == pytest.approx(parts, abs=1e-5)


def test_an_option_is_repriced_by_black_on_the_scenario_curve():
    option, premium = parse_instrument("IDIF20C268000"), call(250_000, 0.12, 149, 0.005)
    market = flat_market([0.12], trading_days(1), premiums={LAST: {option: premium}})
    assert option.mark(market).price == pytest.approx(premium)
    aged = Engine(market).aged({option: 10.0}, 10)
    excess, rise, skew = -0.005 * 139 / 252, math.log(1.5), 0.1
    moves = {DI.at(149): excess, VOLATILITY.at(144): rise, SKEW.at(144): skew}
    shocks = Shocks(1, {factor: np.array([move]) for factor, move in moves.items()})
    index, volatility = 250_000 * DAILY**10, 0.005 * 139 / 149
    rate = (0.12 * 149 / 252 - 10 * math.log(DAILY) - excess) * 252 / 139
    distance = (math.log(268_000 / index) - rate * 139 / 252) / volatility / math.sqrt(139 / 252)
    assert -2 < distance < -0.5
    after = call(index, rate, 139, 1.5 * volatility * math.exp(skew * distance))
    assert aged.pnl(shocks)[0] == pytest.approx(10 * (after - premium * DAILY**10))


def test_an_option_that_expires_inside_the_horizon_keeps_the_risk_of_cdi():
    option, market = parse_instrument("IDIN19C250480"), flat_market([0.12], [date(2019, 6, 25)])
    market = replace(market, premiums={market.day: {option: 20.0}})
    aged = Engine(market).aged({option: 1.0}, 10)
    present_strike = 250_480 * math.exp(-0.12 * 4 / 252)
    payoffs = np.maximum(250_000 - present_strike * np.exp([-1e-4, 1e-4]), 0)
    found = aged.pnl(Shocks(2, {DI.at(4): np.array([-1e-4, 1e-4])}))
    assert found == pytest.approx((payoffs - 20) * DAILY**11)


def test_the_smile_moves_with_the_forward():
    volatilities = {268_000: 0.005, 269_000: 0.006}
    premiums = {
        parse_instrument(f"IDIF20C{strike}"): call(250_000, 0.12, 149, volatility, strike)
        for strike, volatility in volatilities.items()
    }
    market = flat_market([0.12], trading_days(1), premiums={LAST: premiums})
    rise = math.log(269 / 268) * 252 / 149  # It puts the higher strike where the lower one was.
    expected = call(250_000, 0.12 + rise, 149, 0.005, 269_000) - min(premiums.values())
    assert shifted(market, {"IDIF20C269000": 1}, 0, rise) == pytest.approx(expected)


def test_the_smile_narrows_as_the_option_ages():
    """With half the time left, volatility is halved and the standard deviation is 0.5^1.5."""
    low, high, days, left = 268_000, 269_000, 149, 75
    premiums = {
        parse_instrument(f"IDIF20C{strike}"): call(250_000, 0.12, days, volatility, strike)
        for strike, volatility in {low: 0.005, high: 0.008}.items()
    }
    market = flat_market([0.12], trading_days(1), premiums={LAST: premiums})
    index, shrink = 250_000 * DAILY ** (days - left), left / days
    knots = np.log(np.array([low, high]) / 250_000) - 0.12 * days / 252
    # The rate that puts the lower strike halfway between the narrowed smile's two points.
    rate = (math.log(low / index) - knots.mean() * shrink**1.5) * 252 / left
    excess = (0.12 * days - rate * left) / 252 - (days - left) * math.log(DAILY)
    aged = Engine(market).aged_by(book({f"IDIF20C{low}": 1}), days - left)
    shocks = Shocks(1, {DI.at(days): np.array([excess])}).holding(aged.factors)
    funded = max(premiums.values()) * DAILY ** (days - left)
    expected = call(index, rate, left, 0.0065 * shrink, low) - funded
    assert aged.pnl(shocks)[0] == pytest.approx(expected)


def test_an_option_with_no_quotes_cannot_be_valued():
    with pytest.raises(NotComputable, match="IDIF20C268000"):
        shifted(MARKET, {"IDIF20C268000": 1}, 1, 0.0)


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_dv01_by_vertex_adds_up_to_that_of_the_official_price(name):
    official = parse_instrument(name).quote(LAST, math.expm1(0.12), MARKET.business)
    by_vertex = dv01(Engine(MARKET), book({name: 1}))
    assert sum(by_vertex.values()) == pytest.approx(official.dv01, rel=3e-4)


def test_dv01_is_shared_between_the_two_nearest_vertices():
    by_vertex = dv01(Engine(MARKET), book({"ZERO 147": 1e6}))
    assert list(by_vertex) == [126, 189]
    assert by_vertex[126] / by_vertex[189] == pytest.approx(2, rel=1e-3)


def test_a_users_shift_moves_the_yearly_rate():
    shift = CurveShift(name="tilt", basis_points=(0, 200), business_days=(252, 756))
    growth = math.exp(0.12)
    found = shift_pnl(Engine(MARKET), book({"ZERO 126": 7, "ZERO 504": 1}), (shift,))
    assert found == {"tilt": pytest.approx((growth + 0.01) ** -2 - growth**-2)}
