"""Re-anchoring, the estimated sensitivities, the rate's channel, shocks and long horizons."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.credit_data import Day, factor_market, real_matrix, sp_default_rates
from benchmarks.credit_forecasts import SPECULATIVE, sp_record
from riskcore.credit.forecast import Forecast
from riskcore.credit.hindcast import past_market
from riskcore.credit.level import DefaultRecord, default_levels, with_hidden_factor
from riskcore.credit.matrices import cell_error, over_months, square
from riskcore.credit.models import PAPER_MODELS, Shock
from riskcore.credit.outcomes import Outcome
from riskcore.credit.settings import CreditSettings
from riskcore.market.periods import Period
from tests.credit import invented
from tests.real import shared

SETTINGS = CreditSettings()
HISTORICAL = invented.MATRIX.probabilities[:, -1]


def year(number):
    return Period(date(number, 12, 31), 12)


def outcome(period, rates, obligors=100_000):
    return Outcome(
        period, "default", dict(zip("ABC", rates, strict=True)), dict.fromkeys("ABC", obligors)
    )


def hazard(rates):
    return -np.log1p(-rates)


@pytest.fixture(scope="module")
def market():
    return invented.market(first=date(2001, 1, 2))


@pytest.fixture(scope="module")
def day(market):
    return Day(market, invented.LAST, invented.MATRIX, SETTINGS)


@pytest.fixture(scope="module")
def forecasts(market, day):
    """`point_in_time`'s default rates, as each year of 2003 to 2022 started."""
    starts = {year(n): market.closes.until(date(n, 1, 1)).day(-1) for n in range(2003, 2023)}
    days = {period: Day(market, on, invented.MATRIX, SETTINGS) for period, on in starts.items()}
    return {period: each.matrix("point_in_time")[:, -1] for period, each in days.items()}


def informed(market, outcomes, **settings):
    return Day(market, invented.LAST, invented.MATRIX, CreditSettings(**settings), outcomes)


def test_a_level_worked_by_hand():
    """With a half-life of a year the two years weigh ½ and 1, and the matrix 2 × ¼."""
    record = DefaultRecord(
        [year(2001), year(2002)], np.array([[4e-4], [1e-4]]), np.full((2, 1), 1e9)
    )
    levels = default_levels(record, np.full((2, 1), 1e-4), half_life_years=1)
    assert levels[:, 0] == pytest.approx([1, (1 + 4) / 2, (0.5 + 0.5 * 4 + 1) / 2], rel=2e-3)


def test_a_rating_with_few_defaults_borrows_the_level_of_the_scale():
    """The large rating defaults thrice as forecast. The small one expects 1 default, and has 0."""
    record = DefaultRecord([year(2001)], np.array([[3e-4, 0]]), np.array([[1e9, 1e4]]))
    levels = default_levels(record, np.full((1, 2), 1e-4), half_life_years=1)
    assert levels[-1] == pytest.approx([(1 + 3) / 2, (1 + (0 + 3) / (1 + 1)) / 2], rel=2e-3)


def test_overlapping_periods_count_their_defaults_once():
    """Three years to each half-year cover two years, which weigh as much as the matrix."""
    periods = [year(2001), Period(date(2002, 6, 30), 12), year(2002)]
    record = DefaultRecord(periods, np.full((3, 1), 3e-4), np.full((3, 1), 1e9))
    levels = default_levels(record, np.full((3, 1), 1e-4), half_life_years=1e6)
    assert levels[:, 0] == pytest.approx([1, 1, (2 + 3) / 3, (1 + 3) / 2], rel=2e-3)


def test_a_past_period_sees_nothing_after_its_start(day):
    period = year(2015)
    now, then = (
        past_market(history, period, SETTINGS)
        for history in (day.history, day.history.until(period.start))
    )
    assert now.index.dates[-1] <= np.datetime64(period.start)
    assert vars(now) | {"index": None} == vars(then) | {"index": None}


def test_the_second_year_has_its_own_part_of_each_path(day):
    paths = day.scenarios("point_in_time", [12, 24])
    second = paths[24].after(paths[12])
    for name in ("months", "excess", "variance", "rate_strain"):
        whole = getattr(paths[24], name)
        assert getattr(paths[12], name) + getattr(second, name) == pytest.approx(whole)


def test_years_without_a_default_never_forecast_none(market):
    calm = [outcome(year(n), [0, 0.04, 0.2], obligors=50) for n in range(2018, 2023)]
    assert 0.002 < informed(market, calm).matrix("point_in_time")[0, -1] < 0.01


def test_outcomes_that_the_model_foresaw_leave_it_as_it_is(market, forecasts):
    """So the quick hindcast agrees with forecasts that were really made."""
    foreseen = [outcome(period, rates) for period, rates in forecasts.items()]
    fit = informed(market, foreseen).fit("point_in_time")
    assert (fit.anchored_on, fit.estimated_from) == (20, 20)
    assert fit.default_level == pytest.approx(1, abs=0.05)
    assert fit.hidden_factor < 0.1


def test_doubled_hazards_re_anchor_point_in_time_alone(market, day, forecasts):
    doubled = [outcome(period, 1 - (1 - rates) ** 2) for period, rates in forecasts.items()]
    found = informed(market, doubled, estimate_sensitivities=False)
    ratio = hazard(found.matrix("point_in_time")[:, -1]) / hazard(
        day.matrix("point_in_time")[:, -1]
    )
    assert ratio == pytest.approx(2, rel=0.07)
    assert found.matrix("point_in_time", 36).sum(axis=1) == pytest.approx(1)
    for model in (*PAPER_MODELS, "through_cycle"):
        assert np.array_equal(found.matrix(model), day.matrix(model))


def test_monthly_counts_at_the_historical_rate_are_no_sign_of_more_risk(market):
    """These years precede the market's history, so the hindcast is `through_cycle`."""
    ends = np.arange("1990-02", "2000-02", dtype="datetime64[M]").astype("datetime64[D]") - 1
    monthly = over_months(invented.MATRIX, 1)[:, -1]
    found = informed(market, [outcome(Period(end, 1), monthly) for end in ends.tolist()])
    assert found.fit("point_in_time").default_level == pytest.approx(1, abs=0.05)
    usual = replace(found.fit("point_in_time"), default_level=np.ones(3))
    forecast = Forecast("point_in_time", usual, found.history)
    forecast.view = found.forecast("through_cycle").view
    assert forecast.matrix(1).probabilities[:, -1] == pytest.approx(monthly, rel=0.05)


def test_the_estimates_follow_the_outcomes(market, forecasts):
    def estimate(swing, noise=0.0, years=20):
        """From hazards that swing `swing` times as far as the forecasts did."""
        shocks = np.exp(noise * np.random.default_rng(3).standard_normal(len(forecasts)))
        outcomes = []
        for (period, rates), shock in zip(forecasts.items(), shocks, strict=True):
            timing = (hazard(rates) / hazard(HISTORICAL)) ** swing
            outcomes.append(outcome(period, -np.expm1(-hazard(HISTORICAL) * timing * shock)))
        return informed(market, outcomes[-years:]).fit("point_in_time")

    deaf, keen, noisy = estimate(0), estimate(2.5), estimate(1, noise=0.5)
    assert deaf.settings.market_share < 0.15 < 0.2 < keen.settings.market_share
    assert deaf.settings.rate_sensitivity < 6 < keen.settings.rate_sensitivity
    assert noisy.hidden_factor == pytest.approx(0.5, abs=0.2)
    few = estimate(0, years=7)
    assert (few.settings, few.estimated_from, few.anchored_on) == (SETTINGS, 0, 7)


def test_the_hidden_factor_widens_the_tail_and_keeps_the_mean():
    chances = with_hidden_factor(np.tile([1e-4, 0.3], (20_000, 1)), 0.4, seed=1)
    assert chances.mean(axis=0) == pytest.approx([1e-4, 0.3], rel=1e-4)
    assert np.log(hazard(chances)).std(axis=0) == pytest.approx(0.4, rel=0.02)


def test_a_fitted_hidden_factor_reaches_the_scenarios(day):
    hidden = replace(day.fit("point_in_time"), hidden_factor=0.6)
    wide, usual = (
        np.log(hazard(forecast.default_chances(12))).var(axis=0)
        for forecast in (
            Forecast("point_in_time", hidden, day.history),
            day.forecast("point_in_time"),
        )
    )
    assert wide - usual == pytest.approx(0.6**2, rel=0.1)


def test_a_point_of_the_brazilian_rate_raises_the_hazard_by_the_setting(market, day):
    def rise(day, model="point_in_time"):
        dearer = day.forecast(model, Shock(rate_change=0.01)).matrix(12).probabilities
        return hazard(dearer[:, -1]) / hazard(day.matrix(model)[:, -1])

    curve = -day.history.log_discount("br_rate", np.array([12])).item()
    point = np.log(np.exp(curve) + 0.01) - curve
    without = informed(market, [], rate_sensitivity=0)
    assert rise(day) / rise(without) == pytest.approx(np.exp(6 * point), rel=0.005)
    assert rise(day, "constant_vol").tolist() == rise(without, "constant_vol").tolist()
    assert (
        informed(market, [], equity_index="sp500").forecast("point_in_time").view.rate_sensitivity
        == 0
    )


def test_a_shock_is_the_same_as_a_day_that_closed_so(market, day):
    index = market.series["ibovespa"]
    fallen = replace(index, values=np.append(index.values[:-1], 0.7 * index.values[-1]))
    crash = informed(replace(market, series={**market.series, "ibovespa": fallen}), [])
    view = crash.forecast("point_in_time").view
    volatility = np.sqrt(view.factors.variance[view.factors.names.index("ibovespa")])
    shocked = day.forecast("point_in_time", Shock(index_change=-0.3, volatility=volatility))
    expected = crash.matrix("point_in_time")
    assert shocked.matrix(12).probabilities == pytest.approx(expected, abs=0.002)
    assert (expected[:, -1] > 1.5 * day.matrix("point_in_time")[:, -1]).all()


def test_long_horizons_are_as_near_to_sp_as_plain_powers():
    shared("market")
    one_year = real_matrix("sp_1981_2016_multiyear_pct")
    day = Day(factor_market(), date(2019, 6, 28), one_year, SETTINGS)
    for years in (2, 3, 5):
        published = real_matrix("sp_1981_2016_multiyear_pct", years)
        power = np.linalg.matrix_power(square(one_year.probabilities), years)[:-1]
        found = day.matrix("through_cycle", 12 * years)
        assert cell_error(found, published) <= 1.1 * cell_error(power, published)


def test_the_record_against_sp_is_that_of_the_manual():
    shared("market")
    errors, held = sp_record("point_in_time", sp_default_rates(), range(2001, 2013))
    points = 100 * np.sqrt(np.mean(errors[:, SPECULATIVE] ** 2, axis=0))
    assert points == pytest.approx([1.01, 2.68, 6.52], rel=0.02)
    assert held[:, SPECULATIVE].mean(axis=0).min() >= 0.85
