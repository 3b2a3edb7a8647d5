import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from riskcore.market.factors.bond_spreads import LTN_SPREAD, NTNF_SPREAD
from riskcore.market.instruments.registry import federal_bond
from riskcore.market.series import Series
from riskcore.market.spreads import bond_spread
from tests.real import real_market
from tests.var.markets import flat_market, trading_days

SHORT, LONG = federal_bond("LTN", date(2020, 1, 1)), federal_bond("LTN", date(2022, 1, 1))
DATES = np.array(trading_days(3), dtype="datetime64[D]")


def changes(family, market, business_days):
    return np.nan_to_num(family.changes(market, family.at(business_days)))


def test_a_bond_is_marked_at_anbimas_price():
    market = real_market().as_of(date(2021, 12, 30))
    assert federal_bond("NTN-F", date(2031, 1, 1)).mark(market).price == 1005.197687


def test_without_a_rate_the_last_spread_is_kept_and_without_any_it_is_zero():
    marks = {SHORT: Series(DATES[:1], np.expm1([0.125]))}
    market = flat_market([0.12, 0.13, 0.14], bond_rates=marks)
    assert SHORT.mark(market).price == pytest.approx(1000 * math.exp(-0.145 * 149 / 252))
    assert SHORT.mark(flat_market([0.14])).price == pytest.approx(
        1000 * math.exp(-0.14 * 149 / 252)
    )


def test_the_spread_of_a_coupon_bond_is_solved_to_the_last_digits():
    bond = federal_bond("NTN-F", date(2029, 1, 1))
    market = flat_market([0.05], bond_rates={bond: Series(DATES[-1:], np.expm1([0.3]))})
    assert bond_spread(market, bond) == pytest.approx(0.25, abs=1e-12)


def test_a_new_issue_is_no_change_and_maturities_between_bonds_are_interpolated():
    marks = {
        SHORT: Series(DATES, np.expm1([0.120, 0.121, 0.123])),
        LONG: Series(DATES[1:], np.expm1([0.150, 0.154])),
    }
    market = flat_market([0.12] * 3, bond_rates=marks)
    halfway = (149 + market.business.count(market.day, LONG.maturity)) / 2
    assert changes(LTN_SPREAD, market, 2000) == pytest.approx([0, 0.001, 0.004])
    assert changes(LTN_SPREAD, market, halfway) == pytest.approx([0, 0.001, 0.003])
    assert not changes(NTNF_SPREAD, market, 500).any()


def test_spread_changes_are_the_same_to_the_bit_in_any_order():
    days = real_market().closes.dates[1740:1790].tolist()
    forwards, at_once = (replace(real_market(), _memo={}) for _ in range(2))
    changes(NTNF_SPREAD, at_once, 900)
    for day in days:
        found = [changes(NTNF_SPREAD, market.as_of(day), 900) for market in (forwards, at_once)]
        assert np.array_equal(*found)
    assert found[0].any()
