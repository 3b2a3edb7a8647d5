"""Rating migration of borrowers whose equity follows a one-factor CAPM.

Debt accrues at the risk-free rate, so ln(equity / debt) moves by

    β × the index's excess return + W(τ) − θ τ,    τ = M σ² G t + s² N.

W is the firm's own Brownian motion and τ its clock. G is the firm's own mean-reverting variance,
averaged over time. N counts its Poisson jumps, each a burst of variance s². M rises with the
index's variance, and multiplies the rates of jumps too. Ratings are bands of debt / (debt +
equity). A borrower defaults for good on first touching the last threshold, or by a jump to
default. The paper's models have G = M = 1, no jumps and θ = 0.

Only the market is simulated. Given a scenario, the borrower's part is integrated in closed form.

In our models a borrower is rated afresh after each period, usually a year, and goes on as the
borrower of its new rating. Along one scenario the periods' matrices are multiplied.
"""

from collections.abc import Sequence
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
    default_level: FloatArray | None = None
    """A multiple on each rating's hazard of default, which re-anchors it on realised defaults."""


@dataclass(frozen=True, eq=False)
class Migration:
    """Probabilities from each rating before default to each rating, with Monte Carlo errors."""

    probabilities: FloatArray
    std_errors: FloatArray


def migrate(
    borrowers: Borrowers, periods: Sequence[Scenarios], settings: CreditSettings
) -> Migration:
    """The mean over scenarios of the moves across successive periods.

    An antithetic pair counts as one draw in the standard error.
    """
    total = squares = np.zeros(())
    for first in range(0, len(periods[0].excess), _BLOCK):
        moves = _moves(borrowers, periods, slice(first, first + _BLOCK), settings)
        pairs = (moves[::2] + moves[1::2]) / 2
        total, squares = total + pairs.sum(axis=0), squares + np.einsum("p...,p...", pairs, pairs)
    count = len(periods[0].excess) // 2
    mean = np.clip(total / count, 0, 1)
    errors = np.sqrt(np.maximum(squares / count - mean**2, 0) / (count - 1))
    return Migration(mean / mean.sum(axis=-1, keepdims=True), errors)


def default_chances(
    borrowers: Borrowers, periods: Sequence[Scenarios], settings: CreditSettings
) -> FloatArray:
    """The chance of default by scenario and rating."""
    if len(periods) > 1:
        firsts = range(0, len(periods[0].excess), _BLOCK)
        blocks = (_moves(borrowers, periods, slice(at, at + _BLOCK), settings) for at in firsts)
        return np.clip(np.vstack([moves[..., -1].copy() for moves in blocks]), 0, 1)
    alive = _survival_on_paths(borrowers, periods[0], settings, slice(None), slice(-1, None))
    return np.asarray(np.clip(1 - alive[..., 0], 0, 1))


def _moves(
    borrowers: Borrowers, periods: Sequence[Scenarios], rows: slice, settings: CreditSettings
) -> FloatArray:
    def within(period: Scenarios) -> FloatArray:
        return _bands(_survival_on_paths(borrowers, period, settings, rows, slice(None)))

    moves = within(periods[0])
    for period in periods[1:]:
        defaulted = moves[..., -1]
        moves = moves[..., :-1] @ within(period)
        moves[..., -1] += defaulted
    return moves


def _survival_on_paths(
    borrowers: Borrowers, period: Scenarios, settings: CreditSettings, rows: slice, ratings: slice
) -> FloatArray:
    """`_survival` on some of the paths, with the rate's channel and the re-anchored level.

    Both multiply the hazard of default: survival S becomes a power of S, and the survivors spread
    over the ratings as they did.
    """
    excess = period.excess[rows]
    market = np.stack([excess, np.zeros_like(excess), period.variance[rows]], axis=1)
    alive = _survival(borrowers, market, period, settings, ratings)
    if period.rate_strain is None and borrowers.default_level is None:
        return alive
    power = np.ones(alive.shape[:-1])
    if period.rate_strain is not None:
        power *= np.exp(period.rate_strain[rows, None] / (period.months * MONTH))
    if borrowers.default_level is not None:
        power *= borrowers.default_level
    return np.asarray(alive * np.clip(alive[..., -1:], 1e-12, 1) ** (power[..., None] - 1))


class Sketch:
    """A few normal distributions that stand for the scenarios, for a search's many trials.

    A row of `normals` holds the excess return's mean and variance, and the index's total variance.
    """

    _SHARES = (0.45, 0.85, 0.98)

    def __init__(self, scenarios: Scenarios, settings: CreditSettings) -> None:
        self._scenarios, self._settings = scenarios, settings
        edges = np.quantile(scenarios.variance, self._SHARES)
        stratum = edges.searchsorted(scenarios.variance)
        strata = [stratum == label for label in np.unique(stratum)]
        excess, variance = scenarios.excess, scenarios.variance
        self.weights = np.array([rows.mean() for rows in strata])
        self.normals = np.array(
            [(excess[rows].mean(), excess[rows].var(), variance[rows].mean()) for rows in strata]
        )

    def probabilities(self, borrowers: Borrowers) -> FloatArray:
        alive = _survival(borrowers, self.normals, self._scenarios, self._settings, slice(None))
        return _bands(np.einsum("p,p...", self.weights, alive))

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
