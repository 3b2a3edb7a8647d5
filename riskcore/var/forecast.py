"""What a VaR model gives for one book and horizon."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.instruments.instrument import Instrument
from riskcore.numeric import DateArray, FloatArray, IntArray
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.revaluation import AgedBook, Shocks
from riskcore.var.tail import Rule, TooFewScenarios, Weights, antithetic_error, empirical

SCENARIO_NOT_FINITE = Reason(
    "scenario_not_finite", "a scenario gives a P&L that is not a finite number"
)


@dataclass(frozen=True)
class Estimate:
    """VaR and ES as positive losses in BRL, and the standard error of a simulated VaR."""

    var: float
    es: float
    std_error: float | None = None

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.var, self.es, self.std_error or 0.0))):
            raise NotComputable(Reason("var_not_finite", "the VaR is not a finite number"))


UnitContributions = Mapping[Instrument, tuple[float, float]]
"""What one unit of each instrument contributes to a book's VaR and to its ES."""


def by_instrument(book: Book, var: FloatArray, es: FloatArray) -> UnitContributions:
    return dict(zip(book, zip(var.tolist(), es.tolist(), strict=True), strict=True))


def contribution_of(part: Book, units: UnitContributions) -> Estimate:
    """What some of a book's positions contribute, or one of the books of a group."""
    var = es = 0.0
    for instrument, quantity in part.items():
        unit_var, unit_es = units[instrument]
        var, es = var + quantity * unit_var, es + quantity * unit_es
    return Estimate(var, es)


class Forecast(Protocol):
    @property
    def doubts(self) -> Sequence[str]:
        """A reason for each risk factor of the book that did not move enough in the scenarios."""

    def estimate(self, level: float) -> Estimate: ...

    def unit_contributions(self, level: float) -> UnitContributions:
        """Times the book's quantities, they add up to `estimate`."""


def estimates(forecast: Forecast, levels: Iterable[float]) -> dict[float, Estimate]:
    """The estimate at each of the levels for which there are enough scenarios."""
    found = {}
    for level in levels:
        with suppress(TooFewScenarios):
            found[level] = forecast.estimate(level)
    return found


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A forecast by full revaluation."""

    aged: AgedBook
    shocks: Shocks
    doubts: Sequence[str] = ()
    rule: Rule = empirical
    antithetic: bool = False
    dates: DateArray | None = None
    """The day on which each historical move ended."""
    scales: FloatArray | None = None
    """What the filter multiplied each one-day move by."""

    @cached_property
    def pnl(self) -> FloatArray:
        with np.errstate(all="ignore"):
            pnl = self.aged.pnl(self.shocks)
        if not np.isfinite(pnl).all():
            raise NotComputable(SCENARIO_NOT_FINITE)
        return pnl

    @cached_property
    def _worst_sixth(self) -> FloatArray:
        count = self.shocks.size // 6 + 2
        return np.sort(np.partition(self.pnl, count)[:count])

    def _ordered(self, level: float) -> FloatArray:
        """The P&L from the worst, as far as `level` can need: sorting is most of the cost."""
        return self._worst_sixth if level >= 0.9 else np.sort(self.pnl)

    def weights(self, level: float) -> Weights:
        return self.rule(self.shocks.size, level)

    def estimate(self, level: float) -> Estimate:
        weights, ordered = self.weights(level), self._ordered(level)
        var, es = weights.losses(ordered)
        error = antithetic_error(self.pnl, ordered, level) if self.antithetic else None
        return Estimate(var, es, error)

    def worst(self, level: float) -> IntArray:
        """The scenarios that the VaR and the ES rest on, worst first."""
        count = len(self.weights(level))
        tail = np.flatnonzero(self.pnl <= self._ordered(level)[count - 1])
        return tail[np.argsort(self.pnl[tail], kind="stable")[:count]]

    def unit_contributions(self, level: float) -> UnitContributions:
        """A unit's loss in the book's worst scenarios, at the book's weights (Euler's rule)."""
        aged, weights = self.aged, self.weights(level)
        responses = aged.unit_responses(self.shocks.only(self.worst(level), aged.factors))
        var, es = ((responses * each).sum(axis=1) for each in (weights.var, weights.es))
        carries = aged.unit_carries()
        return by_instrument(aged.book, -carries - var, -carries - es)
