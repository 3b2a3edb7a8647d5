from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from benchmarks.credit_data import factor_market
from riskcore.credit import contest
from riskcore.credit.estimation import DECAYS, estimate, ewma_forecasts, matched_decay
from riskcore.credit.factors import FACTORS, factor_history, realise, unavailable
from riskcore.credit.settings import CreditSettings
from riskcore.errors import NotComputable
from riskcore.market.series import Series
from tests.credit import invented
from tests.real import shared

SETTINGS = CreditSettings()


def realised_of(market):
    return realise(factor_history(market, SETTINGS).levels, market.day, SETTINGS)


def series(values):
    return Series(np.array(list(values), "datetime64[D]"), np.array(list(values.values())))


def test_known_volatilities_and_correlations_come_back_across_calendars():
    found = estimate(realised_of(invented.market(date(2013, 1, 2))), SETTINGS)
    assert found.names == FACTORS
    assert np.sqrt(found.variance[2:]) == pytest.approx([*invented.VOLATILITY.values()], rel=0.05)
    assert found.correlation[2:, 2:] == pytest.approx(0.4 + 0.6 * np.eye(5), abs=0.06)


def test_a_pair_moves_between_shared_days_and_no_move_crosses_a_gap():
    days = [str(day.date()) for day in pd.bdate_range("2022-01-31", "2022-02-28")]
    steady = {day: 0.01 * n for n, day in enumerate(days)}
    with_holiday = {"2021-11-30": 5.0} | {d: x for d, x in steady.items() if d != "2022-02-15"}
    levels = {"oil": series(steady), "gold": series(with_holiday)}
    found = realise(levels, date(2022, 3, 1), SETTINGS.model_copy(update={"minimum_months": 1}))
    bridged = 18 * 0.01**2 + 0.02**2
    expected = np.array([[20 * 0.01**2, bridged], [bridged, bridged]]) * 261 / 20
    assert found.covariances[-1] == pytest.approx(expected)
    assert np.isnan(found.covariances[:-1]).all()


def test_negative_oil_and_zero_rates_give_finite_months():
    shared("market")
    found = realised_of(factor_market().as_of(date(2020, 6, 1)))
    assert found.names == FACTORS
    assert np.isfinite(found.covariances).all()
    assert str(found.months[found.variances[:, FACTORS.index("oil")].argmax()]) == "2020-04"


def test_missing_short_and_stale_factors_are_named():
    market = invented.market()
    loaded = dict(market.series, oil=market.series["oil"].until(date(2021, 6, 30)))
    del loaded["gold"]
    market = replace(market, series=loaded)
    assert unavailable(factor_history(market, SETTINGS), SETTINGS) == {
        "oil": "oil is stale (last value 2021-06-30)",
        "gold": "gold is missing",
    }
    assert realised_of(market).left_out["oil"] == "oil has 6 months of history, of 12"
    assert len(estimate(realised_of(market), SETTINGS).names) == 5
    del loaded["ibovespa"]
    with pytest.raises(NotComputable, match="ibovespa is missing"):
        estimate(realised_of(market), SETTINGS)


def test_ewma_matches_pandas():
    values = np.random.default_rng(1).gamma(2, size=30)
    theirs = pd.Series([0.7, *values[:-1]]).ewm(alpha=1 - DECAYS[89], adjust=False).mean()
    assert ewma_forecasts(values, 0.7)[:, 89] == pytest.approx(theirs.to_numpy())


@pytest.mark.parametrize("decay", [0.75, 0.9])
def test_matching_recovers_the_decay_behind_the_changes(decay):
    draws = np.random.default_rng(2).standard_normal((4000, 12))
    months = np.full((4000, 36), np.nan)  # each row holds one change, from 1 to a year later
    months[:, 0], months[:, 12] = 1, np.prod(decay + (1 - decay) * draws**2, axis=1)
    assert matched_decay(months.ravel(), 1.0) == pytest.approx(decay, abs=0.021)
    assert matched_decay(np.ones(20), 1.0) is None


def test_matching_recovers_the_decay_of_a_reverting_variance():
    draws = np.random.default_rng(2).standard_normal((12, 4000))
    months = np.full((4000, 36), np.nan)
    months[:, [0, 12]] = 1
    for draw in draws:
        months[:, 12] = 0.3 + 0.7 * months[:, 12] * (0.5 + 0.5 * draw**2)
    assert matched_decay(months.ravel(), 0.7) == pytest.approx(0.5, abs=0.04)


def test_simple_forecasters_on_a_worked_series():
    values = np.arange(1.0, 31)
    sample = contest.Sample(values, np.zeros((30, 2)), 28)
    expected = {
        "random_walk": [28, 29],
        "historical_mean": [14.5, 15],
        "moving_average_12": [22.5, 23.5],
        "moving_average_24": [16.5, 17.5],
        "regression": [29, 30],
        "regression_updated": [29, 30],
    }
    for name, forecasts in expected.items():
        assert contest.FORECASTERS[name](sample).values == pytest.approx(forecasts), name
    assert contest.FORECASTERS["ewma_from_realised"](sample).decay == 0.01


def test_no_forecast_sees_its_own_month():
    rng = np.random.default_rng(3)
    values, moves = rng.gamma(2, size=72), rng.standard_normal((72, 1)).repeat(2, axis=1)
    shock = np.where(np.arange(72) == 66, 4.0, 1.0)
    calm = contest.Sample(values, moves, 60)
    shocked = contest.Sample(values * shock, moves * shock[:, None], 60)
    for name, model in {**contest.FORECASTERS, "garch": contest.garch}.items():
        before, after = model(calm).values, model(shocked).values
        assert before[:7] == pytest.approx(after[:7], rel=1e-12), name
        assert before[7] != after[7], name


def test_garch_tracks_the_true_variance():
    rng, variance, rows = np.random.default_rng(4), 0.004, []
    for _ in range(3000):
        move = np.sqrt(variance) * rng.standard_normal()
        rows.append((12 * variance, move, move))
        variance = 0.0004 + 0.15 * move**2 + 0.75 * variance
    rows = np.array(rows)
    forecast = contest.garch(contest.Sample(rows[:, 0], rows[:, 1:], 2950))
    assert forecast.values == pytest.approx(rows[2950:, 0], rel=0.15)


def test_the_contest_ranks_what_it_can_and_says_why_not_the_rest():
    entries = list(contest.run_contest(realised_of(invented.market()), 12))
    assert len(entries) == 7 * 14 + 21 * 9
    oil = {e.model: e for e in entries if e.factor == e.other_factor == "oil"}
    assert oil["gjr"].reason == "15 months come before the held-out ones, and 36 are needed"
    ranked = sorted((e for e in oil.values() if e.rmse), key=lambda e: e.rmse)
    assert [e.rmse_rank for e in ranked] == rankdata([e.rmse for e in ranked], "min").tolist()
    assert len(ranked) == 8
    months = realised_of(invented.market()).variances[-13:, 3]
    assert oil["random_walk"].mae == pytest.approx(np.abs(np.diff(months)).mean())
    assert oil["random_walk"].mape == pytest.approx(np.abs(np.diff(months) / months[1:]).mean())
