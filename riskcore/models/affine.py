"""What the CIR and Gaussian models share: three states, and yields that are affine in them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskcore.numeric import FloatArray

YEAR = 252
"""Business days. Every rate, speed and volatility is per year of this length."""


class AffineModel(ABC):
    """A term-structure model with ln P(τ) = A(τ) + B(τ)'X. Yields are continuously compounded."""

    @classmethod
    @abstractmethod
    def from_parameters(cls, values: Mapping[str, float]) -> Self:
        """The inverse of `parameters`."""

    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """By the names that are stored and that users pin."""

    @abstractmethod
    def loadings(self, business_days: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """A and B, with a row for each tenor."""

    @abstractmethod
    def draw(
        self, state: FloatArray, business_days: int, paths: int, rng: np.random.Generator
    ) -> FloatArray:
        """Later states from the exact real-world law. Rows i and i + paths/2 are antithetic."""

    @abstractmethod
    def short_rate_volatility(self, state: FloatArray) -> float:
        """The instantaneous volatility of the short rate."""

    @abstractmethod
    def option_price(
        self, state: FloatArray, index: float, strike: float, business_days: int, is_call: bool
    ) -> float:
        """An IDI option: E[(index − strike·e^(−∫r))⁺] for a call, under the pricing measure."""

    @abstractmethod
    def atm_volatility(self, states: FloatArray, business_days: int) -> FloatArray:
        """The Black volatility of the IDI option struck at the forward, for each row of states."""

    @abstractmethod
    def excess_drift(self, state: FloatArray) -> FloatArray:
        """The states' real-world drift less their drift under the pricing measure."""

    def correlated_like(self, past_states: FloatArray) -> Self:
        """The model whose `draw` has the correlation of these daily states' moves.

        One that estimates the correlation itself stays as it is.
        """
        return self

    def risk_premia(self, state: FloatArray, business_days: ArrayLike) -> FloatArray:
        """Zero-coupon bonds' instantaneous expected excess returns (Almeida's equation 16)."""
        return self.loadings(business_days)[1] @ self.excess_drift(state)

    def log_discount(self, states: FloatArray, business_days: ArrayLike) -> FloatArray:
        """ln P, with the tenors on the last axis."""
        constant, slopes = self.loadings(business_days)
        return constant + states @ slopes.T

    def yields(self, states: FloatArray, business_days: ArrayLike) -> FloatArray:
        years = np.asarray(business_days, dtype=np.float64) / YEAR
        return -self.log_discount(states, business_days) / years

    def state_coefficients(self, exact: ArrayLike) -> FloatArray:
        """The 3 × 4 matrix that turns (1, the three exactly priced yields) into the states."""
        constant, slopes = self.loadings(exact)
        years = np.asarray(exact, dtype=np.float64) / YEAR
        return np.asarray(-np.linalg.inv(slopes) @ np.column_stack([constant, np.diag(years)]))

    def states(self, yields: FloatArray, exact: ArrayLike) -> FloatArray:
        """The states at which the model gives these yields at three tenors."""
        coefficients = self.state_coefficients(exact)
        return coefficients[:, 0] + yields @ coefficients[:, 1:].T


def antithetic_normals(paths: int, rng: np.random.Generator) -> FloatArray:
    """Standard normals, a row for each state, whose second half of columns mirrors the first."""
    if paths < 2 or paths % 2:
        raise ValueError(f"antithetic paths come in pairs, so {paths} must be even and positive")
    half = rng.standard_normal((3, paths // 2))
    return np.concatenate([half, -half], axis=1)
