"""The challengers, fitted to the P&L that today's book has under each past day's move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskcore.errors import NotComputable, TooLittleHistory
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.challengers.forecast import Forecasts, forecast
from riskcore.var.engine import Model, Request
from riskcore.var.forecast import Estimate, UnitContributions, by_instrument
from riskcore.var.revaluation import AgedBook, Shocks
from riskcore.var.unobserved import scenarios_from

_ENOUGH_FOR_ANY = 250


@dataclass(frozen=True, eq=False)
class _Fitted:
    estimates: Mapping[float, Estimate]
    aged: AgedBook
    shocks: Shocks
    doubts: Sequence[str]

    def estimate(self, level: float) -> Estimate:
        return self.estimates[level]

    def unit_contributions(self, level: float) -> UnitContributions:
        """In proportion to each unit's beta to the book over the history."""
        whole, pnl = self.estimates[level], self.aged.response(self.shocks)
        square = float((pnl * pnl).sum())
        products = (self.aged.unit_responses(self.shocks) * pnl).sum(axis=1)
        betas = products / square if square else np.zeros(len(products))
        return by_instrument(self.aged.book, betas * whole.var, betas * whole.es)


def build(request: Request) -> Model:
    name, engine = request.name, request.engine
    settings, history = engine.settings, engine.history(1).last(engine.challengers.window)
    shocks, recent = scenarios_from(history, 1, steady=True), history.last(_ENOUGH_FOR_ANY)
    fits: dict[object, Forecasts] = {}

    def fit(book: Book) -> Forecasts:
        pnl = engine.aged(book, 1).pnl(shocks)
        try:
            return forecast(name, pnl, settings.levels, settings.horizons, engine.challengers)
        except NotComputable as error:
            if len(history) < _ENOUGH_FOR_ANY:
                raise TooLittleHistory(
                    Reason(
                        "short_history", "the history is too short: {reason}", reason=error.reason
                    )
                ) from None
            raise

    def model(book: Book, horizon: int) -> _Fitted:
        key = tuple(book.items())
        if key not in fits:
            fits[key] = fit(book)
        estimates = {level: Estimate(*fits[key][horizon, level]) for level in settings.levels}
        doubts = recent.doubts(engine.aged(book, 1).factors)
        return _Fitted(estimates, engine.aged(book, horizon), shocks, doubts)

    return model
