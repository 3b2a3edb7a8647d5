"""Full revaluation of a book by the one scenario formula.

A scenario gives each payment an excess return x over CDI, at its own time to maturity; see
`market.factors.di`. The P&L over h business days, net of funding, is

    Σ value today · CDI factor^h · (exp(x) − 1).

A spread over DI is earned as carry, and its change adds to x. An option is repriced by Black's
formula. A `ZERO n` is neither aged nor carried.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from riskcore.market.instruments.instrument import Instrument
from riskcore.market.legs import BlackOption, Factor, Legs, Loadings, Moves
from riskcore.numeric import FloatArray, IntArray
from riskcore.var.book import Book
from riskcore.var.growth import add_growth, add_multiple

_Key = TypeVar("_Key")
_MOST_BYTES = 100_000_000
_BYTES_BESIDES = 300  # An array's header, its key and their place in a dictionary.


class Kept(dict[_Key, FloatArray]):
    """Arrays of `size` numbers, each computed when it is first asked for. Once they fill their
    share of memory, it starts afresh."""

    def __init__(self, size: int, compute: Callable[[_Key], FloatArray]) -> None:
        self.size, self._compute = size, compute

    def __missing__(self, key: _Key) -> FloatArray:
        if (8 * self.size + _BYTES_BESIDES) * len(self) > _MOST_BYTES:
            self.clear()
        found = self[key] = self._compute(key)
        return found


class Shocks:
    """The moves of the risk factors in `size` scenarios.

    A book cannot be valued under shocks that lack one of its factors. To keep a factor still, say
    so with `holding`.
    """

    def __init__(self, size: int, moves: Moves) -> None:
        self.size, self.moves = size, moves

    def holding(self, factors: Iterable[Factor]) -> "Shocks":
        """These shocks, with no move for those of `factors` that they lack."""
        return Shocks(self.size, {**dict.fromkeys(factors, np.zeros(self.size)), **self.moves})

    def only(self, scenarios: IntArray, factors: Iterable[Factor]) -> "Shocks":
        return Shocks(len(scenarios), {factor: self.moves[factor][scenarios] for factor in factors})

    def response_of(self, aged: "AgedBook") -> FloatArray:
        if absent := [factor for factor in aged.factors if factor not in self.moves]:
            raise LookupError(f"the scenarios have no move for {absent[0]}")
        total = np.zeros(self.size)
        for loadings, value in aged.flows.items():
            add_growth(total, value, loadings, self.moves)
        for quantity, option in aged.options:
            total += quantity * option.gain(self.moves)
        return total


class CommonShocks(Shocks):
    """Scenarios that are the same for every book, so that each instrument is revalued once.

    `move` gives a factor's move in each of them.
    """

    def __init__(self, size: int, move: Callable[[Factor], FloatArray]) -> None:
        moves = Kept(size, move)
        super().__init__(size, moves)
        self._of_unit = Kept[Legs](size, lambda legs: _unit_response(legs, moves, size))

    def holding(self, factors: Iterable[Factor]) -> "Shocks":
        """They lack no factor."""
        return self

    def response_of(self, aged: "AgedBook") -> FloatArray:
        return aged.add_up(self._of_unit)


def _unit_response(legs: Legs, moves: Moves, size: int) -> FloatArray:
    total = np.zeros(size)
    for value, loadings in legs.flows:
        if loadings:
            add_growth(total, float(value), loadings, moves)
    for option in legs.options:
        total += option.gain(moves)
    return total


@dataclass(frozen=True, eq=False)
class AgedBook:
    """A book at the end of a horizon, ready to be valued under any shocks."""

    book: Book
    legs: Mapping[Instrument, Legs]
    """Those of one unit of each instrument. It may hold other books' instruments too."""

    @cached_property
    def held(self) -> list[tuple[float, Legs]]:
        """Each position's quantity, and the legs of one unit."""
        return [(float(quantity), self.legs[each]) for each, quantity in self.book.items()]

    @cached_property
    def carry(self) -> float:
        """The P&L of a scenario in which no risk factor moves."""
        return sum((n * legs.carry + min(n * legs.margin, 0.0) for n, legs in self.held), 0.0)

    @cached_property
    def margin_earned(self) -> float:
        """What the book expects to earn besides, which scenarios leave out."""
        return sum((max(n * legs.margin, 0.0) for n, legs in self.held), 0.0)

    @cached_property
    def factors(self) -> list[Factor]:
        """The risk factors that the book depends on."""
        return sorted(set().union(*(legs.factors for _, legs in self.held)))

    @cached_property
    def flows(self) -> dict[Loadings, float]:
        """The value of the book's cash flows. Those that respond alike are netted."""
        netted: dict[Loadings, float] = defaultdict(float)
        for quantity, legs in self.held:
            for value, loadings in legs.flows:
                if loadings:
                    netted[loadings] += quantity * value
        return netted

    @cached_property
    def options(self) -> list[tuple[float, BlackOption]]:
        """The book's option legs, each with its quantity."""
        return [(quantity, option) for quantity, legs in self.held for option in legs.options]

    def add_up(self, of_unit: Kept[Legs]) -> FloatArray:
        """The sum over the positions of the quantity times a figure of one unit."""
        total = np.zeros(of_unit.size)
        for quantity, legs in self.held:
            add_multiple(total, quantity, of_unit[legs])
        return total

    def pnl(self, shocks: Shocks) -> FloatArray:
        """The book's P&L in each scenario."""
        return self.carry + self.response(shocks)

    def response(self, shocks: Shocks) -> FloatArray:
        """The P&L less the carry."""
        return shocks.response_of(self)

    def unit_responses(self, shocks: Shocks) -> FloatArray:
        """A row for each position, with the response of one unit."""
        rows = [_unit_response(legs, shocks.moves, shocks.size) for _, legs in self.held]
        return np.array(rows).reshape(len(rows), shocks.size)

    def unit_carries(self) -> FloatArray:
        """The carry of one unit of each position, as it counts in this book.

        A margin over CDI counts only if the position pays it. That depends on the net position: a
        book that is short an LFT pays nothing within a group that is long of it.
        """
        return np.array([legs.carry + legs.margin * (n * legs.margin < 0) for n, legs in self.held])
