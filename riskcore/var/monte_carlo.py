"""Monte Carlo VaR from a fitted term-structure model.

Each path draws the three states from the fitted law. A point of the DI curve then moves as the
model's price does, against the model's own forward price, so the level of its fit error cancels.

The extended version adds what the model leaves out: the moves of its fit errors, and those of every
other risk factor. Over the fit's window each is regressed on the states' moves. A path takes the
regression at its own states, plus the residuals of one past move picked at random, so that these
factors keep their link to DI and to each other. The paper's version holds them still.

The extended version also books no expected gain on a real position. A risk premium estimated on
three years is mostly noise, and at the short end it can exceed the whole risk.
"""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.factors.di import CONSTANT_TENOR, DI, scaled_to_today
from riskcore.market.legs import Factor
from riskcore.models.fit import FittedModel, LinearMove
from riskcore.numeric import FloatArray, derive_seed
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Engine, Model, Request
from riskcore.var.forecast import Scenarios
from riskcore.var.history import History
from riskcore.var.revaluation import CommonShocks
from riskcore.var.unobserved import with_unobserved

_FEWEST_MOVES = 60


def path_seed(day: date, name: str) -> int:
    return derive_seed(day, name, "var")


def build(request: Request) -> Model:
    """One set of paths a horizon serves every book and level."""
    name, engine, fitted = request.name, request.engine, request.fit
    if fitted is None:
        raise NotComputable(Reason("not_fitted", "{model} has not been fitted", model=name))

    @cache
    def paths_of(horizon: int) -> _Paths:
        rng = np.random.default_rng([path_seed(engine.market.day, name), horizon])
        return _Paths(engine, fitted, horizon, rng)

    shocks_of = cache(lambda horizon: paths_of(horizon).shocks(horizon))

    def forecast(book: Book, horizon: int) -> Scenarios:
        aged, paths = engine.aged(book, horizon), paths_of(horizon)
        return Scenarios(aged, shocks_of(horizon), paths.doubts(aged.factors), antithetic=True)

    return forecast


class _Paths:
    """The move of any factor on each path of one horizon. Paths i and i + n/2 are antithetic."""

    def __init__(
        self, engine: Engine, fitted: FittedModel, horizon: int, rng: np.random.Generator
    ) -> None:
        self._engine, self._fitted = engine, fitted
        self._business_days, count = engine.business_days(horizon), engine.settings.paths
        self._past = _Past.of(engine, fitted, horizon)
        model = fitted.model.correlated_like(self._past.states) if self._past else fitted.model
        states = model.draw(fitted.state, self._business_days, count, rng).T.copy()
        self._mean_state = states.mean(axis=1)
        self._surprises = states - self._mean_state[:, None]
        self._picks = rng.integers(len(self._past.history) if self._past else 1, size=count // 2)

    def shocks(self, horizon: int) -> CommonShocks:
        return CommonShocks(
            self._engine.settings.paths,
            lambda factor: with_unobserved(factor, self._moves_of(factor), horizon),
        )

    def doubts(self, factors: list[Factor]) -> list[str]:
        others = [factor for factor in factors if factor.family != DI.name]
        if self._past:
            return self._past.history.doubts(others)
        return [
            Reason("factor_held", "{factor} is held still, so its risk is left out", factor=family)
            for family in dict.fromkeys(factor.family for factor in others)
        ]

    def _moves_of(self, factor: Factor) -> FloatArray:
        modelled = self._modelled(factor)
        slopes, mean = modelled.on_after, 0.0
        if not self._fitted.extension or factor.member == CONSTANT_TENOR:
            mean = float(modelled.between(self._fitted.state, self._mean_state))
        if self._past:
            missed_slopes, residuals = self._past.regress(factor, modelled)
            slopes = slopes + missed_slopes
        moves: FloatArray = slopes @ self._surprises
        moves += mean
        if self._past:
            picked = residuals[self._picks]
            moves[: len(picked)] += picked
            moves[len(picked) :] -= picked
        if self._engine.proportional and factor.family == DI.name:
            tenor = factor.business_days
            own_level = -float(self._fitted.yields([tenor])[0]) * tenor / 252
            return scaled_to_today(self._engine.market, tenor, moves, own_level)
        return moves

    def _modelled(self, factor: Factor) -> LinearMove:
        if factor.family != DI.name:
            return LinearMove(0.0, np.zeros(3), np.zeros(3))
        if factor.member == CONSTANT_TENOR:
            return self._fitted.constant_tenor_move(factor.business_days)
        return self._fitted.excess_return(factor.business_days, self._business_days)


class _Past:
    """The moves of the fit's window, beside those of the states."""

    def __init__(self, history: History, states: FloatArray) -> None:
        self.history, self.states = history, states
        first = history.starts[0]
        changes = states[history.ends - first] - states[history.starts - first]
        self._changes = changes - changes.mean(axis=0)
        self._solver = np.linalg.pinv(self._changes)

    @staticmethod
    def of(engine: Engine, fitted: FittedModel, horizon: int) -> "_Past | None":
        """None for the paper's version, and for pinned parameters that have no history."""
        if not (extension := fitted.extension):
            return None
        history = replace(engine.history(horizon).last(extension.window), proportional=False)
        if len(history) < _FEWEST_MOVES:
            return None
        rows = np.arange(history.starts[0], history.ends[-1] + 1)
        yields = engine.market.curves.yields(rows[:, None], extension.exact)
        return _Past(history, fitted.model.states(yields, extension.exact))

    def regress(self, factor: Factor, modelled: LinearMove) -> tuple[FloatArray, FloatArray]:
        """The slopes and the residuals of what the model missed of the factor's moves."""
        missed = self.history.moves(factor) - self._changes @ modelled.on_after
        missed -= missed.mean()
        slopes = self._solver @ missed
        return slopes, missed - self._changes @ slopes
