"""Historical simulation: today's book under each of the last moves, equally weighted."""

from functools import cache

from riskcore.var.book import Book
from riskcore.var.engine import Model, Request
from riskcore.var.forecast import Scenarios
from riskcore.var.unobserved import scenarios_from


def build(request: Request) -> Model:
    """The name carries the number of moves, as in `hs250`. Longer horizons overlap."""
    name, engine = request.name, request.engine
    window = int(name.removeprefix("hs"))
    recent = cache(lambda horizon: engine.history(horizon).last(window))
    shocks = cache(lambda horizon: scenarios_from(recent(horizon), horizon))

    def forecast(book: Book, horizon: int) -> Scenarios:
        history = recent(horizon)
        history.require(window, name)
        aged = engine.aged(book, horizon)
        doubts = history.doubts(aged.factors)
        return Scenarios(aged, shocks(horizon), doubts, dates=history.end_dates)

    return forecast
