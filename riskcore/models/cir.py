"""The three-factor CIR model of Almeida and Vicente (2009).

    r = φ0 + X₁ + X₂ + X₃,    dXₙ = (κₙθₙ − κₙXₙ) dt + σₙ√Xₙ dWₙ    under the pricing measure.

In the real world the speed is κₙ − σₙλₙ and κₙθₙ is the same. That is the scale of λ in the paper's
Table 1, not that of its text. The product κθ is the parameter because κ can vanish while it stays.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskcore.errors import NotComputable
from riskcore.models import laplace
from riskcore.models.affine import YEAR, AffineModel, antithetic_normals
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_NAMES = ("kappa", "kappa_theta", "sigma", "lambda")


@dataclass(frozen=True, eq=False)
class Cir(AffineModel):
    """Each array has an entry for each factor."""

    mean_reversion: FloatArray
    """κ."""
    inflow: FloatArray
    """κθ, the drift at zero."""
    volatility: FloatArray
    """σ."""
    risk_price: FloatArray
    """λ."""
    shift: float
    """φ0."""
    correlation: FloatArray | None = None
    """That of the shocks in `draw`. Prices, like the paper, take them as independent."""

    @classmethod
    def from_parameters(cls, values: Mapping[str, float]) -> Self:
        """`theta_n` may stand in for `kappa_theta_n`."""
        known = dict(values)
        for n in "123":
            if f"theta_{n}" in known:
                known[f"kappa_theta_{n}"] = known[f"kappa_{n}"] * known[f"theta_{n}"]
        speed, inflow, volatility, risk_price = (
            np.array([known[f"{name}_{n}"] for n in "123"], dtype=np.float64) for name in _NAMES
        )
        return cls(speed, inflow, volatility, risk_price, float(known["phi0"]))

    def parameters(self) -> dict[str, float]:
        arrays = (self.mean_reversion, self.inflow, self.volatility, self.risk_price)
        return {
            f"{name}_{n}": value
            for name, array in zip(_NAMES, arrays, strict=True)
            for n, value in enumerate(array.tolist(), 1)
        } | {"phi0": self.shift}

    @property
    def real_world_reversion(self) -> FloatArray:
        return self.mean_reversion - self.volatility * self.risk_price

    @cached_property
    def factors(self) -> FloatArray:
        """The pricing parameters as rows: κ, κθ and σ."""
        return np.array([self.mean_reversion, self.inflow, self.volatility], dtype=np.float64)

    def loadings(self, business_days: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Equations 9 and 10. B is negative, a sign that equation 8 leaves out."""
        years = np.atleast_1d(np.asarray(business_days, dtype=np.float64)) / YEAR
        a, b = laplace.exponents(self.mean_reversion, self.volatility, years[:, None])
        return -self.shift * years - a @ self.inflow, -b

    def draw(
        self, state: FloatArray, business_days: int, paths: int, rng: np.random.Generator
    ) -> FloatArray:
        """Equation 7: cX is non-central χ²(ν, q), which is (±Z + √q)² + χ²(ν − 1) when ν > 1.

        A pair mirrors Z, and each path has a χ² term of its own. A factor with ν ≤ 1, far outside
        Feller's condition, is drawn directly and put in the order of its Z.
        """
        years, speed = business_days / YEAR, self.real_world_reversion
        scales = 4 / (self.volatility**2 * years * special.exprel(-speed * years))
        centres = scales * state * np.exp(-speed * years)
        draws = antithetic_normals(paths, rng)
        if self.correlation is not None:
            draws = np.linalg.cholesky(self.correlation) @ draws
        for row, freedom in enumerate(4 * self.inflow / self.volatility**2):
            if freedom > 1:
                rest = rng.chisquare(freedom - 1, paths)
                draws[row] = (draws[row] + math.sqrt(centres[row])) ** 2 + rest
            else:
                ordered = np.sort(rng.noncentral_chisquare(freedom, centres[row], paths))
                draws[row, np.argsort(draws[row])] = ordered
        return np.asarray(draws.T / scales)

    def correlated_like(self, past_states: FloatArray) -> Self:
        moves = np.diff(past_states, axis=0)
        if not moves.std(axis=0).all():
            return self
        # A trace of independence keeps the matrix positive definite.
        return replace(self, correlation=(1 - 1e-9) * np.corrcoef(moves.T) + 1e-9 * np.eye(3))

    def short_rate_volatility(self, state: FloatArray) -> float:
        """√(Σ σₙ²Xₙ)."""
        return math.sqrt(self.volatility**2 @ state)

    def option_price(
        self, state: FloatArray, index: float, strike: float, business_days: int, is_call: bool
    ) -> float:
        if min(state.tolist()) < 0:
            raise NotComputable(
                Reason(
                    "negative_cir_state",
                    "a CIR state cannot be negative, and these are {state}",
                    state=state,
                )
            )
        if business_days == 0:
            return max(index - strike if is_call else strike - index, 0.0)
        years = business_days / YEAR
        shifted = strike * math.exp(-self.shift * years)
        return laplace.option_price(self.factors, state, years, float(index), shifted, is_call)

    def atm_volatility(self, states: FloatArray, business_days: int) -> FloatArray:
        forwards = np.exp(-self.log_discount(states, [business_days])[:, 0])
        premiums = [
            self.option_price(state, 1.0, forward, business_days, is_call=True)
            for state, forward in zip(states, forwards.tolist(), strict=True)
        ]
        return laplace.black_deviation(np.array(premiums)) / math.sqrt(business_days / YEAR)

    def excess_drift(self, state: FloatArray) -> FloatArray:
        """σλX."""
        return self.volatility * self.risk_price * state
