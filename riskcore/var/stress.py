"""Today's book in the worst year known, and on named days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.ndimage import rank_filter

from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Engine
from riskcore.var.settings import CAPITAL_LEVEL
from riskcore.var.tail import empirical
from riskcore.var.unobserved import with_unobserved

YEAR = 250


@dataclass(frozen=True)
class StressedVar:
    var: float
    window_start: date
    window_end: date
    doubts: list[str]
    """A reason for each risk factor of the book that lacks history in that window."""


def stressed_var(engine: Engine, book: Book, horizon: int) -> StressedVar:
    """The highest 99% historical-simulation VaR of any 250 consecutive moves.

    Many windows hold the same worst days and so tie; the earliest is given.
    """
    history = engine.history(horizon)
    history.require(YEAR, Reason("stressed_var", "stressed VaR"))
    aged = engine.aged(book, horizon)
    pnl = aged.pnl(with_unobserved(history.shocks(aged), horizon))
    weights, whole = empirical(YEAR, CAPITAL_LEVEL).var, slice(len(pnl) - YEAR + 1)
    losses = 0.0 - np.sum(
        [
            weights[rank] * rank_filter(pnl, rank, YEAR, origin=-(YEAR // 2))[whole]
            for rank in np.flatnonzero(weights).tolist()
        ],
        axis=0,
    )
    first, closes = int(losses.argmax()), engine.market.closes
    start, end = history.starts[first], history.ends[first + YEAR - 1]
    doubts = history.part(slice(first, first + YEAR)).doubts(aged.factors)
    return StressedVar(float(losses[first]), closes.day(start), closes.day(end), doubts)


@dataclass(frozen=True)
class StressedDay:
    pnl: float
    doubts: list[str]
    """A reason for each risk factor of the book that has no history on the day."""


def historical_pnl(engine: Engine, book: Book, days: Iterable[date]) -> dict[date, StressedDay]:
    """The P&L if each day's move came at once. A day that is not in the history is left out."""
    daily, aged, found = engine.history(1), engine.aged(book, 0), {}
    for day in days:
        for place in np.flatnonzero(daily.end_dates == np.datetime64(day)).tolist():
            move = daily.part(slice(place, place + 1))
            pnl = float(aged.response(move.shocks(aged))[0])
            found[day] = StressedDay(pnl, move.doubts(aged.factors))
    return found
