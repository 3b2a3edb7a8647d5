"""Filtered historical simulation that knows the Copom calendar: `fhs`.

The filter runs on x, the first-order P&L of today's book under each past day's move m. It gives
the standard deviation σ(t) that x(t) was expected to have, and s(k) for each day ahead. A scenario
over h days takes h consecutive past days, and for every risk factor adds up the path

    m'(k) = φ·m'(k − 1) + s(k) / σ(t + k) · (m(t + k) − φ·m(t + k − 1)),    m'(0) = today's move.

The book is then revalued in full.
"""

import numpy as np

from riskcore.market.copom import reactions
from riskcore.market.factors.registry import family_of
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.var.book import Book
from riskcore.var.engine import Model, Request
from riskcore.var.forecast import Scenarios
from riskcore.var.revaluation import Shocks
from riskcore.var.settings import FhsSettings
from riskcore.var.tail import smoothed

FEWEST_DAYS = 200
_FIRST_DAYS = 60  # Their mean square starts both variances.
_FEWEST_TO_REPEAT = 21
_FLOOR = 0.05**2  # Of the window's mean square, so that a still spell makes no absurd scenario.


def build(request: Request) -> Model:
    engine = request.engine
    market, settings, daily = engine.market, engine.settings.fhs, engine.history(1)
    meetings = reactions(market, market.closes.dates)[daily.starts]
    window, momentum = settings.window, settings.momentum

    def forecast(book: Book, horizon: int) -> Scenarios:
        daily.require(FEWEST_DAYS, request.name)
        aged = engine.aged(book, horizon)
        moves = _backfilled(daily.shocks(aged))
        due = reactions(market, engine.closes_ahead(horizon))
        past, ahead = deviations(aged.first_order(moves), meetings, due, settings)
        past = past[1:][-window:]
        # What a surprise on each day ahead adds up to by the horizon.
        momentum_weights = np.cumsum(momentum ** np.arange(horizon))[::-1]
        weights = ahead * momentum_weights

        def path(factor: FloatArray) -> FloatArray:
            surprises = factor[-len(past) :] - momentum * factor[-len(past) - 1 : -1]
            inherited = momentum * momentum_weights[0] * factor[-1]
            return np.asarray(inherited + np.correlate(surprises / past, weights))

        size = len(past) - horizon + 1
        return Scenarios(
            aged,
            moves.map(path, size),
            smoothed,
            dates=daily.last(size).end_dates,
            scales=ahead[0] / past if horizon == 1 else None,
        )

    return forecast


def _backfilled(shocks: Shocks) -> Shocks:
    """Repeat a factor's changes backwards over the days before its history.

    Otherwise those days would pass for calm ones, and hide the whole risk of a hedged book.
    """

    def fill(changes: FloatArray) -> FloatArray:
        known = changes[int(np.argmax(changes != 0)) :]
        if len(known) < _FEWEST_TO_REPEAT:
            return changes
        return np.tile(known, len(changes) // len(known) + 1)[-len(changes) :]

    filled = {
        factor: moves if family_of(factor).covers_every_close else fill(moves)
        for factor, moves in shocks.moves.items()
    }
    return Shocks(shocks.size, filled)


def deviations(
    pnl: FloatArray, meetings: IntArray, due: IntArray, settings: FhsSettings
) -> tuple[FloatArray, FloatArray]:
    """σ(t) for each day of `pnl`, and s(k) for each day ahead, in a unit of their own.

    `meetings` and `due` count the Copom reactions on the past days and on those ahead:

        s(k)² = slow + (1 − w)·λ^(k − 1)·(fast − slow) + due(k)·copom·slow.
    """
    unit = float(np.sqrt(np.mean(pnl[-settings.window :] ** 2)))
    if unit == 0:  # Nothing to filter on: the moves stay as they were.
        return np.ones(len(pnl)), np.ones(len(due))
    past, fast, slow, copom = _filter(
        pnl / unit,
        meetings,
        settings.fast_decay,
        settings.slow_decay,
        settings.slow_weight,
        settings.asymmetry,
        settings.copom_decay,
    )
    fading = (1 - settings.slow_weight) * settings.fast_decay ** np.arange(len(due))
    return np.sqrt(past), np.sqrt(slow + fading * (fast - slow) + due * copom * slow)


@kernel
def _filter(
    pnl: FloatArray,
    meetings: IntArray,
    fast_decay: float,
    slow_decay: float,
    slow_weight: float,
    asymmetry: float,
    copom_decay: float,
) -> tuple[FloatArray, float, float, float]:
    """The variance expected on each day, then the fast, slow and Copom states after the last.

    A meeting adds `copom` times the slow variance. Its day's square is deflated to an ordinary
    day's before it updates the other two.
    """
    start = 0.0
    for day in range(min(_FIRST_DAYS, len(pnl))):
        start += pnl[day] ** 2 / _FIRST_DAYS
    fast = slow = max(start, _FLOOR)
    copom = 1.0
    variances = np.empty(len(pnl))
    for day in range(len(pnl)):
        ordinary, square = slow + (1 - slow_weight) * (fast - slow), pnl[day] ** 2
        variances[day] = ordinary + meetings[day] * copom * slow
        if meetings[day]:
            copom = max(copom_decay * copom + (1 - copom_decay) * (square - ordinary) / slow, 0.0)
            square *= ordinary / variances[day]
        tilt = 1 + asymmetry if pnl[day] < 0 else 1 - asymmetry
        fast = max(fast_decay * fast + (1 - fast_decay) * tilt * square, _FLOOR)
        slow = max(slow_decay * slow + (1 - slow_decay) * square, _FLOOR)
    return variances, fast, slow, copom
