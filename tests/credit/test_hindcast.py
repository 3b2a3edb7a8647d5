"""The quick forecasts of past periods against simulated ones, and the estimate built on them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.stats import betabinom, norm

from benchmarks.credit_data import Day
from riskcore.credit.forecast import Forecast
from riskcore.credit.hindcast import Hindcast, PastMarket, ThroughCycle
from riskcore.credit.level import DefaultRecord
from riskcore.credit.models import Shock
from riskcore.credit.sensitivities import _Likelihood, estimate_sensitivities
from riskcore.credit.settings import CreditSettings
from riskcore.market.periods import Period
from riskcore.market.series import Series
from tests.credit import invented

SETTINGS = CreditSettings()
YEARS = [Period(date(number, 12, 31), 12) for number in (2001, 2002)]
PERSISTENCE = 0.8
RECORD = DefaultRecord(YEARS, np.tile([0.01, 0.04, 0.2], (2, 1)), np.full((2, 3), 100_000.0))


@pytest.fixture(scope="module")
def day():
    return Day(invented.market(), invented.LAST, invented.MATRIX, SETTINGS)


@pytest.fixture(scope="module")
def fit(day):
    found = day.fit("through_cycle")
    persistence = np.full(len(found.long_run.names), PERSISTENCE)
    return replace(found, long_run=replace(found.long_run, persistence=persistence))


@pytest.fixture(scope="module")
def usual(day, fit):
    forecast = Forecast("through_cycle", fit, day.history)
    return ThroughCycle(
        forecast.scenarios([12], 1000)[12], forecast.matrix(12).probabilities[:, -1]
    )


def hindcast(usual, market):
    return Hindcast(dict.fromkeys(YEARS, market), {12: usual}, PERSISTENCE, SETTINGS)


@pytest.mark.parametrize(
    ("fall", "variance_ratio", "rate_gap"), [(0.5, 1, 0), (0, 4, 0), (0, 1, 0.05)]
)
def test_a_past_market_gives_what_a_simulation_of_it_would(
    day, fit, usual, fall, variance_ratio, rate_gap
):
    """The index was half as volatile then, so half the fall meant as much."""
    variance = usual.scenarios.long_run_variance
    dates = np.arange("2000-01-01", "2001-01-01", dtype="datetime64[D]")
    index = Series(dates, np.append(np.zeros(len(dates) - 1), -fall / 2))
    past = PastMarket(index, 0.0, variance / 4, variance_ratio, rate_gap)
    quick, _ = hindcast(usual, past).default_rates(
        YEARS, fit.calibration.borrowers, SETTINGS, lags=[12], rate_sensitivities=[6.0]
    )
    shock = Shock(index_change=np.expm1(-fall), volatility=np.sqrt(variance * variance_ratio))
    simulated = Forecast("through_cycle", fit, day.history, shock).matrix(12).probabilities[:, -1]
    expected = 1 - (1 - simulated) ** np.exp(6 * rate_gap)
    assert (expected > 1.2 * usual.default_rates).all()
    assert quick[0, 0, 0] == pytest.approx(expected, rel=0.07)


def test_the_large_ratings_of_a_period_count_as_one_beta_binomial(fit, usual):
    likelihood = _Likelihood(RECORD, hindcast(usual, None), fit.calibration.borrowers, SETTINGS)
    found = likelihood.of(SETTINGS, [12], [6.0])[:, 0, 0]
    mean, correlation = (
        each[..., 0, 0, 1, :] for each in likelihood._forecasts(SETTINGS, [12], [6.0])
    )
    size, obligors = 1 / correlation - 1, RECORD.obligors[1]
    defaults = np.round(RECORD.rates[1] * obligors)
    expected = betabinom.logpmf(defaults, obligors, mean * size, (1 - mean) * size).mean(axis=1)
    assert np.diff(found) == pytest.approx(np.diff(expected), rel=0.02)


def test_the_estimate_is_the_posterior_mean(monkeypatch, fit, usual):
    """A likelihood in proportion to κ, against a lognormal prior with a deviation of 0.7."""
    monkeypatch.setattr(_Likelihood, "of", lambda _, trial, lags, rates: np.log(rates))
    found, _ = estimate_sensitivities(
        RECORD, hindcast(usual, None), fit.calibration.borrowers, SETTINGS.of_scale(""), SETTINGS
    )
    steps = np.arange(-2, 3)
    shift = np.average(steps, weights=norm.pdf(steps, loc=0.7))
    assert found.rate_sensitivity == pytest.approx(6 * np.exp(0.7 * shift))
    assert (found.market_share, found.rating_lag_months) == pytest.approx((0.2, 12))
