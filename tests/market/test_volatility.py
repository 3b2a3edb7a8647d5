import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import history
from riskcore.errors import NotComputable
from riskcore.market.black import black_price, implied_volatility
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.market.volatility import (
    atm_history,
    atm_volatility,
    implied_quotes,
    index_level,
    mark_volatility,
)
from tests.real import real_market

REAL_DAY = date(2015, 1, 2)
DAY = date(2024, 3, 4)
RATE = 0.1
BUSINESS = calendars().business(DAY)


def test_black_price_matches_haug():
    """Haug (2007), section 1.1.3: F = K = 19, nine months, 10%, 28%."""
    prices = black_price(19, 19, 0.28, 0.75, math.exp(-0.075), [True, False])
    assert prices == pytest.approx([1.7011, 1.7011], abs=5e-5)


def test_black_price_without_volatility_or_time_is_the_discounted_payoff():
    prices = black_price(100, [90, 100, 110], [[0.0], [0.2]], [[1.0], [0.0]], 0.5, True)
    assert prices.tolist() == [[5, 0, 0], [5, 0, 0]]


@given(st.floats(-5, 0.3), st.floats(-5, 5), st.integers(1, 1260), st.booleans())
def test_implied_volatility_inverts_the_price(exponent, deviations, days, is_call):
    volatility, years = 10**exponent, days / 252
    strike = 1e5 * math.exp(deviations * volatility * math.sqrt(years))
    price = black_price(1e5, strike, volatility, years, 0.9, is_call)
    found = implied_volatility(price, 1e5, strike, years, 0.9, is_call)
    assert found == pytest.approx(volatility, rel=1e-6)


@pytest.mark.parametrize(
    ("price", "years", "message"),
    [(10, 1, "intrinsic"), (100, 1, "so high"), (12, 0, "no time"), (math.nan, 1, "intrinsic")],
)
def test_a_price_outside_the_bounds_has_no_volatility(price, years, message):
    with pytest.raises(NotComputable, match=message):
        implied_volatility(price, 100, 90, years, 1, True)


def real_day(with_index=True):
    market = real_market()
    quotes, index = history.read("idi_options_2015-01-02.csv"), history.read("idi_index.csv")
    published = {
        base: Series(history.dates_of(rows), rows["value"].to_numpy())
        for base, rows in index.groupby("index")
    }
    premiums = dict(zip(map(parse_instrument, quotes["ticker"]), quotes["premium"], strict=True))
    series = {**market.series, **(published if with_index else {})}
    return replace(market, series=series, premiums={REAL_DAY: premiums}, _memo={}).as_of(REAL_DAY)


def test_real_implied_volatilities():
    found = {str(quote.option): quote for quote in implied_quotes(real_day(), REAL_DAY)}
    expected = {
        "IDIF16C196200": 0.00874048,
        "IDIN15C184900": 0.00325646,
        "IDIJ15C179600": 0.00106756,
        "IDIJ15P179600": 0.00106762,
    }
    assert {name: found[name].volatility for name in expected} == pytest.approx(expected, abs=5e-9)
    assert len(found) == 77
    assert all((quote.volatility is None) != (quote.reason is None) for quote in found.values())
    assert "floor" in found["IDIJ15P178500"].reason
    assert "rounding" in found["IDIJ15C178800"].reason
    assert "no time" in found["IDIF15C174600"].reason


def test_real_volatility_grows_faster_than_time():
    market = real_day()
    short, middle, long = (atm_volatility(market, REAL_DAY, days) for days in (61, 95, 122))
    assert long == pytest.approx(0.00325646, abs=5e-9)
    assert short / 61 < middle / 95 < long / 122


def test_real_marks_give_back_the_premiums():
    market = real_day()
    for q in implied_quotes(market, REAL_DAY):
        volatility, years = mark_volatility(market, q.option), q.business_days / 252
        strike, is_call = q.option.strike, q.option.is_call
        price = black_price(q.forward, strike, volatility, years, q.discount, is_call)
        assert price == pytest.approx(q.premium, abs=1e-6 if q.volatility else 0.04)


@pytest.mark.parametrize(("strike", "published"), [(196_200, 174_685.75), (483_000, 430_212.28)])
def test_a_strike_finds_its_base_and_cdi_compounds_to_it(strike, published):
    option = IdiOption(2016, 1, True, strike)
    assert index_level(real_day(), option) == published
    assert index_level(real_day(with_index=False), option) == pytest.approx(published, rel=1.5e-6)


def synthetic(volatility, months=(5, 7, 10), deviations=(-1.5, -0.4, 0.7, 1.5), later=0):
    """A flat curve from DAY for `later` more days, with the index and premiums on DAY only."""
    dates = np.array(BUSINESS.days(DAY, BUSINESS.shift(DAY, later)), dtype="datetime64[D]")
    ones = np.ones(len(dates))
    curves = Curves.from_knots(dates, 252 * ones.astype(int), ones / (1 + RATE), calendars())
    premiums = {}
    for month in months:
        years = days_to(month) / 252
        discount = (1 + RATE) ** -years
        for deviation in deviations:
            moneyness = deviation * volatility(years, 0) * math.sqrt(years)
            strike = 4e5 / discount * math.exp(moneyness)
            for is_call in (True, False):
                level = volatility(years, moneyness)
                price = black_price(4e5 / discount, strike, level, years, discount, is_call)
                premiums[IdiOption(2024, month, is_call, strike)] = max(float(price), 0.01)
    series = {"cdi": Series(dates, RATE * ones), "IDI2009": Series(dates[:1], np.array([4e5]))}
    return Market(calendars(), curves.closes, curves, series, premiums={DAY: premiums})


def days_to(month):
    return BUSINESS.count(DAY, date(2024, month, 1))


@given(st.floats(0.2, 1.9), st.integers(25, 280), st.floats(-0.2, 0.2))
def test_a_power_law_with_a_linear_skew_is_recovered(power, days, skew):
    market = synthetic(lambda years, moneyness: 0.01 * years**power + skew * moneyness)
    assert atm_volatility(market, DAY, days) == pytest.approx(0.01 * (days / 252) ** power)


def test_one_expiry_scales_with_time_but_not_far():
    market = synthetic(lambda *_: 0.003, months=[7])
    assert atm_volatility(market, DAY, 95) == pytest.approx(0.003 * 95 / days_to(7))
    with pytest.raises(NotComputable, match="too far from 252"):
        atm_volatility(market, DAY, 252)


def test_the_wings_do_not_speak_for_the_money():
    market = synthetic(lambda *_: 0.003, deviations=(-9, -2.5, 2.5, 9))
    with pytest.raises(NotComputable, match="near the money"):
        atm_volatility(market, DAY, 95)
    assert len(atm_history(market, 95)) == 0


def test_a_strike_on_a_base_that_is_not_loaded_is_named():
    with pytest.raises(NotComputable, match=r"IDI2003 is not loaded.*no CDI for 2003-01-02"):
        index_level(synthetic(lambda *_: 0.003), IdiOption(2024, 7, True, 1_020_000))


def test_premiums_without_an_index_say_so():
    market = replace(synthetic(lambda *_: 0.003), series={})
    with pytest.raises(NotComputable, match="IDI2009 is not loaded"):
        atm_volatility(market, DAY, 95)


def test_marks_fall_back_on_the_smile_then_the_money_then_earlier_days():
    market = synthetic(lambda years, moneyness: 0.01 * years + 0.1 * moneyness, later=22)
    years = days_to(7) / 252
    unquoted = IdiOption(2024, 7, True, 4e5 * (1 + RATE) ** years * math.exp(0.001))
    assert mark_volatility(market.as_of(DAY), unquoted) == pytest.approx(0.01 * years + 1e-4)
    other_month = IdiOption(2024, 9, False, 420_000)
    assert mark_volatility(market.as_of(DAY), other_month) == pytest.approx(0.01 * days_to(9) / 252)

    week_later = market.as_of(BUSINESS.shift(DAY, 5))
    assert index_level(week_later, unquoted) == pytest.approx(4e5 * 1.00037829**5)
    rolled = (0.01 * years + 1e-4) * (days_to(7) - 5) / days_to(7)
    assert mark_volatility(week_later, unquoted) == pytest.approx(rolled)
    with pytest.raises(NotComputable, match="no IDI quote with time value"):
        mark_volatility(market, unquoted)
    assert mark_volatility(market, IdiOption(2024, 4, True, 403_000)) == 0


def test_history_holds_only_days_with_quotes_known_by_then():
    market = synthetic(lambda years, _: 0.01 * years, later=2)
    second = BUSINESS.shift(DAY, 1)
    market = replace(market, premiums={DAY: market.premiums[DAY], second: market.premiums[DAY]})
    assert atm_history(market, 95).dates.tolist() == [DAY, second]
    early = atm_history(market.as_of(DAY), 95)
    assert early.dates.tolist() == [DAY]
    assert early.values == pytest.approx([0.01 * 95 / 252])
    with pytest.raises(NotComputable, match="no IDI option quotes"):
        atm_volatility(market.as_of(DAY), second, 95)
