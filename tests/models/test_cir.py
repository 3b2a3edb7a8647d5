"""CIR bonds, options and draws against published values, ODEs, quadrature and SciPy's laws."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from benchmarks import idi_prices, printed
from riskcore.errors import NotComputable
from riskcore.models import laplace
from riskcore.models.cir import Cir

STATE = np.array([0.03, 0.08, 0.05])
TABLE_1 = Cir.from_parameters(printed.CIR_BOND)
seeds = st.integers(0, 10**6).map(np.random.default_rng)


def bond(model, state, days):
    return math.exp(model.log_discount(state, days).item())


@pytest.mark.parametrize(
    ("parameters", "discount", "call", "volatility"),
    [
        (printed.CIR_BOND, 0.9423717199603803, 142.7426058497, 0.0058274996),
        (printed.CIR_OPTION, 0.9402315467776051, 84.0685575009, 0.0034321169),
    ],
)
def test_reference_prices_by_fourier_inversion(parameters, discount, call, volatility):
    model = Cir.from_parameters(parameters)
    assert bond(model, STATE, 95) == pytest.approx(discount, rel=1e-12)
    assert model.option_price(STATE, 1e5, 1e5 / discount, 95, True) == pytest.approx(call, rel=1e-9)
    assert model.atm_volatility(STATE[None], 95) == pytest.approx(volatility, abs=1e-10)


@given(seeds, st.sampled_from([1, 21, 252, 2520]), st.floats(0, 300))
def test_the_transform_solves_the_riccati_equations(rng, days, frequency):
    model, state = idi_prices.random_cir(rng)
    s = complex(0.5, frequency)

    def slope(_, y):
        b = y[1:]
        return [model.inflow @ b, *(s - model.mean_reversion * b - (model.volatility * b) ** 2 / 2)]

    solved = integrate.solve_ivp(
        slope, (0, days / 252), np.zeros(4, complex), "DOP853", rtol=1e-10, atol=1e-13
    ).y[:, -1]
    expected = pytest.approx(-solved[0] - solved[1:] @ state, rel=1e-8)
    a, b = laplace.exponents(model.mean_reversion, model.volatility, days / 252, s)
    assert -a @ model.inflow - b @ state == expected
    assert laplace._log_transform(model.factors, state, days / 252, s) == expected


@given(seeds, st.sampled_from(idi_prices.EXPIRIES), st.floats(-3, 5))
def test_the_inversion_keeps_its_tolerance_against_quadrature(rng, days, distance):
    model, state = idi_prices.random_cir(rng)
    years, discount = days / 252, bond(model, state, days)
    width = model.atm_volatility(state[None], days).item() * math.sqrt(years)
    log_strike = distance * width - math.log(discount)

    def transform(s):
        a, b = laplace.exponents(model.mean_reversion, model.volatility, years, s[:, None])
        return np.exp(-a @ model.inflow - b @ state - s * (model.shift * years - log_strike))

    # Gil-Pelaez's formula, on another line and by another rule than the product's.
    nodes, weights = np.polynomial.legendre.leggauss(12)
    u = ((np.arange(2000)[:, None] + (nodes + 1) / 2) * 0.2 / width).ravel()
    integrand = (transform(1 + 1j * u) - transform(1j * u)).imag / u
    whole = integrand @ np.tile(weights, 2000) * 0.1 / width / math.pi
    expected = (1 - math.exp(log_strike) * discount) / 2 + whole
    price = model.option_price(state, 1.0, math.exp(log_strike), days, True)
    assert price == pytest.approx(expected, abs=1e-8 * width + 1e-14)


def test_prices_agree_with_simulation():
    rng = np.random.default_rng(1)
    cases = [(*idi_prices.random_cir(rng), days) for days in idi_prices.EXPIRIES * 2]
    misses = np.concatenate([idi_prices.misses(*case, 8000, rng) for case in cases])
    assert len(misses) > 45
    assert np.abs(misses).max() < 4


@given(seeds, st.sampled_from(idi_prices.EXPIRIES))
def test_calls_fall_and_are_convex_in_the_strike_and_keep_parity(rng, days):
    model, state = idi_prices.random_cir(rng)
    discount = bond(model, state, days)
    strikes = 1e5 / discount * (1 + np.linspace(-0.2, 0.2, 21) * days / 252)
    calls, puts = (
        np.array([model.option_price(state, 1e5, strike, days, side) for strike in strikes])
        for side in (True, False)
    )
    assert calls - puts == pytest.approx(1e5 - strikes * discount, abs=1e-7)
    assert min(calls.min(), puts.min()) >= 0
    assert np.diff(calls).max() < 1e-6
    assert np.diff(calls, 2).min() > -1e-6


def test_an_option_at_expiry_is_its_payoff_and_a_negative_state_is_refused():
    assert TABLE_1.option_price(STATE, 105.0, 100.0, 0, True) == 5
    assert TABLE_1.option_price(STATE, 105.0, 100.0, 0, False) == 0
    with pytest.raises(NotComputable, match="negative"):
        TABLE_1.option_price(-STATE, 1e5, 1e5, 95, True)


def test_near_zero_no_draw_is_negative():
    model = Cir(np.full(3, 0.1), np.full(3, 0.0042), np.full(3, 0.3), np.zeros(3), 0.0)
    state = np.full(3, 0.02)
    draws = model.draw(state, 252, 100_000, np.random.default_rng(2))
    assert draws.min() >= 0
    assert draws.mean() == pytest.approx(0.0220936, abs=4 * draws.std() / draws.size**0.5)
    assert bond(model, state, 252) ** (1 / 3) == pytest.approx(0.9794316, abs=5e-8)


@pytest.mark.parametrize("days", [1, 10, 252])
def test_draws_follow_the_real_world_noncentral_chi_square(days):
    state = np.array([0.03, 1e-5, 0.05])
    draws = TABLE_1.draw(state, days, 20_000, np.random.default_rng(3))
    for n in range(3):
        kappa, theta, sigma, price = (
            printed.CIR_BOND[f"{name}_{n + 1}"] for name in ("kappa", "theta", "sigma", "lambda")
        )
        speed = kappa - sigma * price
        decay = math.exp(-speed * days / 252)
        c = 4 * speed / (sigma**2 * (1 - decay))
        law = stats.ncx2(4 * kappa * theta / sigma**2, c * state[n] * decay, scale=1 / c)
        for half in np.split(draws[:, n], 2):
            assert stats.kstest(half, law.cdf).pvalue > 1e-3


def test_shocks_can_take_the_correlation_of_past_moves():
    wanted = np.array([[1, -0.8, 0.3], [-0.8, 1, -0.5], [0.3, -0.5, 1]])
    rng = np.random.default_rng(5)
    past = np.cumsum(rng.multivariate_normal(np.zeros(3), wanted, 5000), axis=0)
    draws = TABLE_1.correlated_like(past).draw(STATE, 1, 10_000, rng)
    assert np.corrcoef(draws.T) == pytest.approx(wanted, abs=0.04)


def test_paths_come_in_antithetic_pairs():
    first, second = np.split(TABLE_1.draw(STATE, 1, 2000, np.random.default_rng(4)), 2)
    assert np.diag(np.corrcoef(first.T, second.T), 3).max() < -0.97
    with pytest.raises(ValueError, match="even"):
        TABLE_1.draw(STATE, 1, 11, np.random.default_rng(4))


def test_the_instantaneous_volatility_is_that_of_the_simulated_short_rate():
    rates = TABLE_1.draw(STATE, 1, 200_000, np.random.default_rng(5)).sum(axis=1)
    assert rates.std() * 252**0.5 == pytest.approx(TABLE_1.short_rate_volatility(STATE), rel=0.02)
