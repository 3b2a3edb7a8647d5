"""Borrowers fitted to a historical matrix.

A matrix says nothing of the origin or the unit of ln(equity / debt), so the first and last
thresholds are fixed unless the user's values pin them. For n ratings before default that leaves
n − 2 thresholds, and a starting ratio and a volatility per rating. Ours add a jump rate, a jump
size and a variance drag per rating, and two terms for jumps to default: 6n parameters, which is 42
for seven. A penalty keeps neighbouring ratings alike.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from riskcore.credit.matrices import Matrix
from riskcore.credit.migration import Borrowers, Sketch, migrate
from riskcore.credit.models import Scenarios
from riskcore.credit.settings import CreditSettings, ScaleSettings
from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_FIRST, _LAST = logit(0.25), logit(0.9)
_MARGIN = 0.1  # of its band, between a borrower's start and either threshold
_FLOOR = 1e-3  # under the square root, so that cells rounded to zero do not dominate
_PRIOR = 0.005  # weight of the distance from the first guess, which settles idle parameters
_SMOOTHING = 0.03  # weight of the steps in each parameter between adjacent ratings
_ORDER = 3.0  # weight of a better rating's default rate passing a worse one's
_LEAD = 1.03  # the ratio of the two rates below which that weight starts to count
_RANGE = 8.0
_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Calibration:
    borrowers: Borrowers
    free_parameters: int
    converged: bool


def calibrate(
    target: Matrix,
    scenarios: Scenarios,
    extended: bool,
    own: ScaleSettings,
    settings: CreditSettings,
) -> Calibration:
    """Least squares on the square roots of the probabilities, which weighs cells as counts would.

    Where history ranks two neighbouring ratings' default rates in order, a penalty keeps that order
    in a crisis and at five years, of which the one matrix says nothing.

    The search runs on a sketch of the scenarios, then once more allowing for the sketch's error.
    """
    layout = _Layout(len(target.ratings) - 1, scenarios, extended, own, settings)
    sketch = Sketch(scenarios, settings)
    weights = np.outer(target.observed, np.append(np.ones(layout.count), settings.default_weight))
    wanted = np.sqrt(target.probabilities + _FLOOR)
    ranked = (
        (np.diff(target.probabilities[:, -1]) >= 0) & target.observed[1:] & target.observed[:-1]
    )

    def residuals(points: FloatArray, bias: FloatArray) -> FloatArray:
        borrowers = layout.borrowers(points)
        found = np.maximum(sketch.probabilities(borrowers) + bias + _FLOOR, 1e-12)
        errors = (weights * (np.sqrt(found) - wanted)).reshape(*points.shape[:-1], -1)
        steps = [_SMOOTHING * np.diff(points[..., part]) for part in layout.by_rating]
        rates = sketch.strained_default_rates(borrowers)
        passed = np.sqrt(_LEAD * rates[..., :-1] + _FLOOR) - np.sqrt(rates[..., 1:] + _FLOOR)
        disorder = (_ORDER * ranked * np.maximum(passed, 0)).reshape(*points.shape[:-1], -1)
        return np.concatenate([errors, disorder, _PRIOR * points, *steps], axis=-1)

    def jacobian(point: FloatArray, bias: FloatArray) -> FloatArray:
        values = residuals(point + _STEP * np.eye(len(point) + 1, len(point)), bias)
        return np.asarray((values[:-1] - values[-1]).T / _STEP)

    # Imported here, so that a run without credit need not load the optimiser.
    from scipy.optimize import OptimizeResult, least_squares

    def search(point: FloatArray, bias: FloatArray) -> OptimizeResult:
        return least_squares(residuals, point, jacobian, ftol=1e-4, max_nfev=200, args=(bias,))

    if not layout.size:
        return Calibration(layout.borrowers(np.zeros(0)), 0, True)
    fits = [search(guess, np.zeros_like(wanted)) for guess in layout.guesses()]
    point = min(fits, key=lambda fit: fit.cost).x
    borrowers = layout.borrowers(point)
    full = migrate(borrowers, [scenarios], settings).probabilities
    fit = search(point, full - sketch.probabilities(borrowers))
    return Calibration(layout.borrowers(fit.x), layout.size, bool(fit.status > 0))


class _Layout:
    """Maps unbounded parameters to valid borrowers. Zeros are the first guess."""

    def __init__(
        self,
        count: int,
        scenarios: Scenarios,
        extended: bool,
        own: ScaleSettings,
        settings: CreditSettings,
    ) -> None:
        for name in ("thresholds", "betas", "firm_volatilities"):
            if len(getattr(own, name)) not in (0, count):
                raise NotComputable(
                    Reason(
                        "wrong_count_of_settings",
                        "credit.scales gives {given} {setting} for {scale}, which has {ratings} "
                        "ratings before default",
                        given=len(getattr(own, name)),
                        setting=name,
                        scale=own.scale,
                        ratings=count,
                    )
                )
        self.count, self._extended, self._own = count, extended, own
        share = settings.market_share
        self._beta_per_volatility = np.sqrt(share / (1 - share) / scenarios.long_run_variance)
        gaps = count - 1 if own.firm_volatilities else max(count - 2, 0)
        sizes = [
            0 if own.thresholds else gaps,
            0 if own.debt_to_value else count,
            0 if own.firm_volatilities else count,
            *[count * extended] * 3,
            2 * extended,
        ]
        self.size = sum(sizes)
        self._parts = [slice(end - n, end) for n, end in zip(sizes, np.cumsum(sizes), strict=True)]
        self.by_rating = self._parts[2:6]

    def guesses(self) -> FloatArray:
        """Without jumps a calm borrower never reaches default, so a livelier one is tried too."""
        guesses = np.zeros((1 if self._extended else 2, self.size))
        guesses[1:, self._parts[2]] = 1.5
        return guesses

    def borrowers(self, points: FloatArray) -> Borrowers:
        points = _RANGE * np.tanh(points / _RANGE)
        parts = (points[..., part] for part in self._parts)
        gaps, places, volatilities, jumps, jump_sizes, drags, common = parts
        own, zeros = self._own, np.zeros((*points.shape[:-1], self.count))
        ratios = zeros + (logit(np.array(own.thresholds)) if own.thresholds else self._ratios(gaps))
        band = np.ptp(ratios, axis=-1, keepdims=True) / max(self.count - 1, 1) + (self.count == 1)
        if own.debt_to_value:
            starts = zeros + own.debt_to_value
        else:
            widths = np.diff(ratios, axis=-1, prepend=ratios[..., :1] - 4 * band)
            starts = expit(ratios - widths * (_MARGIN + (1 - 2 * _MARGIN) * expit(places)))
        if own.firm_volatilities:
            volatility = zeros + own.firm_volatilities
        else:
            volatility = 0.4 * band * np.exp(volatilities)
        beta = zeros + own.betas if own.betas else volatility * self._beta_per_volatility
        rate = size = fatal = variance_drag = zeros
        if self._extended:
            rate = 2 * expit(jumps - 2)
            size = 2 * band * np.exp(jump_sizes)
            fatal = 0.001 * np.exp(common[..., :1]) + 0.02 * np.exp(common[..., 1:]) * rate
            variance_drag = drags / band
        return Borrowers(
            thresholds=expit(ratios),
            debt_to_value=starts,
            beta=beta,
            firm_volatility=volatility,
            jump_rate=rate,
            jump_size=size,
            default_jump_rate=fatal,
            variance_drag=variance_drag,
            extended=self._extended,
        )

    def _ratios(self, gaps: FloatArray) -> FloatArray:
        """Thresholds as ln(debt / equity)."""
        zero = np.zeros((*gaps.shape[:-1], 1))
        if self._own.firm_volatilities or self.count == 1:
            widths = np.exp(gaps) * (_LAST - _FIRST) / max(self.count - 1, 1)
        else:
            widths = np.exp(np.concatenate([zero, gaps], axis=-1))
            widths *= (_LAST - _FIRST) / widths.sum(axis=-1, keepdims=True)
        rising = np.cumsum(np.concatenate([zero, widths], axis=-1), axis=-1)
        return np.asarray(_LAST + rising - rising[..., -1:])
