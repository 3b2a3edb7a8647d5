"""Today's book in the worst year known, and on named days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np

from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray, kernel
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Engine
from riskcore.var.forecast import SCENARIO_NOT_FINITE
from riskcore.var.history import History
from riskcore.var.revaluation import AgedBook, CommonShocks
from riskcore.var.settings import CAPITAL_LEVEL
from riskcore.var.tail import empirical
from riskcore.var.unobserved import scenarios_from

YEAR = 250


@dataclass(frozen=True)
class StressedVar:
    var: float
    window_start: date
    window_end: date
    doubts: list[str]
    """A reason for each risk factor of the book that lacks history in that window."""


@dataclass(frozen=True)
class StressedDay:
    pnl: float
    doubts: list[str]
    """A reason for each risk factor of the book that has no history on the day."""


class Stress:
    """The past as it would strike books at one close. A named day that is not in it is left out."""

    def __init__(self, engine: Engine, days: Iterable[date] = ()) -> None:
        self._engine, daily = engine, engine.history(1)
        self._scenarios = cache(lambda horizon: scenarios_from(engine.history(horizon), horizon))
        self._named: dict[date, tuple[History, CommonShocks]] = {}
        for day in days:
            for place in np.flatnonzero(daily.end_dates == np.datetime64(day)).tolist():
                move = daily.part(slice(place, place + 1))
                self._named[day] = move, CommonShocks(1, move.moves)

    def stressed_var(self, book: Book, horizon: int) -> StressedVar:
        """The highest 99% historical-simulation VaR of any 250 consecutive moves.

        Many windows hold the same worst days and so tie; the earliest is given.
        """
        history = self._engine.history(horizon)
        history.require(YEAR, Reason("stressed_var", "stressed VaR"))
        aged = self._engine.aged(book, horizon)
        pnl = aged.pnl(self._scenarios(horizon))
        if not np.isfinite(pnl).all():
            raise NotComputable(SCENARIO_NOT_FINITE)
        losses = _rolling_losses(pnl, empirical(YEAR, CAPITAL_LEVEL).var, YEAR)
        first, closes = int(losses.argmax()), self._engine.market.closes
        start, end = history.starts[first], history.ends[first + YEAR - 1]
        doubts = history.part(slice(first, first + YEAR)).doubts(aged.factors)
        return StressedVar(float(losses[first]), closes.day(start), closes.day(end), doubts)

    def historical_pnl(self, aged: AgedBook) -> dict[date, StressedDay]:
        """The P&L of a book as it stands, if each named day's move came at once."""
        return {
            day: StressedDay(float(aged.response(shocks)[0]), move.doubts(aged.factors))
            for day, (move, shocks) in self._named.items()
        }


@kernel
def _rolling_losses(pnl: FloatArray, weights: FloatArray, window: int) -> FloatArray:
    """−Σ weight(k) · the k-th worst P&L, in each run of `window` days.

    The few worst are kept in order, and sought afresh only when one of them leaves the window.
    """
    losses, worst = np.empty(len(pnl) - window + 1), np.empty(len(weights))
    for first in range(len(losses)):
        since = first + window - 1
        if first == 0 or pnl[first - 1] <= worst[-1]:
            since = first
            for rank in range(len(worst)):
                worst[rank] = np.inf
        for day in range(since, first + window):
            if pnl[day] < worst[-1]:
                rank = len(worst) - 1
                while rank > 0 and pnl[day] < worst[rank - 1]:
                    worst[rank] = worst[rank - 1]
                    rank -= 1
                worst[rank] = pnl[day]
        total = 0.0
        for rank in range(len(worst)):
            total += weights[rank] * worst[rank]
        losses[first] = 0.0 - total
    return losses
