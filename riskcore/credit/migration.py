"""Rating migration of borrowers whose equity follows a one-factor CAPM.

Debt accrues at the risk-free rate, so ln(equity / debt) moves by

    β × the index's excess return + W(τ) − θ τ,    τ = M σ² G t + s² N.

W is the firm's own Brownian motion and τ its clock. G is the firm's own mean-reverting variance,
averaged over time. N counts its Poisson jumps, each a burst of variance s². M rises with the
index's variance, and multiplies the rates of jumps too. Ratings are bands of debt / (debt +
equity). A borrower defaults for good on first touching the last threshold, or by a jump to
default. The paper's models have G = M = 1, no jumps and θ = 0.

Only the market is simulated. Given a scenario, the borrower's part is integrated in closed form.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from riskcore.credit.models import Scenarios
from riskcore.credit.passage import survive_above
from riskcore.credit.settings import LONGEST_HORIZON, CreditSettings
from riskcore.credit.simulation import MONTH
from riskcore.numeric import FloatArray

_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class Borrowers:
    """One borrower per rating before default, best first. Figures are yearly.

    Every field has a last axis over the ratings. Axes before it hold alternatives to be compared.
    """

    thresholds: FloatArray
    """The highest debt-to-value ratio of each rating, which all borrowers share."""
    debt_to_value: FloatArray
    beta: FloatArray
    firm_volatility: FloatArray
    jump_rate: FloatArray
    jump_size: FloatArray
    default_jump_rate: FloatArray
    variance_drag: FloatArray
    """θ, the fall in log equity per unit of the firm's own variance."""
    extended: bool
    """False for the paper's borrowers, whose own risk is a Brownian motion of fixed variance."""


@dataclass(frozen=True, eq=False)
class Migration:
    """Probabilities from each rating before default to each rating, with Monte Carlo errors."""

    probabilities: FloatArray
    std_errors: FloatArray


def migrate(borrowers: Borrowers, scenarios: Scenarios, settings: CreditSettings) -> Migration:
    """The mean over scenarios. An antithetic pair counts as one draw in the standard error."""
    total = squares = np.zeros(())
    for first in range(0, len(scenarios.excess), _BLOCK):
        rows = slice(first, first + _BLOCK)
        excess, variance = scenarios.excess[rows], scenarios.variance[rows]
        market = np.stack([excess, np.zeros_like(excess), variance], axis=1)
        alive = _survival(borrowers, market, scenarios, settings, slice(None))
        pairs = _bands((alive[::2] + alive[1::2]) / 2)
        total, squares = total + pairs.sum(axis=0), squares + np.einsum("p...,p...", pairs, pairs)
    count = len(scenarios.excess) // 2
    mean = np.clip(total / count, 0, 1)
    errors = np.sqrt(np.maximum(squares / count - mean**2, 0) / (count - 1))
    return Migration(mean / mean.sum(axis=-1, keepdims=True), errors)


def default_chances(
    borrowers: Borrowers, scenarios: Scenarios, settings: CreditSettings
) -> FloatArray:
    """The chance of default by scenario and rating."""
    excess = scenarios.excess
    market = np.stack([excess, np.zeros_like(excess), scenarios.variance], axis=1)
    alive = _survival(borrowers, market, scenarios, settings, slice(-1, None))
    return np.asarray(np.clip(1 - alive[..., 0], 0, 1))


class Sketch:
    """A few normal distributions that stand for the scenarios, for a search's many trials."""

    _SHARES = (0.45, 0.85, 0.98)

    def __init__(self, scenarios: Scenarios, settings: CreditSettings) -> None:
        self._scenarios, self._settings = scenarios, settings
        edges = np.quantile(scenarios.variance, self._SHARES)
        stratum = edges.searchsorted(scenarios.variance)
        strata = [stratum == label for label in np.unique(stratum)]
        excess, variance = scenarios.excess, scenarios.variance
        self._weights = np.array([rows.mean() for rows in strata])
        self._market = np.array(
            [(excess[rows].mean(), excess[rows].var(), variance[rows].mean()) for rows in strata]
        )

    def probabilities(self, borrowers: Borrowers) -> FloatArray:
        alive = _survival(borrowers, self._market, self._scenarios, self._settings, slice(None))
        return _bands(np.einsum("p,p...", self._weights, alive))

    def strained_default_rates(self, borrowers: Borrowers) -> FloatArray:
        """By case and rating: in a crisis, over the longest horizon, and over both together.

        In a year of crisis the index falls by two deviations, with four times its variance.
        """
        yearly, rates = self._scenarios.long_run_variance, []
        for months, crises in ((12, 1), (LONGEST_HORIZON, 0), (LONGEST_HORIZON, 1)):
            variance = yearly * (months * MONTH + 3 * crises)
            market = np.array([[-2 * crises * np.sqrt(yearly), variance, variance]])
            case = replace(self._scenarios, months=months)
            alive = _survival(borrowers, market, case, self._settings, slice(-1, None))
            rates.append(1 - alive[0, ..., 0])
        return np.clip(np.stack(rates, axis=-2), 0, 1)


def _survival(
    borrowers: Borrowers,
    market: FloatArray,
    scenarios: Scenarios,
    settings: CreditSettings,
    ratings: slice,
) -> FloatArray:
    """The chance of ending at or above each of `ratings`, by row of `market` and borrower."""
    years, shape = scenarios.months * MONTH, borrowers.beta.shape
    link = settings.volatility_link if borrowers.extended else 0.0
    multiple = 1 - link + link * market[:, 2] / (scenarios.long_run_variance * years)
    ratios = logit(borrowers.thresholds)
    barrier = ratios[..., -1:]
    levels = (barrier - ratios)[..., ratings]
    terms = (
        barrier - logit(borrowers.debt_to_value),
        borrowers.beta,
        borrowers.variance_drag,
        borrowers.jump_size**2,
        borrowers.firm_volatility**2 * years,
        borrowers.jump_rate * years,
        borrowers.default_jump_rate * years,
    )
    alive = survive_above(
        np.stack(terms, axis=-1).reshape(-1, len(terms)),
        np.repeat(levels.reshape(-1, levels.shape[-1]), shape[-1], axis=0),
        _own_variance(scenarios.months, settings) if borrowers.extended else np.ones((1, 2)),
        np.column_stack([market, multiple]),
    )
    return alive.reshape(len(market), *shape, -1)


def _bands(alive: FloatArray) -> FloatArray:
    return np.diff(alive, axis=-1, prepend=0.0, append=1.0)


def _own_variance(months: int, settings: CreditSettings) -> FloatArray:
    """Three Gauss–Hermite values of G with their weights, as a lognormal of its exact variance."""
    lags = np.abs(np.subtract.outer(np.arange(months), np.arange(months)))
    memory = 0.5 ** (lags / settings.firm_variance_half_life)
    log_variance = np.log1p(np.expm1(settings.firm_variance_dispersion**2 * memory).mean())
    values = np.exp(np.sqrt(3 * log_variance) * np.array([-1, 0, 1]) - log_variance / 2)
    return np.column_stack([values, np.array([1, 4, 1]) / 6])
