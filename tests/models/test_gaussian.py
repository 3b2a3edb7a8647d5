"""Gaussian loadings, options and draws against the paper, SciPy and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg

from benchmarks import idi_prices, printed
from riskcore.models.fit import FittedModel, build_model
from riskcore.models.flow import flow
from riskcore.models.gaussian import Gaussian

TABLE_4 = Gaussian.from_parameters(printed.GAUSSIAN)


def test_table_4_has_complex_and_explosive_roots_and_the_reference_loadings():
    roots = np.sort_complex(np.linalg.eigvals(TABLE_4.pricing_reversion))
    assert roots == pytest.approx([-0.309, 4.764 - 0.298j, 4.764 + 0.298j], abs=1e-3)
    expected = [1.98127334, -5.42203037, -0.28231573]
    assert TABLE_4.loadings(252)[1][0] == pytest.approx(expected, abs=1e-8)


def test_table_4_gives_table_6():
    table_6 = [
        [0.0053, 0.5061, -0.7226, 0.1263],
        [-0.0053, 0.1103, -0.2495, 0.2397],
        [-0.0541, 1.4371, -0.2867, -0.1711],
    ]
    assert TABLE_4.state_coefficients([21, 63, 252]) == pytest.approx(np.array(table_6), abs=1e-3)


@given(st.integers(0, 10**6), st.integers(0, 600), st.sampled_from([0.0, 0.3, 3.0, 100.0]))
def test_the_flow_kernel_matches_scipy(seed, days, size):
    rng = np.random.default_rng(seed)
    generator, source = (
        size * (0.3 * rng.normal(size=(4, 4)) - np.eye(4)),
        np.cov(rng.random((4, 9))),
    )
    powers, integrals = flow(generator[None], source, np.array([days]))
    both = np.zeros((17, 17))
    both[:16, :16] = np.kron(generator, np.eye(4)) + np.kron(np.eye(4), generator)
    both[:16, 16] = source.ravel()
    assert powers[0, 0] == pytest.approx(linalg.expm(generator * days / 252), rel=1e-9, abs=1e-12)
    assert integrals.ravel() == pytest.approx(linalg.expm(both * days / 252)[:16, 16], rel=1e-8)


@pytest.mark.parametrize(
    "parameters",
    [
        printed.GAUSSIAN,
        # A repeated root with one eigenvector, and a root of zero.
        {"rho0": 0.1, "kappa_11": 2, "kappa_22": 2, "kappa_12": 1, "lambda0_3": 0.4}
        | {"sigma_1": 0.02, "sigma_2": 0.01, "sigma_3": 0.015},
    ],
)
def test_loadings_solve_their_equations(parameters):
    model, days = Gaussian.from_parameters(parameters), np.array([1, 63, 1260])

    def slope(_, y):
        shocks = model.volatility * y[1:]
        constant = shocks @ shocks / 2 - shocks @ model.risk_price - model.level
        return [constant, *(-1 - model.pricing_reversion.T @ y[1:])]

    solved = integrate.solve_ivp(
        slope, (0, 5), np.zeros(4), t_eval=days / 252, rtol=1e-11, atol=1e-14
    )
    assert np.column_stack(model.loadings(days)) == pytest.approx(solved.y.T, rel=1e-8)


def test_option_prices_agree_with_simulation():
    rng = np.random.default_rng(1)
    cases = [(*idi_prices.random_gaussian(rng), days) for days in idi_prices.EXPIRIES * 2]
    misses = np.concatenate([idi_prices.misses(*case, 10_000, rng) for case in cases])
    assert len(misses) > 50
    assert np.abs(misses).max() < 4


def test_draws_have_the_exact_real_world_mean_and_covariance():
    state, reversion = np.array([0.01, -0.02, 0.15]), TABLE_4.mean_reversion
    draws = TABLE_4.draw(state, 63, 200_000, np.random.default_rng(2))
    decay = linalg.expm(-reversion / 4)
    settled = linalg.solve_continuous_lyapunov(reversion, np.diag(TABLE_4.volatility**2))
    first, second = np.split(draws, 2)
    assert np.abs((first + second) / 2 - decay @ state).max() < 1e-14
    expected = settled - decay @ settled @ decay.T
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert np.abs((np.cov(draws.T) - expected) / scale).max() < 0.015


BOTH = pytest.mark.parametrize(
    ("name", "parameters"), [("gaussian", printed.GAUSSIAN), ("cir", printed.CIR_BOND)]
)


@BOTH
def test_a_scenario_is_a_ratio_of_model_prices_and_is_flat_past_the_longest_maturity(
    name, parameters
):
    model, state = build_model(name, parameters), np.array([0.03, 0.08, 0.05])
    fitted = FittedModel(model, state, 504)
    later = model.draw(state, 10, 100, np.random.default_rng(3))
    short, longest, beyond = (
        fitted.constant_tenor_move(days).between(state, later) for days in (21, 504, 2520)
    )
    expected = model.log_discount(later, [21, 504]) - model.log_discount(state, [21, 504])
    assert np.column_stack([short, longest]) == pytest.approx(expected, abs=1e-14)
    assert beyond / 2520 == pytest.approx(longest / 504)


@BOTH
def test_an_excess_return_is_the_later_price_over_the_forward_less_the_surprise_in_cdi(
    name, parameters
):
    model, state = build_model(name, parameters), np.array([0.03, 0.08, 0.05])
    fitted = FittedModel(model, state, 504)
    later = model.draw(state, 10, 100, np.random.default_rng(3))
    start, next_day, end = model.log_discount(state, [10, 11, 63])
    price = model.log_discount(later, 53)[:, 0] - (end - start)
    overnight = model.log_discount(later, 1)[:, 0] - (next_day - start)
    # The sum of the first n days of a random walk has the variance 1 + 4 + ... + (n − 1)².
    assert fitted.excess_return(63, 10).between(state, later) == pytest.approx(
        price + (285 / 10) ** 0.5 * overnight, abs=1e-14
    )
    assert fitted.excess_return(4, 10).between(state, later) == pytest.approx(
        (14 / 10) ** 0.5 * overnight, abs=1e-14
    )
    longest, beyond = (
        fitted.excess_return(10 + days, 10).between(state, later) - (285 / 10) ** 0.5 * overnight
        for days in (504, 2520)
    )
    assert beyond / 2520 == pytest.approx(longest / 504)


@BOTH
def test_the_risk_premium_is_the_simulated_excess_return(name, parameters):
    model, state = build_model(name, parameters), np.array([0.01, 0.03, 0.05])
    later = model.draw(state, 1, 400_000, np.random.default_rng(4))
    gain = model.log_discount(later, 251) - model.log_discount(state, 252)
    excess = 252 * np.expm1(gain + model.log_discount(state, 1)).mean()
    assert model.risk_premia(state, 252) == pytest.approx(excess, rel=0.04)
