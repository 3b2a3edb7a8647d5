"""What `point_in_time` would have forecast for past periods, before any re-anchoring.

Re-anchoring and the estimate of the sensitivities need this for every past period and for hundreds
of trial values, so nothing is simulated again. A few points stand for today's `through_cycle`
scenarios, and are moved to where the market stood when each period started. That gives a ratio to
`through_cycle`, which is applied to its exact default rates.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.credit.estimation import needed_factors
from riskcore.credit.factors import FactorHistory, current_variance, moves, since, unavailable
from riskcore.credit.level import at_level
from riskcore.credit.migration import Borrowers, Sketch, default_chances
from riskcore.credit.models import Scenarios, index_gap
from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import MONTH
from riskcore.market.periods import Period
from riskcore.market.series import Series
from riskcore.numeric import FloatArray

_SCORES, _SCORE_WEIGHTS = np.sqrt(3) * np.array([-1, 0, 1]), np.array([1, 4, 1]) / 6


@dataclass(frozen=True, eq=False)
class PastMarket:
    """The market at the start of a period, beside its long-run values of that time."""

    index: Series
    trend: float
    long_run_variance: float
    variance_ratio: float
    """The day's variance of the index over the long-run one."""
    rate_gap: float
    """The mean of r − r̄ over the period, on the day's curve."""


def past_market(
    history: FactorHistory, period: Period, settings: CreditSettings
) -> PastMarket | None:
    """None if the index or its rate was stale or had too short a history."""
    known = history.until(period.start)
    index_name, rate_name = needed_factors(settings)
    if {index_name, rate_name} & set(unavailable(known, settings)):
        return None
    first = np.datetime64(period.start, "M") - settings.window_months
    index, rate = (since(known.levels[name], first) for name in (index_name, rate_name))
    _, returns, years = moves(index)
    enough = (settings.minimum_months - 0.5) * MONTH
    if min(years.sum(), moves(rate)[2].sum()) < enough or not returns.any():
        return None
    variance = float(returns @ returns / years.sum())
    accrued = -known.log_discount(rate_name, np.array([period.months])).item()
    return PastMarket(
        index=index,
        trend=float(returns.sum() / years.sum()),
        long_run_variance=variance,
        variance_ratio=(current_variance(index, settings.daily_decay) or variance) / variance,
        rate_gap=float(accrued / (period.months * MONTH) - rate.values.mean()),
    )


@dataclass(frozen=True, eq=False)
class ThroughCycle:
    """What `through_cycle` gives over one length of period."""

    scenarios: Scenarios
    default_rates: FloatArray


class Hindcast:
    """A period with no `PastMarket` gets the forecast of `through_cycle`."""

    def __init__(
        self,
        markets: Mapping[Period, PastMarket | None],
        usual: Mapping[int, ThroughCycle],
        persistence: float,
        settings: CreditSettings,
    ) -> None:
        """`usual` is by months, and `persistence` is φ of the index's variance."""
        self._markets, self._usual, self._persistence = markets, usual, persistence
        self._sketches = {n: Sketch(each.scenarios, settings) for n, each in usual.items()}
        self._long_run_variance = next(iter(usual.values())).scenarios.long_run_variance
        self._gaps: dict[tuple[Period, int], float] = {}

    def default_rates(
        self,
        periods: Sequence[Period],
        borrowers: Borrowers,
        settings: CreditSettings,
        *,
        lags: Sequence[int],
        rate_sensitivities: Sequence[float],
    ) -> tuple[FloatArray, FloatArray]:
        """The default rate, and the variance of its log hazard over scenarios.

        Both are by lag, rate sensitivity, period and rating.
        """
        shape = (len(lags), len(rate_sensitivities), len(periods), len(borrowers.beta))
        mean, log_variance = np.empty(shape), np.empty(shape)
        for months, usual in self._usual.items():
            rows = [row for row, period in enumerate(periods) if period.months == months]
            if not rows:
                continue
            shifts = np.array(
                [[self._index_gap(periods[row], lag) for row in rows] for lag in lags]
            )
            ratios = np.array([self._variance_ratio(periods[row]) for row in rows])
            moved, spread = self._moments(borrowers, months, shifts, ratios, settings)
            unmoved, _ = self._moments(borrowers, months, np.zeros(1), np.ones(1), settings)
            timing = np.log1p(-moved) / np.log1p(-unmoved)
            rate_gaps = np.array([self._rate_gap(periods[row]) for row in rows])
            strain = np.exp(np.outer(rate_sensitivities, rate_gaps))[..., None]
            mean[..., rows, :] = at_level(usual.default_rates, timing[:, None] * strain)
            log_variance[..., rows, :] = spread[:, None]
        return mean, log_variance

    def _index_gap(self, period: Period, lag: int) -> float:
        """The part of it that reaches borrowers within the period.

        Betas are set against the index's long-run volatility, so it is scaled to today's.
        """
        if (market := self._markets[period]) is None:
            return 0.0
        if (period, lag) not in self._gaps:
            gap = index_gap(market.index, market.trend, lag) * min(period.months / lag, 1)
            scale = np.sqrt(self._long_run_variance / market.long_run_variance)
            self._gaps[period, lag] = gap * scale
        return self._gaps[period, lag]

    def _rate_gap(self, period: Period) -> float:
        market = self._markets[period]
        return market.rate_gap if market else 0.0

    def _variance_ratio(self, period: Period) -> float:
        """The variance expected over the period as it reverts, over the long-run one."""
        if (market := self._markets[period]) is None:
            return 1.0
        left = np.mean(self._persistence ** np.arange(period.months))
        return float(1 + (market.variance_ratio - 1) * left)

    def _moments(
        self,
        borrowers: Borrowers,
        months: int,
        shifts: FloatArray,
        ratios: FloatArray,
        settings: CreditSettings,
    ) -> tuple[FloatArray, FloatArray]:
        """The same two figures, from three Gauss–Hermite returns in each normal of the sketch."""
        sketch = self._sketches[months]
        centre, spread, variance = sketch.normals.T[:, :, None]
        weights = np.outer(sketch.weights, _SCORE_WEIGHTS).ravel()
        ratios = ratios[:, None, None]
        excess = shifts[..., None, None] + centre * ratios + np.sqrt(spread * ratios) * _SCORES
        variances = np.broadcast_to(variance * ratios, excess.shape)
        points = Scenarios(months, excess.ravel(), variances.ravel(), self._long_run_variance)
        chances = default_chances(borrowers, [points], settings)
        chances = np.clip(chances, 1e-12, 1 - 1e-12).reshape(*shifts.shape, len(weights), -1)
        logs = np.log(-np.log1p(-chances))
        return weights @ chances, np.maximum(weights @ logs**2 - (weights @ logs) ** 2, 0)
