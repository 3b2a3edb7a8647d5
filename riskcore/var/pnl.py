"""The P&L of an unchanged book between two closes, and where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.curve import VERTICES
from riskcore.market.factors.di import DI
from riskcore.market.factors.registry import family_of
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.legs import Factor
from riskcore.numeric import FloatArray
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Engine
from riskcore.var.history import History
from riskcore.var.revaluation import AgedBook, CommonShocks, Shocks

_CAUSES = ("carry", "level", "slope", "curvature", "spread", "real_rate", "inflation")
_CAUSE_OF_CLASS = {
    "credit_spread": "spread",
    "basis": "spread",
    "inflation": "real_rate",
    "price_index": "inflation",
}
_SHAPE_TENORS = np.array([tenor for tenor in VERTICES if 21 <= tenor <= 1260])


@dataclass(frozen=True)
class Split:
    """The hypothetical P&L by cause. The parts from `carry` to `rest` add up to it."""

    carry: float
    level: float
    slope: float
    curvature: float
    spread: float
    rest: float
    real_rate: float
    """The part of `rest` that is the excess return of real rates."""
    inflation: float
    """The part of `rest` that is the surprise in a VNA."""


@dataclass(frozen=True)
class _CurveShapes:
    """Three polynomials in ln(tenor), fitted to the changes in yield at the vertices.

    Each is flat outside the vertices from `shortest` to `longest`.
    """

    shortest: int
    longest: int
    level: FloatArray
    """The coefficient of the best constant."""
    slope: FloatArray
    """Those of the best line."""
    curvature: FloatArray
    """Those of the best parabola."""

    def moves(self, tenor: int) -> list[float]:
        """The change in ln P at `tenor` under each of the three."""
        at = np.log(min(max(tenor, self.shortest), self.longest))
        fits = (self.level, self.slope, self.curvature)
        return [-tenor / 252 * float(np.polynomial.polynomial.polyval(at, fit)) for fit in fits]


class Period:
    """From the close of `start` to that of `end`."""

    def __init__(self, start: Engine, end: Engine) -> None:
        self._start, self._end = start, end
        self._before, self._after = start.market, end.market
        self._rows = np.array([self._before.today, self._after.today])
        self._moves = History(end.changes, self._rows[:1], self._rows[1:])
        self._shocks = CommonShocks(1, self._moves.moves)
        self._switched: dict[Instrument, bool] = {}
        self._unit_pnl: dict[Instrument, float] = {}
        self._unit_steps: dict[Instrument, FloatArray] = {}

    @cached_property
    def crosses_gap(self) -> bool:
        """One missing trading day is bridged; across more there is no P&L."""
        first, last = self._after.closes.gaps[self._rows]
        return bool(first != last)

    def hypothetical(self, book: Book) -> float:
        """Value at the end, plus cash received, less the value at the start, all carried at CDI."""
        if self.crosses_gap:
            raise NotComputable(
                Reason(
                    "gap",
                    "more than one trading day in a row is missing from {first} to {last}",
                    first=self._before.day,
                    last=self._after.day,
                )
            )
        for instrument in book:
            if instrument not in self._unit_pnl:
                self._unit_pnl[instrument] = self._pnl_of(instrument)
        return sum((held * self._unit_pnl[instrument] for instrument, held in book.items()), 0.0)

    def actual(self, earned: Mapping[date, float]) -> float | None:
        """The sum of the daily amounts `earned` in the period, if each trading day has one.

        That includes a day which is bridged for want of prices, as hypothetical P&L spans it too.
        """
        first, last = self._before.day, self._after.day
        if self.crosses_gap or any(day not in earned for day in self._trading_days):
            return None
        return sum(amount for day, amount in earned.items() if first < day <= last)

    def stale_marks(self, book: Book) -> list[str]:
        """The doubts about the marks at the end, or else about those at the start."""
        switched = [
            Reason(
                "source_changed",
                "the marks of {instrument} changed source, so its P&L is that of its risk factors",
                instrument=instrument,
            )
            for instrument in book
            if self._changes_source(instrument)
        ]
        return [*(self._end.stale_marks(book) or self._start.stale_marks(book)), *switched[:1]]

    def risk_theoretical(self, book: Book) -> float:
        """The scenario formula under the moves that the VaR model's risk factors really made."""
        aged = self._aged(book)
        return float(aged.pnl(self._shocks)[0]) + aged.margin_earned

    def split(self, book: Book) -> Split:
        """Revalue after each of `_CAUSES` in turn."""
        steps = np.zeros(len(_CAUSES))
        for instrument, held in book.items():
            if instrument not in self._unit_steps:
                self._unit_steps[instrument] = self._steps_of(instrument)
            steps += held * self._unit_steps[instrument]
        parts = dict(zip(_CAUSES, np.diff(steps, prepend=0.0).tolist(), strict=True))
        rest = self.hypothetical(book) - float(steps[_CAUSES.index("spread")])
        return Split(**parts, rest=rest)

    def _changes_source(self, instrument: Instrument) -> bool:
        if instrument not in self._switched:
            first, last = (instrument.mark(each).provider for each in (self._before, self._after))
            self._switched[instrument] = bool(first and last and first != last)
        return self._switched[instrument]

    def _pnl_of(self, instrument: Instrument) -> float:
        if self._changes_source(instrument):
            return self.risk_theoretical({instrument: 1.0})
        before, after = self._before, self._after
        first, last = instrument.mark(before).price, instrument.mark(after).price
        paid = instrument.payments(before, after)
        if not instrument.is_funded or not (first or paid):
            return last - first
        cash = sum(amount * after.accrual(day, after.day) for day, amount in paid)
        return last + cash - first * self._accrual

    def _steps_of(self, instrument: Instrument) -> FloatArray:
        """One unit's P&L after time alone, and then with each further cause."""
        own_moves = instrument.own_moves(self._before, self._after)
        if self._changes_source(instrument):
            own_moves = {}

        def steps(factor: Factor) -> FloatArray:
            moves = np.zeros(len(_CAUSES))
            if factor.family == DI.name:
                tenor, roll = DI.roll_down(self._before, factor, self._business_days)
                moves[1], moves[2], moves[3:] = self._shapes.moves(tenor)
                return roll + moves
            if cause := _CAUSE_OF_CLASS.get(family_of(factor).risk_class):
                move = own_moves.get(factor.family)
                moves[_CAUSES.index(cause) :] = self._moves.moves(factor) if move is None else move
            return moves

        aged = self._aged({instrument: 1.0})
        shocks = Shocks(len(_CAUSES), {factor: steps(factor) for factor in aged.factors})
        return aged.pnl(shocks) + aged.margin_earned

    @cached_property
    def _accrual(self) -> float:
        return self._after.accrual(self._before.day, self._after.day)

    @cached_property
    def _trading_days(self) -> list[date]:
        first, last = self._before.day + timedelta(1), self._after.day
        return sorted({*self._after.trading.days(first, last), last})

    @cached_property
    def _business_days(self) -> int:
        return self._before.business.count(self._before.day, self._after.day)

    def _aged(self, book: Book) -> AgedBook:
        return self._start.aged_by(book, self._business_days)

    @cached_property
    def _shapes(self) -> _CurveShapes:
        curves = self._after.curves
        reached = int(np.count_nonzero(curves.longest[self._rows].min() >= _SHAPE_TENORS))
        tenors = _SHAPE_TENORS[: max(reached, 3)]
        changes = np.diff(curves.yields(self._rows[:, None], tenors), axis=0)[0]
        powers = np.log(tenors)[:, None] ** np.arange(3)
        level, slope, curvature = (np.linalg.lstsq(powers[:, :n], changes)[0] for n in (1, 2, 3))
        return _CurveShapes(int(tenors[0]), int(tenors[-1]), level, slope, curvature)
