"""A model fitted to one rating scale, and its forecasts on a day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from riskcore.credit.calibration import Calibration, calibrate
from riskcore.credit.estimation import LongRun
from riskcore.credit.factors import FactorHistory
from riskcore.credit.hindcast import Hindcast, ThroughCycle, past_market
from riskcore.credit.level import DefaultRecord, default_levels, with_hidden_factor
from riskcore.credit.matrices import Matrix, over_months
from riskcore.credit.migration import Borrowers, default_chances, migrate
from riskcore.credit.models import (
    PAPER_MODELS,
    Scenarios,
    Shock,
    outlook,
    rate_sensitivity,
    scenarios,
    shocked,
)
from riskcore.credit.outcomes import Outcome, without_overlap
from riskcore.credit.sensitivities import estimate_sensitivities
from riskcore.credit.settings import CreditSettings, ScaleSettings
from riskcore.numeric import FloatArray, derive_seed

_MOST_PERIODS = 48
"""The estimate of the sensitivities takes no more, evenly spaced, which bounds its cost."""


def factor_seed(day: date) -> int:
    """All days and models of a month share their draws, so that they differ by no noise."""
    return derive_seed(day.replace(day=1), "credit", "factors")


@dataclass(frozen=True, eq=False)
class Fit:
    """What a model takes from a historical matrix and from the outcomes known on a date."""

    target: Matrix
    long_run: LongRun
    calibration: Calibration
    settings: CreditSettings
    """With the estimated sensitivities in place of their priors."""
    hidden_factor: float = 0.0
    """The standard deviation of the log hazard that all ratings share besides the market."""
    estimated_from: int = 0
    """The periods behind those estimates; 0 if the priors stand."""
    default_level: FloatArray | None = None
    """The multiple on each rating's hazard of default in `point_in_time`."""
    anchored_on: int = 0
    """The periods behind that level."""


class Forecast:
    """One model on one scale and day."""

    def __init__(
        self, model: str, fit: Fit, history: FactorHistory, shock: Shock | None = None
    ) -> None:
        self._fit, self._history, self._seed = fit, history, factor_seed(history.day)
        self._rates_afresh = model not in PAPER_MODELS
        self.view = outlook(model, fit.long_run, history, fit.settings)
        if shock:
            self.view = shocked(self.view, shock, fit.settings)
        self.borrowers = fit.calibration.borrowers
        if model == "point_in_time":
            self.borrowers = replace(self.borrowers, default_level=fit.default_level)

    def matrices(self, horizons: Sequence[int]) -> dict[int, Matrix]:
        """By horizon in months, with Monte Carlo errors."""
        target, settings, found = self._fit.target, self._fit.settings, {}
        markets = self.scenarios([n for h in horizons for n in self._reviews(h)], settings.paths)
        for months in horizons:
            moved = migrate(self._borrowers_over(months), self._periods(markets, months), settings)
            found[months] = Matrix(
                target.ratings, months, moved.probabilities, target.observed, moved.std_errors
            )
        return found

    def matrix(self, months: int) -> Matrix:
        return self.matrices([months])[months]

    def default_chances(self, months: int) -> FloatArray:
        """By each of `tail_paths` scenarios, and by rating."""
        fit = self._fit
        markets = self.scenarios(self._reviews(months), fit.settings.tail_paths)
        periods = self._periods(markets, months)
        chances = default_chances(self._borrowers_over(months), periods, fit.settings)
        return with_hidden_factor(chances, fit.hidden_factor, derive_seed(self._seed, "hidden"))

    def scenarios(self, horizons: Sequence[int], paths: int) -> dict[int, Scenarios]:
        fit = self._fit
        return scenarios(self.view, fit.long_run, horizons, paths, self._seed, fit.settings)

    def _borrowers_over(self, months: int) -> Borrowers:
        """A re-anchored level is set against `_steady_default_rates`, also at short horizons."""
        level = self.borrowers.default_level
        if level is None or months >= self._fit.target.months:
            return self.borrowers
        usual = Forecast("through_cycle", self._fit, self._history)
        own = np.clip(usual.matrix(months).probabilities[:, -1], 1e-12, 1 - 1e-12)
        steady = np.clip(_steady_default_rates(usual, self._fit, months), 1e-12, 1 - 1e-12)
        return replace(self.borrowers, default_level=level * np.log1p(-steady) / np.log1p(-own))

    def _reviews(self, months: int) -> list[int]:
        """When borrowers are rated: in our models, as often as the historical matrix rated them."""
        every = self._fit.target.months if self._rates_afresh else months
        return [*range(every, months, every), months]

    def _periods(self, markets: dict[int, Scenarios], months: int) -> list[Scenarios]:
        reviewed = [markets[month] for month in self._reviews(months)]
        return [reviewed[0], *(later.after(earlier) for earlier, later in pairwise(reviewed))]


def fit_to_matrix(
    model: str,
    target: Matrix,
    long_run: LongRun,
    history: FactorHistory,
    *,
    own: ScaleSettings,
    settings: CreditSettings,
) -> Fit:
    """Calibrate one of the paper's models or `through_cycle`, with no regard to outcomes."""
    view, months = outlook(model, long_run, history, settings), target.months
    seed = factor_seed(history.day)
    market = scenarios(view, long_run, [months], settings.paths, seed, settings)[months]
    calibration = calibrate(target, market, model not in PAPER_MODELS, own, settings)
    return Fit(target, long_run, calibration, settings)


def fit_to_outcomes(
    prior: Fit, outcomes: Sequence[Outcome], history: FactorHistory, own: ScaleSettings
) -> Fit:
    """`through_cycle`'s fit with what realised defaults add: the sensitivities, and the level."""
    fit, settings = prior, prior.settings
    record = _default_record(outcomes, prior.target.ratings, settings)
    if not record.periods:
        return prior
    markets = {period: past_market(history, period, settings) for period in record.periods}

    def hindcast_of(fit: Fit) -> Hindcast:
        forecast = Forecast("through_cycle", fit, history)
        lengths = sorted({period.months for period in record.periods})
        paths = forecast.scenarios(lengths, settings.paths)
        usual = {
            n: ThroughCycle(paths[n], _steady_default_rates(forecast, fit, n)) for n in lengths
        }
        persistence = fit.long_run.persistence[fit.long_run.names.index(settings.equity_index)]
        return Hindcast(markets, usual, persistence, settings)

    usable = without_overlap(period for period, market in markets.items() if market)
    years = sum(period.months for period in usable) / 12
    if settings.estimate_sensitivities and years >= settings.minimum_outcome_years:
        usable = usable[:: -int(np.ceil(len(usable) / _MOST_PERIODS))][::-1]
        estimates, hidden = estimate_sensitivities(
            record.of(usable), hindcast_of(prior), prior.calibration.borrowers, own, settings
        )
        fit = fit_to_matrix(
            "through_cycle", prior.target, prior.long_run, history, own=own, settings=estimates
        )
        fit = replace(fit, hidden_factor=hidden, estimated_from=len(usable))
    forecasts, _ = hindcast_of(fit).default_rates(
        record.periods,
        fit.calibration.borrowers,
        fit.settings,
        lags=[fit.settings.rating_lag_months],
        rate_sensitivities=[rate_sensitivity(fit.settings)],
    )
    level = default_levels(record, forecasts[0, 0], settings.level_half_life_years)[-1]
    return replace(fit, default_level=level, anchored_on=len(record.periods))


def _steady_default_rates(through_cycle: Forecast, fit: Fit, months: int) -> FloatArray:
    """Its default rates, but within a first period those of that period's generator.

    The model's borrowers start well inside their band, so few default in the first months. Real
    ones are spread over it. A level taken from monthly counts would take that gap for more risk.
    """
    if months >= fit.target.months:
        return through_cycle.matrix(months).probabilities[:, -1]
    return over_months(through_cycle.matrix(fit.target.months), months)[:, -1]


def _default_record(
    outcomes: Sequence[Outcome], ratings: tuple[str, ...], settings: CreditSettings
) -> DefaultRecord:
    """The periods in which any rating of the scale was observed, oldest first."""
    placed = {o.period: o.on_scale(ratings, settings) for o in outcomes if o.move == "default"}
    periods = sorted(period for period, (_, obligors) in placed.items() if obligors.any())
    rates = np.array([placed[period][0] for period in periods])
    return DefaultRecord(periods, rates, np.array([placed[period][1] for period in periods]))
