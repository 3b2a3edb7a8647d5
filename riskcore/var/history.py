"""Scenarios from history: the moves of the risk factors between two closes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from riskcore.errors import TooLittleHistory
from riskcore.market.factors.registry import family_of
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import BoolArray, DateArray, FloatArray, IntArray
from riskcore.reason import Reason
from riskcore.var.revaluation import AgedBook, Shocks

_COVERAGE = 0.8
_MOST_KEPT = 400  # Factors a day, so that a month of books with daily flows fits in memory.


class FactorChanges:
    """Each risk factor's change into every close, shared by all of a day's books and models."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self._kept: dict[Factor, FloatArray] = {}

    def __getitem__(self, factor: Factor) -> FloatArray:
        """NaN where the factor has no history."""
        if (changes := self._kept.get(factor)) is None:
            changes = family_of(factor).changes(self.market, factor)
            if len(self._kept) < _MOST_KEPT:
                self._kept[factor] = changes
        return changes


@dataclass(frozen=True, eq=False)
class History:
    """Moves of one length, from the closes at the rows `starts` to those at `ends`.

    An absolute shock is the move as it was. A `proportional` one is scaled by today's rate over
    the rate then (Almeida, equation 40).
    """

    changes: FactorChanges
    starts: IntArray
    ends: IntArray
    proportional: bool = False
    _counts: dict[Factor, int] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.ends)

    def last(self, count: int) -> "History":
        return self.part(slice(-count, None))

    def part(self, moves: slice) -> "History":
        return replace(self, starts=self.starts[moves], ends=self.ends[moves])

    def require(self, count: int, purpose: str) -> None:
        if len(self) < count:
            raise TooLittleHistory(
                Reason(
                    "few_moves",
                    "the history is too short: {purpose} needs {needed} moves of the curve "
                    "and has {found}",
                    purpose=purpose,
                    needed=count,
                    found=len(self),
                )
            )

    @cached_property
    def end_dates(self) -> DateArray:
        return self.changes.market.closes.dates[self.ends]

    def shocks(self, aged: AgedBook) -> Shocks:
        """The moves of the factors that the book depends on."""
        return Shocks(len(self), {factor: self.moves(factor) for factor in aged.factors})

    def moves(self, factor: Factor) -> FloatArray:
        """A day on which the factor has no history counts as a day with no change."""
        market, family = self.changes.market, family_of(factor)
        moves: FloatArray | None
        if self._is_daily:
            moves = _or_zero(self.changes[factor][self.ends])
        elif (moves := family.moves(market, factor, self.starts, self.ends)) is None:
            levels = np.cumsum(_or_zero(self.changes[factor]))
            moves = levels[self.ends] - levels[self.starts]
        return (
            family.in_proportion(market, factor, moves, self.starts) if self.proportional else moves
        )

    def observed(self, factor: Factor) -> BoolArray:
        """Whether the factor has history on the last day of each move."""
        return ~np.isnan(self.changes[factor][self.ends])

    def doubts(self, factors: Iterable[Factor], fewest: int | None = None) -> list[str]:
        """A reason for each family that has history in fewer than `fewest` of these moves.

        By default that is four moves in five.
        """
        needed = math.ceil(_COVERAGE * len(self)) if fewest is None else fewest
        # A family's points all have history on the same days.
        curves = {(factor.family, factor.member): factor for factor in factors}
        return [
            _short_of_history(factor, found, len(self))
            for factor in curves.values()
            if (found := self._count_observed(factor)) < needed
        ]

    def _count_observed(self, factor: Factor) -> int:
        if factor not in self._counts:
            self._counts[factor] = int(np.count_nonzero(self.observed(factor)))
        return self._counts[factor]

    @cached_property
    def _is_daily(self) -> bool:
        return bool(np.all(self.ends - self.starts == 1))


def _or_zero(changes: FloatArray) -> FloatArray:
    return np.where(np.isnan(changes), 0.0, changes)


def _short_of_history(factor: Factor, found: int, moves: int) -> Reason:
    name = f"{factor.family} {factor.member}".strip()
    if not found:
        return Reason(
            "factor_still", "{factor} has no history, so its risk is left out", factor=name
        )
    return Reason(
        "factor_sparse",
        "{factor} has history in only {found} of {moves} past moves",
        factor=name,
        found=found,
        moves=moves,
    )
