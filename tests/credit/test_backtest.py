from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import beta, betabinom, binom, norm

from benchmarks.credit_data import Day
from benchmarks.credit_size import fresh_chances, rejections
from riskcore.credit import backtest
from riskcore.credit.backtest import DefaultCount, bias_test, score
from riskcore.credit.outcomes import calendar_years, move_rates, without_overlap
from riskcore.credit.settings import CreditSettings
from riskcore.market.periods import Period
from tests.credit import invented


def year(number):
    return Period(date(number, 12, 31), 12)


def one(period, **given):
    usual = {"obligors": 100, "realised": 0.0, "forecast": 0.1, "historical": 0.1}
    return backtest.Tested(period=period, last_rate=None, **(usual | given))


def test_beta_distributed_chances_give_the_beta_binomial():
    count = DefaultCount(beta.ppf((np.arange(20_000) + 0.5) / 20_000, 2, 38), 500)
    exact = betabinom(500, 2, 38)
    for defaults in (0, 5, 25, 70, 110):
        found = count.judge(defaults / 500, 0.95)
        assert found.p_value == pytest.approx(exact.sf(defaults - 1), rel=0.01)
    assert np.array(count.interval(0.95)) * 500 == pytest.approx(
        exact.ppf([0.025, 0.975]) + np.array([-0.5, 0.5])
    )


def test_independent_defaults_give_the_binomial_zones():
    count = DefaultCount(np.full(100, 0.01), 250)
    zones = [count.judge(defaults / 250, 0.95).zone for defaults in (0, 5, 6, 9, 10, 250)]
    # 6 or more has a chance of 4.1%, and 10 or more of 0.025%.
    assert zones == ["green", "green", "yellow", "yellow", "red", "red"]
    assert count.judge(6 / 250, 0.95).p_value == pytest.approx(binom.sf(5, 250, 0.01))


@given(st.floats(0, 1), st.integers(1, 10**7), st.floats(0, 1))
def test_any_forecast_and_outcome_get_a_finite_verdict(chance, obligors, realised):
    found = DefaultCount(chance * np.linspace(0.5, 1, 100), obligors).judge(realised, 0.95)
    assert 0 <= found.lower < found.upper <= 1
    assert 0 <= found.p_value <= 1
    assert np.isfinite(found.surprise)


def test_the_test_keeps_its_size_and_finds_doubled_default_rates():
    day = Day(invented.market(), invented.LAST, invented.MATRIX, CreditSettings())
    forecast = day.forecast("point_in_time")
    chances, truth = forecast.default_chances(12), fresh_chances(day, forecast, 6000)
    size, power = rejections(chances, truth, 2000), rejections(chances, 2 * truth[:500], 2000)
    assert 0.035 < size.yellow_or_red.max() <= 0.06
    assert 0.035 < size.outside_interval.max() <= 0.06
    assert size.biased <= 0.06
    assert power.biased > 0.9
    assert power.yellow_or_red.min() > 0.5


def test_the_brier_score_is_the_mean_over_borrowers():
    tested = [
        one(year(2001), obligors=10, realised=0.3),
        one(year(2002), obligors=30, realised=0.1),
    ]
    defaulted = np.repeat([1, 0, 1, 0], [3, 7, 3, 27])
    found = score([0.2, 0.4], tested)
    assert found.brier == pytest.approx(np.mean((np.repeat([0.2, 0.4], [10, 30]) - defaulted) ** 2))
    assert found.rmse == pytest.approx(np.sqrt((0.1**2 + 0.3**2) / 2))


def test_overlapping_periods_count_once_in_the_bias():
    years = [one(year(number), surprise=0.98) for number in range(2001, 2005)]
    halves = [one(Period(date(number, 6, 30), 12), surprise=3.0) for number in range(2002, 2005)]
    assert bias_test(years + halves) == pytest.approx((1.96, 0.05), abs=1e-4)
    assert bias_test([one(year(2001))]) is None


def test_a_ratings_surprise_weighs_by_the_root_of_its_expected_defaults():
    ratings = [one(year(2001), obligors=n, surprise=z) for n, z in ((10, 4.0), (90, -2.0))]
    assert bias_test(ratings)[0] == pytest.approx((1 * 4 - 3 * 2) / 4)


def test_a_surprise_is_the_normal_score_of_the_outcomes_middle_rank():
    found = DefaultCount(np.full(100, 0.01), 250).judge(5 / 250, 0.95)
    assert found.surprise == pytest.approx(norm.ppf(binom.cdf([4, 5], 250, 0.01).mean()))


@pytest.mark.parametrize(
    ("end", "months", "start"),
    [
        (date(2023, 12, 31), 12, date(2023, 1, 1)),
        (date(2023, 12, 28), 12, date(2023, 1, 1)),  # B3's last trading day
        (date(2025, 2, 28), 12, date(2024, 3, 1)),
        (date(2023, 6, 30), 1, date(2023, 6, 1)),
        (date(2023, 3, 15), 3, date(2022, 12, 16)),
    ],
)
def test_where_a_period_starts(end, months, start):
    assert Period(end, months).start == start


def test_a_history_covers_the_years_whose_eve_and_end_it_saw():
    assert calendar_years(date(2000, 12, 31), date(2002, 12, 31)) == [year(2001), year(2002)]
    assert calendar_years(date(2001, 1, 1), date(2003, 12, 30)) == [year(2002)]
    assert without_overlap([year(2002), Period(date(2002, 6, 30), 12), year(2001)]) == [
        year(2001),
        year(2002),
    ]


def test_a_default_is_no_downgrade():
    matrix = invented.MATRIX.probabilities
    assert move_rates(matrix, "downgrade") == pytest.approx([0.09, 0.09, 0])
    assert move_rates(matrix, "upgrade") == pytest.approx([0, 0.09, 0.14])
