"""Scenarios from history: the moves of the risk factors between two closes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskcore.errors import TooLittleHistory
from riskcore.market.factors.registry import family_of
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import DateArray, FloatArray, IntArray
from riskcore.reason import Reason
from riskcore.var.revaluation import AgedBook, Shocks

_MOST_KEPT = 400  # Factors a day, so that a month of books with daily flows fits in memory.


class FactorLevels:
    """The level of each risk factor on every close, shared by all of a day's books and models."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self._kept: dict[Factor, FloatArray] = {}

    def __getitem__(self, factor: Factor) -> FloatArray:
        if (levels := self._kept.get(factor)) is None:
            levels = family_of(factor).levels(self.market, factor)
            if len(self._kept) < _MOST_KEPT:
                self._kept[factor] = levels
        return levels


@dataclass(frozen=True, eq=False)
class History:
    """Moves of one length, from the closes at the rows `starts` to those at `ends`.

    An absolute shock adds the change in the continuously compounded rate to today's. A
    `proportional` one multiplies today's rate by after over before (Almeida, equation 40).
    """

    levels: FactorLevels
    starts: IntArray
    ends: IntArray
    proportional: bool = False

    def __len__(self) -> int:
        return len(self.ends)

    def last(self, count: int) -> "History":
        return replace(self, starts=self.starts[-count:], ends=self.ends[-count:])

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

    @property
    def end_dates(self) -> DateArray:
        return self.levels.market.closes.dates[self.ends]

    def shocks(self, aged: AgedBook) -> Shocks:
        """The moves of the factors that the book depends on."""
        return Shocks(len(self), {factor: self.moves(factor) for factor in aged.factors})

    def moves(self, factor: Factor) -> FloatArray:
        levels, (starts, ends) = self.levels[factor], self._rows
        moves = levels[ends] - levels[starts]
        if self.proportional:
            return family_of(factor).in_proportion(self.levels.market, factor, moves, self.starts)
        return moves

    @cached_property
    def _rows(self) -> tuple[slice | IntArray, slice | IntArray]:
        """`starts` and `ends`, as slices where no gap breaks them, which saves copying."""
        if len(self) and np.all(np.diff(self.ends) == 1):
            return slice(self.starts[0], self.starts[-1] + 1), slice(
                self.ends[0], self.ends[-1] + 1
            )
        return self.starts, self.ends
