"""What a VaR model gives for one book and horizon."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from riskcore.errors import NotComputable
from riskcore.numeric import DateArray, FloatArray, IntArray
from riskcore.reason import Reason
from riskcore.var.revaluation import AgedBook, Shocks
from riskcore.var.tail import Rule, TooFewScenarios, Weights, antithetic_error, empirical


@dataclass(frozen=True)
class Estimate:
    """VaR and ES as positive losses in BRL, and the standard error of a simulated VaR."""

    var: float
    es: float
    std_error: float | None = None

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.var, self.es, self.std_error or 0.0))):
            raise NotComputable(Reason("var_not_finite", "the VaR is not a finite number"))


class Forecast(Protocol):
    @property
    def doubts(self) -> Sequence[str]:
        """A reason for each risk factor of the book that did not move enough in the scenarios."""

    def estimate(self, level: float) -> Estimate: ...

    def allocator(self, level: float) -> Callable[[AgedBook], Estimate]:
        """What a part of the book contributes. The parts of the book add up to `estimate`."""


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
            raise NotComputable(
                Reason("scenario_not_finite", "a scenario gives a P&L that is not a finite number")
            )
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

    def allocator(self, level: float) -> Callable[[AgedBook], Estimate]:
        """A part's loss in the book's worst scenarios, at the book's weights (Euler's rule)."""
        weights, worst = self.weights(level), self.worst(level)
        shocks = self.shocks.map(lambda moves: moves[worst], len(worst))
        return lambda part: Estimate(*weights.losses(part.pnl(shocks)))
