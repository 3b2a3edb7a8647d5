from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pydantic import ValidationError
from scipy.special import log_ndtr, ndtr
from scipy.stats import poisson

from benchmarks.credit_counting import final_ratings
from benchmarks.credit_data import Day, factor_market, real_matrix
from riskcore.credit.calibration import calibrate
from riskcore.credit.forecast import Forecast
from riskcore.credit.matrices import cell_error, normalise
from riskcore.credit.migration import default_chances, migrate
from riskcore.credit.models import outlook, scenarios
from riskcore.credit.passage import survive_above
from riskcore.credit.settings import MODELS, CreditSettings, ScaleSettings
from riskcore.errors import NotComputable
from tests.credit import invented
from tests.real import shared

SETTINGS = CreditSettings()
FREE = ScaleSettings(scale="test")


@pytest.fixture(scope="module")
def day():
    return Day(invented.market(), invented.LAST, invented.MATRIX, SETTINGS)


@given(st.floats(0.01, 6), st.floats(-8, 4), st.floats(0.001, 4), st.floats(0, 3), st.floats(0, 2))
@settings(max_examples=300)
def test_the_kernel_gives_the_reflection_principle(start, drift, own, shared_variance, level):
    """A Brownian motion whose variance is split in any way between the firm and the market."""
    total = own + shared_variance
    mirror = -2 * drift * start / total + log_ndtr((drift - start - level) / np.sqrt(total))
    expected = ndtr((start + drift - level) / np.sqrt(total)) - np.exp(mirror)
    market = np.array([[drift, shared_variance, shared_variance, 1.0]])
    borrower = np.array([[start, 1, 0, 0, own, 0, 1]])
    found = survive_above(borrower, np.array([[level]]), np.ones((1, 2)), market)
    assert found.item() == pytest.approx(expected / np.e, abs=1e-7)


@pytest.mark.parametrize("jumps", [1e-5, 0.3, 2, 10])
def test_a_few_nodes_stand_for_the_sum_over_jump_counts(jumps):
    counts, market = np.arange(60), np.array([[0.0, 0, 0, 1]])
    exact = poisson.pmf(counts, jumps) @ (2 * ndtr(1 / np.sqrt(0.04 + 0.5 * counts)) - 1)
    borrower = np.array([[1, 0, 0, 0.5, 0.04, jumps, 0]])
    found = survive_above(borrower, np.zeros((1, 1)), np.ones((1, 2)), market)
    assert found.item() == pytest.approx(exact, abs=0.002)


@pytest.fixture(scope="module")
def without_rate_channel():
    plain = CreditSettings(rate_sensitivity=0)
    return Day(invented.market(), invented.LAST, invented.MATRIX, plain)


@pytest.mark.parametrize(("model", "horizon"), [*((m, 12) for m in MODELS), ("through_cycle", 30)])
def test_the_closed_form_agrees_with_counting_borrowers(without_rate_channel, model, horizon):
    day = without_rate_channel
    months = list(day.scenarios(model, range(1, horizon + 1)).values())
    ratings = final_ratings(day.borrowers(model), months, 100, SETTINGS, 1)
    counted = np.stack([(ratings == end).mean(axis=(0, 1)) for end in range(4)], axis=1)
    # Counting 100,000 borrowers leaves a standard error of up to 0.0016.
    assert day.matrix(model, horizon) == pytest.approx(counted, abs=0.006)


def test_standard_errors_match_the_spread_between_seeds(day):
    view = outlook("point_in_time", day.long_run, day.history, SETTINGS)
    markets = [scenarios(view, day.long_run, [12], 400, seed, SETTINGS)[12] for seed in range(100)]
    runs = [migrate(day.borrowers("point_in_time"), [market], SETTINGS) for market in markets]
    spread = np.std([run.probabilities for run in runs], axis=0, ddof=1)
    assert np.sqrt(np.mean([r.std_errors**2 for r in runs], 0)) == pytest.approx(spread, rel=0.25)


@pytest.mark.parametrize("model", MODELS)
def test_default_absorbs_from_1_to_60_months(day, model):
    quick = replace(day.fit(model), settings=CreditSettings(paths=200))
    matrices = Forecast(model, quick, day.history).matrices(range(1, 61))
    found = np.array([matrix.probabilities for matrix in matrices.values()])
    assert found.sum(axis=-1) == pytest.approx(1)
    assert np.diff(found[:, :, -1], axis=0).min() > -1e-9


def test_default_chances_average_to_the_matrix(day):
    market = day.scenarios("through_cycle", [12])[12]
    chances = default_chances(day.borrowers("through_cycle"), [market], SETTINGS)
    assert chances.mean(axis=0) == pytest.approx(day.matrix("through_cycle")[:, -1])
    assert np.corrcoef(chances[:, -1], market.excess)[0, 1] < -0.7


def test_a_crash_moves_point_in_time_alone(day):
    market = invented.market()
    index = market.series["ibovespa"]
    fall = np.minimum(np.arange(len(index))[::-1] / 10, 1) * 0.35 + 0.65
    series = dict(market.series, ibovespa=replace(index, values=index.values * fall))
    crash = Day(replace(market, series=series), invented.LAST, invented.MATRIX, SETTINGS)
    assert (crash.matrix("point_in_time")[:, -1] > 1.3 * day.matrix("point_in_time")[:, -1]).all()
    assert np.array_equal(crash.matrix("through_cycle"), day.matrix("through_cycle"))


@given(st.integers(1, 5).flatmap(lambda n: arrays(int, (n, n + 1), elements=st.integers(0, 50))))
@settings(max_examples=15)
def test_any_matrix_gives_valid_borrowers(day, counts):
    counts[0, 0] += 1
    target = normalise([str(n) for n in range(counts.shape[1])], 12, counts * 1.0, counts=True)
    market = day.scenarios("through_cycle", [12], 100)[12]
    for extended in (False, True):
        found = calibrate(target, market, extended, FREE, SETTINGS).borrowers
        ladder = np.column_stack([found.debt_to_value, found.thresholds]).ravel()
        assert (np.diff([0, *ladder, 1]) > 0).all()
        assert migrate(found, [market], SETTINGS).probabilities.sum(axis=1) == pytest.approx(1)


def test_own_values_are_kept_and_the_rest_is_recovered(day):
    own = ScaleSettings(
        scale="test",
        thresholds=(0.4, 0.7, 0.9),
        debt_to_value=(0.3, 0.55, 0.8),
        betas=(0.7, 1.0, 1.3),
        firm_volatilities=(0.3, 0.4, 0.6),
    )
    market = day.scenarios("constant_vol", [12])[12]
    given_all = calibrate(invented.MATRIX, market, False, own, SETTINGS)
    assert given_all.free_parameters == 0
    made = migrate(given_all.borrowers, [market], SETTINGS).probabilities
    target = replace(invented.MATRIX, probabilities=made)
    for unknown in (("firm_volatilities",), ("thresholds", "debt_to_value")):
        partly = own.model_copy(update=dict.fromkeys(unknown, ()))
        found = calibrate(target, market, False, partly, SETTINGS).borrowers
        assert found.beta.tolist() == [0.7, 1.0, 1.3]
        assert found.firm_volatility == pytest.approx(own.firm_volatilities, abs=0.01)
        assert found.thresholds == pytest.approx(own.thresholds, abs=0.02)
    with pytest.raises(NotComputable, match="2 betas for test, which has 3 ratings"):
        calibrate(target, market, False, ScaleSettings(scale="test", betas=(1, 1)), SETTINGS)


@pytest.mark.parametrize(
    "fault",
    [
        {"thresholds": (0.7, 0.4)},
        {"debt_to_value": (0.3,)},
        {"thresholds": (0.4, 0.7), "debt_to_value": (0.3, 0.35)},
        {"ratings": ("A", "a")},
    ],
)
def test_inconsistent_settings_are_refused(fault):
    with pytest.raises(ValidationError):
        ScaleSettings(scale="test", **fault)


def real_day(*on):
    shared("market")
    return Day(factor_market(), date(*on), real_matrix("brazil_two_banks"), SETTINGS)


@pytest.mark.parametrize("on", [(2003, 1, 2), (2009, 3, 2), (2021, 12, 30)])
def test_through_cycle_fits_the_two_banks(on):
    day = real_day(*on)
    found = day.matrix("through_cycle")
    assert day.fit("through_cycle").calibration.free_parameters == 42
    assert cell_error(found, real_matrix("brazil_two_banks")) <= 0.009
    assert 0.005 <= found[0, -1] <= 0.009
    assert 0.011 <= found[1, -1] <= 0.017


def test_point_in_time_default_rates_rise_in_2008_and_2020():
    dates = (2007, 6, 29), (2019, 6, 28), (2008, 10, 31), (2020, 3, 31)
    rates = np.array([real_day(*on).matrix("point_in_time")[:, -1] for on in dates])
    ratios = rates[2:].min(axis=0) / rates[:2].max(axis=0)
    assert (ratios[:4] > 2).all()
    assert (ratios > 1.1).all()


@pytest.mark.parametrize("on", [(2008, 10, 31), (2019, 6, 28), (2020, 3, 31)])
def test_a_worse_rating_defaults_more_in_a_crisis_and_at_five_years(on):
    day = real_day(*on)
    for model in MODELS:
        for months in (12, 24, 60):
            assert (np.diff(day.matrix(model, months)[:, -1]) > 0).all(), (model, months)


def test_default_rates_that_history_has_out_of_order_stay_so(day):
    target = replace(invented.MATRIX, probabilities=invented.MATRIX.probabilities.copy())
    target.probabilities[:2] = [[0.86, 0.07, 0.02, 0.05], [0.09, 0.79, 0.09, 0.03]]
    market = day.scenarios("through_cycle", [12])[12]
    found = calibrate(target, market, True, FREE, SETTINGS).borrowers
    rates = migrate(found, [market], SETTINGS).probabilities[:, -1]
    assert rates[0] > rates[1]
