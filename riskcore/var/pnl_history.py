"""The challengers, fitted to the P&L that today's book has under each past day's move."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from riskcore.errors import NotComputable, TooLittleHistory
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.challengers.forecast import Forecasts, forecast
from riskcore.var.engine import Model, Request
from riskcore.var.forecast import Estimate
from riskcore.var.history import History
from riskcore.var.revaluation import AgedBook
from riskcore.var.unobserved import with_unobserved

_ENOUGH_FOR_ANY = 250


@dataclass(frozen=True, eq=False)
class _Fitted:
    estimates: Mapping[float, Estimate]
    aged: AgedBook
    history: History
    doubts: Sequence[str]

    def estimate(self, level: float) -> Estimate:
        return self.estimates[level]

    def allocator(self, level: float) -> Callable[[AgedBook], Estimate]:
        """In proportion to a part's beta to the book over the history."""
        shocks = with_unobserved(self.history.shocks(self.aged), 1, steady=True)
        whole = self.estimates[level]
        pnl = self.aged.response(shocks)
        square = float((pnl * pnl).sum())

        def allocate(part: AgedBook) -> Estimate:
            beta = float((part.response(shocks) * pnl).sum()) / square if square else 0.0
            return Estimate(beta * whole.var, beta * whole.es)

        return allocate


def build(request: Request) -> Model:
    name, engine = request.name, request.engine
    settings, history = engine.settings, engine.history(1).last(engine.challengers.window)
    fits: dict[object, Forecasts] = {}

    def fit(book: Book) -> Forecasts:
        aged = engine.aged(book, 1)
        pnl = aged.pnl(with_unobserved(history.shocks(aged), 1, steady=True))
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
        doubts = history.last(_ENOUGH_FOR_ANY).doubts(engine.aged(book, 1).factors)
        return _Fitted(estimates, engine.aged(book, horizon), history, doubts)

    return model
