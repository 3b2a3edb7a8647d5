"""Synthetic samples from a known model, with parameters inside every bound."""

import numpy as np

from riskcore.models.affine import AffineModel
from riskcore.models.cir import Cir
from riskcore.models.gaussian import Gaussian
from riskcore.models.sample import Quotes, Sample
from riskcore.models.settings import ModelSettings
from riskcore.numeric import FloatArray

CIR = Cir(
    mean_reversion=np.array([8.0, 1.6, 0.2]),
    inflow=np.array([0.16, 0.048, 0.012]),
    volatility=np.array([0.2, 0.14, 0.09]),
    risk_price=np.array([-5.0, -3.0, -2.0]),
    shift=0.01,
)
GAUSSIAN = Gaussian(
    level=0.11,
    mean_reversion=np.array([[6.0, 0.5, 0.0], [0.0, 2.5, -0.3], [0.0, 0.0, 0.8]]),
    volatility=np.array([0.015, 0.02, 0.018]),
    risk_price=np.array([0.2, -0.3, -0.2]),
    risk_slopes=np.array([[-60.0, 40.0, 0.0], [-30.0, -40.0, 10.0], [0.0, 0.0, -35.0]]),
)
_YIELD_ERROR, _VOLATILITY_ERROR, _QUOTED = 5e-4, 2e-4, 0.8


def true_model(name: str) -> AffineModel:
    return CIR if name.startswith("cir") else GAUSSIAN


def simulate_states(model: AffineModel, days: int, rng: np.random.Generator) -> FloatArray:
    """Drawn with NumPy's own generators, and not with the models' antithetic sampler."""
    states = np.zeros((days, 3))
    if isinstance(model, Cir):
        speed = model.real_world_reversion
        decay, freedom = np.exp(-speed / 252), 4 * model.inflow / model.volatility**2
        scale, states[0] = 4 * speed / (model.volatility**2 * (1 - decay)), model.inflow / speed
        for day in range(1, days):
            states[day] = rng.noncentral_chisquare(freedom, scale * decay * states[day - 1]) / scale
    elif isinstance(model, Gaussian):
        decay, covariance = model.transition(1)
        for day, shock in enumerate(rng.multivariate_normal(np.zeros(3), covariance, days - 1), 1):
            states[day] = decay @ states[day - 1] + shock
    return states


def simulate_sample(name: str, days: int, rng: np.random.Generator) -> Sample:
    """At the default maturities. The option versions have a quote on four days in five."""
    settings, model = ModelSettings(version="paper"), true_model(name)
    exact, noisy = map(np.array, settings.maturities(name))
    states = simulate_states(model, days, rng)
    priced = np.column_stack([np.ones(days), model.yields(states, exact)])
    others = model.yields(states[1:], noisy) + rng.normal(0, _YIELD_ERROR, (days - 1, len(noisy)))
    quotes = None
    if name.endswith("options"):
        moves = np.flatnonzero(rng.random(days - 1) < _QUOTED)
        true = model.atm_volatility(states[moves + 1], settings.option_maturity)
        quotes = Quotes(settings.option_maturity, moves, rng.normal(true, _VOLATILITY_ERROR))
    covered, fresh = np.ones(days - 1, dtype=bool), np.arange(days - 1) == 0
    return Sample(exact, noisy, priced[:-1], priced[1:], others, covered, fresh, quotes)
