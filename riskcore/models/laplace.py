"""IDI option prices under CIR, by inverting the Laplace transform of Y = ∫r.

With V = −Y − ln P, whose exponential has mean one, and m = ln(forward / strike), the option that
is out of the money is worth √(index·strike·P) times

    v(m) = e^(−|m|/2) − (1/π) ∫₀^∞ Re(e^(−ium) E[e^((½ + iu)V)]) / (u² + ¼) du.

The midpoint rule with step 2π/L gives the alternating sum of the integral at m + jL over all whole
j, exactly. Replacing the first term by the same sum of it, sinh(L/4 − |m|/2) / cosh(L/4), leaves
two errors, and both are bounded:

- the value of options L away from the strike. Y is a sum of exponential jumps whose mean is at
  most c = max 2σ²/(κ² + π²/τ²), so Bernstein's inequality gives the L that makes it negligible;
- the terms left out, which add up to less than |transform| / (πu) at the last node.

The nodes therefore scale with the density, however narrow it is.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray, kernel
from riskcore.reason import Reason

ComplexArray = NDArray[np.complex128]

TOLERANCE = 1e-10
"""Each error, as a fraction of the standard deviation of Y."""
_TAIL = -math.log(TOLERANCE)
_MOST_NODES = 2_000_000
_MOST_SHARED_NODES = 400


def exponents(
    mean_reversion: FloatArray, volatility: FloatArray, years: FloatArray | float, s: Any = 1.0
) -> tuple[NDArray[Any], NDArray[Any]]:
    """a and b in E[exp(−s∫X)] = exp(−κθ·a − b·X) for one factor. The arguments broadcast.

    With γ = √(κ² + 2σ²s), e = (1 − e^(−γτ))/γ and z = σ²s·e/(γ + κ):

        a = 2s/(γ + κ) · (τ + e·ln(1 − z)/z),    b = s·e/(1 − z).

    These are equations 9, 10 and 12 of Almeida and Vicente, in a form that keeps its digits as σ
    or κ vanish and whose logarithm never crosses its branch cut.
    """
    functions = special if np.iscomplexobj(s) else np
    gamma = np.sqrt(mean_reversion**2 + 2 * volatility**2 * s)
    ratio = s / (gamma + mean_reversion)
    e = functions.expm1(-gamma * years) / -gamma
    z = volatility**2 * ratio * e
    return 2 * ratio * years + functions.log1p(-z) * (2 / volatility**2), s * e / (1 - z)


@kernel
def _log_transform(factors: FloatArray, state: FloatArray, years: float, s: complex) -> complex:
    """ln E[exp(−s∫ΣX)], as `exponents` has it. The rows of `factors` are κ, κθ and σ."""
    total = 0j
    for i in range(len(state)):
        speed, variance = factors[0, i], factors[2, i] ** 2
        square = speed * speed + 2 * variance * s
        root = math.sqrt((math.sqrt(square.real**2 + square.imag**2) + square.real) / 2)
        gamma = complex(root, square.imag / (2 * root))
        ratio = s / (gamma + speed)
        fall = math.expm1(-gamma.real * years)
        sine, cosine = math.sin(gamma.imag * years / 2), math.cos(gamma.imag * years / 2)
        e = (2 * (1 + fall) * sine * complex(sine, cosine) - fall) / gamma
        z = variance * ratio * e
        log = complex(
            math.log1p(z.real * (z.real - 2) + z.imag**2) / 2, math.atan2(-z.imag, 1 - z.real)
        )
        total -= 2 * factors[1, i] * (ratio * years + log / variance) + state[i] * s * e / (1 - z)
    return total


@kernel
def _reach(factors: FloatArray, years: float, variance: float) -> float:
    """The distance from the forward beyond which an option is worth less than the tolerance."""
    jump = 0.0
    for i in range(factors.shape[1]):
        jump = max(jump, 2 * factors[2, i] ** 2 / (factors[0, i] ** 2 + (math.pi / years) ** 2))
    return math.sqrt(2 * _TAIL * variance) + _TAIL * jump + variance


@kernel
def _price(
    factors: FloatArray, state: FloatArray, years: float, index: float, strike: float, sign: float
) -> float:
    """The option when φ0 is zero, or NaN if the sum does not end. `sign` is 1 for a call."""
    log_bond = _log_transform(factors, state, years, 1 + 0j).real
    owed = strike * math.exp(log_bond)
    intrinsic = max(sign * (index - owed), 0.0)
    moneyness = math.log(index / owed)
    variance = 4 * log_bond - 8 * _log_transform(factors, state, years, 0.5 + 0j).real
    variance = max(variance, 1e-14 * abs(log_bond))
    reach = _reach(factors, years, variance)
    if abs(moneyness) >= reach or variance == 0:
        return intrinsic
    period = abs(moneyness) + reach
    step, total = 2 * math.pi / period, 0.0
    for node in range(_MOST_NODES):
        u = (node + 0.5) * step
        s = complex(0.5, u)
        log = _log_transform(factors, state, years, s) - s * log_bond
        size = math.exp(log.real)
        total += size * math.cos(log.imag - u * moneyness) / (u * u + 0.25)
        if size < TOLERANCE * math.sqrt(variance) * math.pi * u:
            whole = math.sinh(period / 4 - abs(moneyness) / 2) / math.cosh(period / 4)
            return intrinsic + math.sqrt(index * owed) * max(whole - total * step / math.pi, 0.0)
    return math.nan


def option_price(
    factors: FloatArray, state: FloatArray, years: float, index: float, strike: float, is_call: bool
) -> float:
    """E[(index − strike·exp(−∫ΣX))⁺] for a call. The rows of `factors` are κ, κθ and σ."""
    price = _price(factors, state, years, index, strike, 1.0 if is_call else -1.0)
    if math.isnan(price):
        raise NotComputable(
            Reason(
                "option_price_diverged",
                "the option price did not converge in {terms:,} terms",
                terms=_MOST_NODES,
            )
        )
    return price


@dataclass(frozen=True, eq=False)
class AtTheMoney:
    """One set of nodes that prices the at-the-forward option at many states at once."""

    years: float
    period: float
    nodes: FloatArray

    @staticmethod
    def covering(factors: FloatArray, states: FloatArray, years: float) -> "AtTheMoney | None":
        """Nodes for these states, or None if their densities are too unlike to share any."""
        extended = np.column_stack([np.ones(len(states)), states])
        variances = -8 * extended @ _centred(factors, years, np.zeros(1))[0].real
        if not variances.min() > 0:
            return None
        period = _reach(factors, years, float(variances.max()))
        nodes = (np.arange(_MOST_SHARED_NODES) + 0.5) * 2 * math.pi / period
        sizes = (_centred(factors, years, nodes[::4]).real @ extended.T).max(axis=1)
        small = sizes < np.log(TOLERANCE * math.sqrt(variances.min()) * math.pi * nodes[::4])
        return AtTheMoney(years, period, nodes[: 4 * small.argmax() + 1]) if small.any() else None

    def log_transforms(self, factors: FloatArray) -> ComplexArray:
        """The coefficients of (1, X) in ln E[e^((½ + iu)V)], with a row for each node u."""
        return _centred(factors, self.years, self.nodes)

    @property
    def weights(self) -> FloatArray:
        return 2 / self.period / (self.nodes**2 + 0.25)

    def prices(self, transforms: ComplexArray) -> FloatArray:
        """Premium over index, from the transform at each node (last axis)."""
        return np.asarray(math.tanh(self.period / 4) - transforms.real @ self.weights)


def _centred(factors: FloatArray, years: float, nodes: FloatArray) -> ComplexArray:
    speed, inflow, volatility = (factors[..., row, None, :] for row in range(3))
    s = (0.5 + 1j * nodes)[:, None]
    (a, b), (bond_a, bond_b) = (exponents(speed, volatility, years, at) for at in (s, 1.0))
    constant = (inflow * (s * bond_a - a)).sum(axis=-1, keepdims=True)
    return np.concatenate([constant, s * bond_b - b], axis=-1)


def black_deviation(premium_over_index: FloatArray) -> FloatArray:
    """Black's σ√τ at the forward, where premium / index = erf(σ√τ / √8)."""
    return np.asarray(math.sqrt(8) * special.erfinv(premium_over_index))
