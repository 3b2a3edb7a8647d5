"""The official model on hedged books."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import option_var
from benchmarks.history import real_option_market
from riskcore.market.instruments.di1 import DI1
from riskcore.market.instruments.registry import parse_instrument
from riskcore.synthetic.simulation import END, simulate
from riskcore.var.book import net
from riskcore.var.engine import Engine, Request, build_model
from tests.real import shared
from tests.var import bumps
from tests.var.markets import forecast


@cache
def synthetic_market():
    return simulate(400).market


def an_option(market, choice):
    quoted = [
        option for option in market.premiums[market.day] if option.days_to_expiry(market) > 15
    ]
    option = quoted[choice % len(quoted)]
    return {option: -1000.0}, DI1(option.year, option.month)


def a_bond(market, choice):
    year = 2027 + choice % 2
    return {parse_instrument(f"LTN {year}-01-01"): 100_000.0}, DI1(year, 1)


def a_curve_trade(market, choice):
    return {DI1(2027 + choice % 3, 1): 1000.0}, DI1(2030, 1)


@pytest.mark.parametrize("position", [an_option, a_bond, a_curve_trade])
@pytest.mark.parametrize("with_history", [True, False])
@settings(max_examples=8)
@given(row=st.integers(250, 399), choice=st.integers(0, 1000), horizon=st.sampled_from([1, 10]))
def test_var_changes_smoothly_as_a_hedge_passes_the_neutral_point(
    position, with_history, row, choice, horizon
):
    """No step in the hedge moves the VaR by much more than the VaR of that step alone."""
    market = synthetic_market().as_of(synthetic_market().closes.day(row))
    if not with_history:  # The neutral book then has no first-order P&L at all.
        today = {market.day: market.premiums[market.day]}
        market = replace(market, premiums=today, bond_rates={}, _memo={})
    engine, (held, hedge) = Engine(market), position(market, choice)
    model = build_model(Request("fhs", engine))

    def var(positions):
        return model(net(positions.items()), horizon).estimate(0.99).var

    def rate_risk(positions):
        deltas = bumps.deltas(engine.aged(positions, horizon)).items()
        return sum(delta * f.business_days for f, delta in deltas if f.family == "di")

    neutral = -rate_risk(held) / rate_risk({hedge: 1.0})
    for width in (0.5, 0.02, 0.0005):
        sizes = neutral * np.linspace(1 - width, 1 + width, 11)
        figures = [var(held | {hedge: size}) for size in sizes]
        step = max(var({hedge: side * (sizes[1] - sizes[0])}) for side in (1, -1))
        assert np.abs(np.diff(figures)).max() <= 2 * step


def test_ten_contracts_barely_move_the_var_of_a_real_hedged_option():
    shared("market")
    market = real_option_market().as_of(date(2015, 1, 2))
    hedged, ten_fewer, naked = (
        forecast(market, "fhs", {"IDIJ15C179600": -10_000, "DI1J15": hedge}).estimate(0.99).var
        for hedge in (-9170, -9160, 0)
    )
    assert hedged == pytest.approx(ten_fewer, rel=0.05)
    assert max(hedged, ten_fewer) < naked


def test_the_demos_option_book_is_seldom_breached():
    breached, days = option_var.breaches(END)
    assert days > 600
    assert 0 < breached <= 0.015 * days


def test_the_volatility_factors_explain_real_options():
    shared("market")
    share, options = option_var.explained_share()
    assert options > 500
    assert share >= 0.95
