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

import numpy as np

from riskcore.market.instruments.instrument import Instrument
from riskcore.market.legs import BlackOption, Factor, Legs, Loadings, Moves, growth
from riskcore.numeric import FloatArray
from riskcore.var.book import Book


@dataclass(frozen=True, eq=False)
class Shocks:
    """The moves of the risk factors in `size` scenarios.

    A book cannot be valued under shocks that lack one of its factors. To keep a factor still, say
    so with `holding`.
    """

    size: int
    moves: Moves

    def map(self, change: Callable[[FloatArray], FloatArray], size: int | None = None) -> "Shocks":
        """Apply `change` to the moves of every factor, which gives `size` scenarios."""
        changed = {factor: change(moves) for factor, moves in self.moves.items()}
        return Shocks(self.size if size is None else size, changed)

    def holding(self, factors: Iterable[Factor]) -> "Shocks":
        """These shocks, with no move for those of `factors` that they lack."""
        return Shocks(self.size, {**dict.fromkeys(factors, np.zeros(self.size)), **self.moves})


@dataclass(frozen=True, eq=False)
class AgedBook:
    """A book at the end of a horizon, ready to be valued under any shocks."""

    book: Book
    legs: Mapping[Instrument, Legs]
    """Those of one unit of each instrument. It may hold other books' instruments too."""

    @cached_property
    def carry(self) -> float:
        """The P&L of a scenario in which no risk factor moves."""
        held = ((quantity, self.legs[each]) for each, quantity in self.book.items())
        return sum((n * legs.carry + min(n * legs.margin, 0.0) for n, legs in held), 0.0)

    @cached_property
    def margin_earned(self) -> float:
        """What the book expects to earn besides, which scenarios leave out."""
        return sum((max(n * self.legs[each].margin, 0.0) for each, n in self.book.items()), 0.0)

    @cached_property
    def factors(self) -> list[Factor]:
        """The risk factors that the book depends on."""
        return sorted({factor for each in self.book for factor in self.legs[each].factors})

    @cached_property
    def flows(self) -> dict[Loadings, float]:
        """The value of the book's cash flows. Those that respond alike are netted."""
        netted: dict[Loadings, float] = defaultdict(float)
        for each, quantity in self.book.items():
            for flow in self.legs[each].flows:
                if flow.loadings:
                    netted[flow.loadings] += quantity * flow.value
        return netted

    @cached_property
    def options(self) -> list[tuple[float, BlackOption]]:
        """The book's option legs, each with its quantity."""
        return [
            (quantity, option)
            for each, quantity in self.book.items()
            for option in self.legs[each].options
        ]

    @cached_property
    def deltas(self) -> dict[Factor, float]:
        """The slope of the book's value in each factor."""
        slopes = dict.fromkeys(self.factors, 0.0)
        for loadings, value in self.flows.items():
            for factor, loading in loadings:
                slopes[factor] += value * loading
        for quantity, option in self.options:
            for factor, delta in option.deltas.items():
                slopes[factor] += quantity * delta
        return slopes

    def positions(self) -> dict[Instrument, "AgedBook"]:
        """Each position as a book of its own. What is left out has no figure, and not a zero."""
        valued = {each: held for each, held in self.book.items() if each.is_valued}
        return {each: AgedBook({each: held}, self.legs) for each, held in valued.items()}

    def pnl(self, shocks: Shocks) -> FloatArray:
        """The book's P&L in each scenario."""
        return self.carry + self.response(shocks)

    def response(self, shocks: Shocks) -> FloatArray:
        """The P&L less the carry."""
        if absent := [factor for factor in self.factors if factor not in shocks.moves]:
            raise LookupError(f"the scenarios have no move for {absent[0]}")
        total = np.zeros(shocks.size)
        for loadings, value in self.flows.items():
            total += value * growth(loadings, shocks.moves)
        for quantity, option in self.options:
            total += quantity * option.gain(shocks.moves)
        return total
