"""Filtered historical simulation that knows the Copom calendar: `fhs`.

The filter runs on x, the first-order P&L of today's book under each past day's move m. It gives
the standard deviation σ(t) that x(t) was expected to have, and s(k) for each day ahead. A scenario
over h days takes h consecutive past days, and for every risk factor adds up the path

    m'(k) = φ·trend'(k − 1) + s(k) / σ(t + k) · (m(t + k) − φ·trend(t + k − 1)).

The trend is an exponential average of the factor's moves, and starts from today's. For most
factors it is just the last move. The book is then revalued in full.

A hedge can take x to zero while options still carry risk, and a filter on what is left would scale
their moves at random. So each option's own first-order P&L adds its square to x², and volatility
has a filter apart from the rates and spreads.
"""

from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

from riskcore.market.copom import reactions
from riskcore.market.factors.family import Momentum
from riskcore.market.factors.registry import family_of
from riskcore.market.legs import BlackOption, Factor, Legs
from riskcore.numeric import FloatArray, IntArray, kernel
from riskcore.var.book import Book
from riskcore.var.engine import Engine, Model, Request
from riskcore.var.forecast import Scenarios
from riskcore.var.growth import add_multiple
from riskcore.var.revaluation import AgedBook, Kept, Shocks
from riskcore.var.tail import smoothed
from riskcore.var.unobserved import with_unobserved
from riskcore.var.variance_filter import Deviations, deviations

FEWEST_DAYS = 200
_FEWEST_TO_REPEAT = 21
_FACTORS_KEPT = 2000


def build(request: Request) -> Model:
    return _Filtered(request.name, request.engine).forecast


@dataclass(frozen=True, eq=False)
class _FactorPast:
    moves: FloatArray
    """On every past day."""
    surprises: FloatArray
    """Each move of the window, less what momentum expected."""
    trend: float


class _Filtered:
    """One day's model. What does not depend on the book is worked out once."""

    def __init__(self, name: str, engine: Engine) -> None:
        self._name, self._engine = name, engine
        self._settings, self._daily = engine.settings.fhs, engine.history(1)
        self._window = self._daily.last(min(self._settings.window, len(self._daily) - 1))
        market = engine.market
        self._meetings = reactions(market, market.closes.dates)[self._daily.starts]
        self._past = lru_cache(_FACTORS_KEPT)(self._past_of)
        self._weights = cache(self._weights_of)
        self._days_ahead = cache(self._days_ahead_of)
        self._end_dates = cache(lambda size: self._daily.last(size).end_dates)
        self._first_order = {
            on_volatility: Kept[Legs](
                len(self._daily), partial(self._unit_first_order, on_volatility=on_volatility)
            )
            for on_volatility in (False, True)
        }

    def forecast(self, book: Book, horizon: int) -> Scenarios:
        self._daily.require(FEWEST_DAYS, self._name)
        aged, size = self._engine.aged(book, horizon), len(self._window) - horizon + 1
        of_rates = self._deviations(aged, horizon, on_volatility=False)
        of_volatility = cache(lambda: self._deviations(aged, horizon, on_volatility=True))
        paths = {
            factor: self._path(factor, of_volatility() if _is_volatility(factor) else of_rates)
            for factor in aged.factors
        }
        return Scenarios(
            aged,
            Shocks(size, paths),
            doubts=self._window.doubts(aged.factors, FEWEST_DAYS - 1),
            rule=smoothed,
            dates=self._end_dates(size),
            scales=of_rates.ahead[0] / of_rates.past if horizon == 1 else None,
        )

    def _deviations(self, aged: AgedBook, horizon: int, *, on_volatility: bool) -> Deviations:
        """Those of the window and of the days ahead, for the book's response to volatility, or to
        all other factors."""
        pnl = aged.add_up(self._first_order[on_volatility])
        squares = pnl**2
        for quantity, option in aged.options:
            squares += (quantity * self._unit_first_order(option, on_volatility)) ** 2
        due, _ = self._days_ahead(horizon)
        past, ahead = deviations(pnl, squares, self._meetings, due, self._settings)
        return Deviations(past[-len(self._window) :], ahead)

    def _unit_first_order(self, unit: Legs | BlackOption, on_volatility: bool) -> FloatArray:
        total = np.zeros(len(self._daily))
        for factor, delta in unit.deltas.items():
            if _is_volatility(factor) == on_volatility:
                add_multiple(total, delta, self._past(factor).moves)
        return total

    def _path(self, factor: Factor, expected: Deviations) -> FloatArray:
        """The factor's move over the horizon in each scenario."""
        past, horizon = self._past(factor), len(expected.ahead)
        on_trend, on_surprises = self._weights(factor, horizon)
        moves = _add_up_days(on_trend * past.trend, past.surprises, on_surprises, *expected)
        return with_unobserved(factor, moves, horizon)

    def _weights_of(self, factor: Factor, horizon: int) -> tuple[float, FloatArray]:
        """What today's trend, and a surprise on each day ahead, add up to by the horizon."""
        share, decay = self._momentum(factor)
        left = family_of(factor).exposure_left(factor, self._days_ahead(horizon)[1])
        from_trend = share * (decay + (1 - decay) * share) ** np.arange(horizon)
        from_surprise = np.append(1.0, (1 - decay) * from_trend[:-1])
        on_surprises = np.convolve(left[::-1], from_surprise)[:horizon][::-1].copy()
        return float(np.sum(left * from_trend)), on_surprises

    def _past_of(self, factor: Factor) -> _FactorPast:
        """Known moves are repeated backwards over the days for which the factor has no history.

        Otherwise those days would pass for calm ones, and hide the whole risk of a hedged book.
        """
        moves, observed = self._daily.moves(factor), self._daily.observed(factor)
        known, missing = moves[observed], int(np.count_nonzero(~observed))
        if missing and len(known) >= _FEWEST_TO_REPEAT:
            moves[~observed] = np.tile(known, missing // len(known) + 1)[-missing:]
        share, decay = self._momentum(factor)
        trend = _exponential_average(moves, decay)
        surprises = (moves[1:] - share * trend[:-1])[-len(self._window) :]
        return _FactorPast(moves, surprises, float(trend[-1]))

    def _momentum(self, factor: Factor) -> Momentum:
        return family_of(factor).momentum_of(factor) or Momentum(self._settings.momentum, 0.0)

    def _days_ahead_of(self, horizon: int) -> tuple[IntArray, IntArray]:
        """The Copom reactions on each day ahead, and the business days to its close."""
        market, closes = self._engine.market, self._engine.closes_ahead(horizon)
        return reactions(market, closes), market.business.counts(market.day, closes[1:])


def _is_volatility(factor: Factor) -> bool:
    return family_of(factor).risk_class in ("volatility", "smile")


@kernel
def _add_up_days(
    start: float, surprises: FloatArray, weights: FloatArray, past: FloatArray, ahead: FloatArray
) -> FloatArray:
    """start + Σ weight(k) · s(k) / σ(t + k) · surprise(t + k), for each first day t."""
    standard = np.empty(len(surprises))
    for day in range(len(surprises)):
        standard[day] = surprises[day] / past[day]
    moves = np.empty(len(surprises) - len(ahead) + 1)
    for first in range(len(moves)):
        moves[first] = start
    for k in range(len(ahead)):
        weight, later = weights[k] * ahead[k], standard[k:]
        for first in range(len(moves)):
            moves[first] += weight * later[first]
    return moves


@kernel
def _exponential_average(moves: FloatArray, decay: float) -> FloatArray:
    averages, average = np.empty(len(moves)), 0.0
    for day in range(len(moves)):
        average = decay * average + (1 - decay) * moves[day]
        averages[day] = average
    return averages
