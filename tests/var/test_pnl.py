"""Hypothetical P&L: B3's worked values on real prices, and synthetic markets."""

import math
from dataclasses import astuple
from datetime import date

import numpy as np
import pytest

from riskcore.errors import NotComputable
from riskcore.market.instruments.registry import federal_bond, parse_instrument
from riskcore.market.series import Series
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from tests.real import real_market
from tests.var.markets import CDI, book, flat_market, forecast, random_walk, trading_days

DAILY = 1.00037829  # 10% a year, as published


def period(market, start=None, end=None):
    start, end = start or market.closes.day(0), end or market.day
    return Period(Engine(market.as_of(start)), Engine(market.as_of(end)))


@pytest.mark.parametrize(
    ("contract", "start", "end", "expected"),
    [
        ("DI1F19", date(2017, 5, 17), date(2017, 5, 18), -2036.07),
        ("DI1F21", date(2019, 12, 23), date(2019, 12, 26), 29.33),
    ],
)
def test_b3s_daily_settlement(contract, start, end, expected):
    found = period(real_market(), start, end).hypothetical(book({contract: 1}))
    assert found == pytest.approx(expected, abs=0.005)


def test_the_missing_day_of_2007_is_bridged():
    bridged = period(real_market(), date(2007, 1, 23), date(2007, 1, 26))
    assert abs(bridged.hypothetical(book({"DI1F08": 1}))) < 100


def test_real_coupons_and_expiries_make_no_jump():
    turn = period(real_market(), date(2018, 12, 28), date(2019, 1, 2))
    assert abs(turn.hypothetical(book({"DI1F19": 1}))) < 0.05
    assert abs(turn.hypothetical(book({"LTN 2019-01-01": 1}))) < 0.05
    assert abs(turn.hypothetical(book({"NTN-F 2021-01-01": 1}))) < 5


@pytest.mark.parametrize("name", ["DI1N19", "LTN 2019-07-01", "NTN-F 2023-01-01", "DI1F21"])
def test_nothing_is_earned_on_a_curve_at_cdi_through_coupons_and_expiries(name):
    market = flat_market([math.log1p(CDI)] * 11, trading_days(11, date(2019, 7, 10)))
    assert period(market).hypothetical(book({name: 1})) == pytest.approx(0, abs=0.02)


def test_an_option_pays_off_on_the_index_at_expiry():
    days, option = trading_days(4, date(2019, 7, 2)), parse_instrument("IDIN19C250000")
    market = flat_market([math.log1p(CDI)] * 4, days, premiums={days[0]: {option: 200.0}})
    expected = (250_000 * DAILY**2 - 250_000) * DAILY - 200 * DAILY**3
    assert period(market).hypothetical({option: 1.0}) == pytest.approx(expected, abs=1e-4)


def test_no_pnl_across_a_gap_or_without_cdi():
    days = trading_days(4)
    with pytest.raises(NotComputable, match="missing"):
        period(flat_market([0.1, 0.2], days[::3])).hypothetical(book({"ZERO 252": 1}))
    no_cdi = period(flat_market([0.1, 0.2], series={}))
    assert no_cdi.hypothetical(book({"ZERO 252": 1})) == pytest.approx(
        np.diff(np.exp([-0.1, -0.2]))[0]
    )
    with pytest.raises(NotComputable, match="no CDI for 2019-05-31"):
        no_cdi.hypothetical(book({"DI1F21": 1}))


def test_a_parallel_move_and_a_wider_spread_are_told_apart():
    bond, dates = federal_bond("LTN", date(2021, 1, 1)), np.array(trading_days(2), "datetime64[D]")
    marks = {bond: Series(dates, np.expm1([0.121, 0.134]))}
    day = period(flat_market([0.12, 0.13], bond_rates=marks))
    split, price = day.split({bond: 1.0}), lambda rate: 1000 * math.exp(-rate * 400 / 252)
    assert split.carry == pytest.approx(
        price(0.121) * (1 - math.exp(-0.121 / 252) * DAILY), abs=1e-4
    )
    assert split.level == pytest.approx(price(0.131) - price(0.121))
    assert split.spread == pytest.approx(price(0.134) - price(0.131))
    assert (split.slope, split.curvature, split.rest) == pytest.approx((0, 0, 0), abs=1e-4)
    assert day.risk_theoretical({bond: 1.0}) == pytest.approx(
        day.hypothetical({bond: 1.0}), abs=1e-4
    )


def test_the_three_shapes_explain_a_real_crisis():
    day, held = period(real_market(), date(2017, 5, 17), date(2017, 5, 18)), book({"DI1F21": 1})
    split = day.split(held)
    assert sum(astuple(split)) == pytest.approx(day.hypothetical(held))
    assert split.level < split.slope < 0
    assert abs(split.rest) < 0.05 * abs(split.level)


@pytest.mark.parametrize("model", ["hs125", "hs250", "fhs"])
@pytest.mark.parametrize("name", ["DI1M19", "LTN 2019-06-03"])
def test_rounding_makes_no_exception_of_a_book_that_expires_tomorrow(model, name):
    market = flat_market(random_walk(300), cdi=0.064)
    eve = market.closes.day(-2)
    for quantity in (-1000, -37, -3, 7, 59, 1000):
        found = forecast(market.as_of(eve), model, {name: quantity}).estimate(0.99)
        assert -period(market, eve).hypothetical(book({name: quantity})) == found.var
