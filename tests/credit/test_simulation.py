from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from benchmarks.credit_data import Day
from benchmarks.credit_speed import synthetic_factors
from riskcore.credit import diagnostics
from riskcore.credit.factors import factor_history
from riskcore.credit.models import outlook
from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import _correlate, _root, repair_correlation, simulate
from tests.credit import invented


def at(model, months, paths, field, seed=1):
    return np.concatenate([getattr(b, field) for b in simulate(model, [months], paths, seed)], -1)


def assert_mean(values, expected):
    """Within four standard errors, an antithetic pair counting once."""
    pairs = values.mean(axis=0)
    assert pairs.mean() == pytest.approx(expected, abs=4 * pairs.std() / np.sqrt(len(pairs)))


@pytest.mark.parametrize("name", ["constant_vol", "stochastic_vol", "point_in_time"])
@pytest.mark.parametrize("months", [1, 12, 60])
def test_discount_factors_reprice_the_days_curve(name, months):
    market, settings = invented.market(), CreditSettings()
    long_run = Day(market, market.day, invented.MATRIX, settings).long_run
    model = outlook(name, long_run, factor_history(market, settings), settings).factors
    wild = replace(model, variance=model.variance * 50)  # so that convexity cannot hide
    price = np.exp(market.curves.log_discount(market.today, 21 * months))
    assert_mean(np.exp(at(wild, months, 20_000, "log_discount")[0]), price)


def test_rates_have_hull_whites_moments_and_prices_grow_at_their_rate():
    change = at(synthetic_factors(1.0), 60, 40_000, "change")
    assert change[0].var() == pytest.approx(0.02**2 * (1 - np.exp(-3)) / 0.6, rel=0.03)
    assert change[0].mean() == pytest.approx((0.02 / 0.3 * (1 - np.exp(-1.5))) ** 2 / 2, rel=0.01)
    assert_mean(np.exp(change[5]), np.exp(0.08 * 5))
    assert np.corrcoef(change[2:, 0]) == pytest.approx(0.3 + 0.7 * np.eye(5), abs=0.025)


def test_constant_volatility_gives_normal_tails():
    normal, paths = norm.sf(diagnostics.CUTOFFS), 100_000
    checks = list(diagnostics.simulated(synthetic_factors(1.0), paths, 2))
    assert len(checks) == 21
    for check in checks:
        for tail in (check.right_tail, check.left_tail):
            assert (np.abs(tail - normal) < 4 * np.sqrt(normal / paths)).all()
        assert check.shapiro_w > 0.998
        assert not check.variance_changes.any()


def test_a_low_decay_fattens_tails():
    yearly = [c for c in diagnostics.simulated(synthetic_factors(0.6), 20_000, 2) if c.months == 12]
    assert all(check.left_tail[0] > 0.005 and check.shapiro_p < 1e-6 for check in yearly)


def test_mean_reversion_escapes_the_volatility_trap():
    trapped = synthetic_factors(0.7)
    reverting = replace(trapped, persistence=np.full(7, 0.8), variance=9 * trapped.variance)
    usual = trapped.variance[5]
    assert np.median(at(trapped, 60, 4000, "variance")[5]) < 0.05 * usual
    assert np.median(at(reverting, 60, 4000, "variance")[5]) > 0.6 * usual
    assert_mean(at(reverting, 6, 40_000, "variance")[5:6], usual * (1 + 8 * 0.8**6))


def test_variances_follow_equation_17a():
    model = synthetic_factors(0.8)
    (first,) = simulate(model, [1], 200, 5)
    squared_move = ((first.change[2:, 0] - first.change[2:, 1]) / 2) ** 2 * 12
    assert first.variance[2:] == pytest.approx(0.8 * model.variance[2:, None] + 0.2 * squared_move)


@given(st.floats(0.01, 1), st.integers(0, 1000))
def test_the_kernel_makes_the_plain_update_of_the_correlations(decay, seed):
    rng = np.random.default_rng(seed)
    plain = np.corrcoef(rng.standard_normal((4, 6)))
    root = _root(plain)[:, :, None].copy()
    for _ in range(20):
        shocks = _correlate(root, rng.standard_normal((4, 1)), decay)[:, 0]
        plain = decay * plain + (1 - decay) * np.outer(shocks, shocks)
        plain /= np.sqrt(np.outer(np.diag(plain), np.diag(plain)))
    assert root[:, :, 0] @ root[:, :, 0].T == pytest.approx(plain, abs=1e-9)


def test_correlations_that_cannot_hold_are_repaired_and_reported():
    impossible = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    repaired, change = repair_correlation(impossible)
    # By symmetry the nearest valid matrix has ±0.5 off the diagonal.
    assert repaired == pytest.approx(np.where(np.eye(3), 1, np.sign(impossible) / 2))
    assert change == pytest.approx(0.4)


def test_a_matrix_of_ones_is_valid_and_simulates():
    ones, change = repair_correlation(np.ones((7, 7)))
    returns = at(replace(synthetic_factors(0.9), correlation=ones), 12, 200, "change")
    assert change == 0
    moves = returns[2:, 0] - returns[2:, 1]
    assert np.corrcoef(moves) == pytest.approx(np.ones((5, 5)))


def test_a_horizon_does_not_depend_on_the_others():
    model = synthetic_factors(0.8)
    among = [b.change for b in simulate(model, [1, 12, 60], 3000, 1) if b.months == 12]
    assert np.array_equal(np.concatenate(among, -1), at(model, 12, 3000, "change"))
