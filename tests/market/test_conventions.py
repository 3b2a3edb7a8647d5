"""Worked values published by B3, ANBIMA and the Treasury."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore.errors import NotComputable, RiskcoreError
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.holidays import Holiday
from riskcore.market.instruments.registry import parse_instrument
from tests.real import real_market, shared

D = date.fromisoformat


def priced(name, day, percent, known_on=None):
    business = calendars().business(D(known_on or day))
    return parse_instrument(name).quote(D(day), percent / 100, business)


@pytest.mark.parametrize(
    ("name", "day", "percent", "days", "price"),
    [
        ("DI1F27", "2025-02-03", 14.875, 479, 76828.74),
        ("DI1F33", "2023-02-02", 13.067, 2491, 29701.55),
        ("LTN 2010-07-01", "2008-05-21", 14.36, 532, 753.315323),
        ("NTN-F 2014-01-01", "2008-05-21", 13.66, 1415, 903.075616),
        ("LTN 2030-01-01", "2024-07-05", 12.145, 1374, 535.279902),
    ],
)
def test_official_prices(name, day, percent, days, price):
    result = priced(name, day, percent)
    assert (result.business_days, result.price) == (days, price)


def test_todays_calendar_would_rewrite_history():
    assert priced("DI1F33", "2023-02-02", 13.067, known_on="2025-01-02").price == 29803.05


def test_dv01_is_the_loss_for_one_basis_point():
    low, high = (
        priced("NTN-F 2014-01-01", "2008-05-21", 13.66),
        priced("NTN-F 2014-01-01", "2008-05-21", 13.67),
    )
    assert low.dv01 == pytest.approx(low.price - high.price, abs=2e-6)


def test_bond_rate_inverts_the_price():
    day = D("2008-05-21")
    bond = parse_instrument("NTN-F 2014-01-01")
    assert bond.rate_at(day, 903.075616, calendars().business(day)) == pytest.approx(0.1366)


def test_anbima_prices_of_2026_02_06():
    lines = shared("market/publishers/anbima/ms260206.txt").read_text("latin-1").splitlines()
    rows = [line.split("@") for line in lines if line.startswith(("LTN", "NTN-F"))]
    assert len(rows) == 19
    for row in rows:
        rate, price = (float(text.replace(",", ".")) for text in row[7:9])
        assert priced(f"{row[0]} {D(row[4])}", "2026-02-06", rate).price == price


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        ("2023-02-17", "2023-02-23", 2),
        ("2022-09-01", "2022-10-01", 21),
        ("2024-12-23", "2024-12-26", 2),
    ],
)
def test_business_day_counts(start, end, days):
    assert calendars().business(D(start)).count(D(start), D(end)) == days


def test_one_trading_day_can_span_two_accruals():
    assert calendars().trading(D("2024-12-23")).shift(D("2024-12-23"), 1) == D("2024-12-26")


def test_added_holiday_counts_only_once_known():
    added = calendars((Holiday(D("2031-06-02"), known_from=D("2030-09-16")),))
    assert added.business(D("2030-09-13")).is_open(D("2031-06-02"))
    assert not added.business(D("2030-09-16")).is_open(D("2031-06-02"))
    assert not added.trading(D("2030-09-16")).is_open(D("2031-06-02"))


def test_calendars_equal_the_published_lists():
    anbima = pd.read_csv(shared("reference/holidays_anbima.csv"))
    b3 = pd.read_csv(shared("reference/holidays_b3.csv"))
    for calendar, listed in [
        (calendars().business(D("2023-12-22")), anbima.date[anbima.in_list_before_2023_12_26 == 1]),
        (calendars().business(D("2023-12-26")), anbima.date[anbima.in_current_list == 1]),
        (calendars().trading(D("2026-01-02")), b3.date),
    ]:
        weekdays = pd.bdate_range(listed.min(), listed.max()).date
        expected = sorted(set(weekdays) - set(map(D, listed)))
        assert calendar.days(weekdays[0], weekdays[-1]) == expected


@pytest.mark.parametrize("name", ["DI1F27", "LTN 2030-01-01", "IDIF27C531000", "ZERO 252"])
def test_names_survive_any_case_and_spacing(name):
    assert str(parse_instrument(f" {name.lower()} ")) == name


@pytest.mark.parametrize("name", ["DI1F2", "LTN 2030-02-30", "NTN-F 2030-03-01", "ZERO 0", "PETR4"])
def test_bad_names_are_quoted(name):
    with pytest.raises(RiskcoreError, match=name):
        parse_instrument(name)


def curves_of(days, tenors, rates, interpolation="flat_forward"):
    dates = np.repeat(np.array(days, "datetime64[D]"), len(tenors))
    factors = (1 + np.array(rates)) ** (-np.array(tenors) / 252)
    return Curves.from_knots(
        dates, np.tile(tenors, len(days)), np.tile(factors, len(days)), calendars(), interpolation
    )


@pytest.mark.parametrize("interpolation", ["flat_forward", "cubic"])
@given(st.dictionaries(st.integers(1, 4000), st.floats(0.10, 0.11), min_size=1, max_size=8))
def test_curve_returns_its_knots_and_is_flat_beyond(interpolation, knots):
    curves = curves_of(["2020-01-02", "2020-01-03"], [*knots], [*knots.values()], interpolation)
    assert curves.rates(1, [*knots]) == pytest.approx([*knots.values()], abs=1e-9)
    assert curves.rates(0, 9000) == pytest.approx(knots[max(knots)], abs=1e-9)


def test_flat_forward_between_two_contracts():
    curves = curves_of(["2020-01-02"], [252, 504], [0.10, 0.12])
    assert curves.rates(0, 378) == pytest.approx((1.1 * (1.12**2 / 1.1) ** 0.5) ** (2 / 3) - 1)


def test_one_missing_day_is_bridged_and_a_longer_gap_is_not():
    days = ["2020-01-06", "2020-01-07", "2020-01-09", "2020-01-14", "2020-01-15"]
    curves = curves_of(days, [21], [0.1])
    assert curves.closes.move_ends(1).tolist() == [1, 2, 4]
    assert curves.closes.move_ends(2).tolist() == [2]


def test_a_past_market_holds_nothing_later():
    market = real_market().as_of(D("2019-12-26"))
    assert parse_instrument("DI1F21").mark(market).price == 95560.37
    assert market.accrual(D("2019-12-23"), market.day) == pytest.approx(1.00017089**2, abs=1e-14)
    with pytest.raises(NotComputable, match="no CDI for 2019-12-27"):
        market.accrual(market.day, D("2019-12-30"))
    with pytest.raises(IndexError):
        market.curves.log_discount(market.today + 1, 21)
