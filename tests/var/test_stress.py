from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import ValidationError

from riskcore.var.engine import Engine
from riskcore.var.settings import StressSettings, VarSettings
from riskcore.var.stress import Stress, _rolling_losses
from tests.real import real_market
from tests.var.markets import book, flat_market, random_walk


@given(st.integers(260, 700), st.sampled_from([1, 10]), st.sampled_from([1, -1]))
def test_stressed_var_is_the_worst_of_every_window(days, horizon, side):
    yields = random_walk(days, seed=days)
    market = flat_market(yields)
    pnl = side * np.exp(-yields[-1]) * np.expm1(yields[:-horizon] - yields[horizon:])
    each = -np.quantile(sliding_window_view(pnl, 250), 0.01, axis=1)
    found = Stress(Engine(market)).stressed_var(book({"ZERO 252": side}), horizon)
    first = market.closes.row(found.window_start)
    assert (found.var, found.var) == pytest.approx((each.max(), each[first]))
    assert market.closes.row(found.window_end) == first + 249 + horizon


@given(st.integers(0, 999), st.sampled_from([0, 8]))
def test_the_loss_of_each_window_is_that_of_its_sorted_days(seed, decimals):
    pnl = np.random.default_rng(seed).normal(0, 3, 120).round(decimals)  # Whole numbers tie.
    weights = np.array([0.1, 0.2, 0.3, 0.4])
    expected = -np.sort(sliding_window_view(pnl, 20), axis=1)[:, :4] @ weights
    assert _rolling_losses(pnl, weights, 20) == pytest.approx(expected)


def test_a_named_day_counts_once_it_has_happened():
    market, named = real_market(), StressSettings().days
    engine = Engine(market.as_of(date(2017, 5, 18)))
    found = Stress(engine, named).historical_pnl(engine.aged(book({"DI1F19": 1}), 0))
    assert list(found) == [date(2008, 10, 22), date(2017, 5, 18)]
    assert found[date(2017, 5, 18)].pnl == pytest.approx(-2036, rel=0.04)


@pytest.mark.parametrize(
    ("section", "values", "message"),
    [
        (VarSettings, {"official": "fsh"}, "expected one of"),
        (VarSettings, {"levels": [0.95]}, "0.99"),
        (VarSettings, {"horizons": [1]}, "1 and 10"),
        (VarSettings, {"paths": 20_001}, "multiple of 2"),
        (StressSettings, {"shifts": [{"name": "a", "basis_points": [1, 2]}]}, "as many"),
        (StressSettings, {"days": ["2020-03-12", "2020-03-12"]}, "twice"),
    ],
)
def test_settings_that_cannot_work_are_refused(section, values, message):
    with pytest.raises(ValidationError, match=message):
        section.model_validate(values)
