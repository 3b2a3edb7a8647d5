"""Risk factors, and the two kinds of leg through which a position responds to them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskcore.market.black import black_price, payoff
from riskcore.market.smile import Smile, standard_moneyness
from riskcore.numeric import FloatArray

_STEPS = np.array([1e-6, -1e-6])


class Factor(NamedTuple):
    """One thing that can move: a family of `market.factors`, and a point in it.

    `Factor("di", 252)` is the DI curve at 252 business days. The family says in what unit its
    moves are measured.
    """

    family: str
    business_days: int
    member: str = ""
    """Which of the family's curves, where it has several."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.family, self.member, f"at {self.business_days} days")))


Moves = Mapping[Factor, FloatArray]
"""How far each factor moves in each scenario."""

Loadings = tuple[tuple[Factor, float], ...]
"""For each factor, the change in the logarithm of a value when the factor moves by one."""


class CashFlow(NamedTuple):
    """A discounted payment. In a scenario it is worth value · exp(Σ loading · move).

    This covers every linear product: each curve, spread or index that it depends on is a loading.
    """

    value: float
    loadings: Loadings


@dataclass(frozen=True, eq=False)
class BlackOption:
    """A European option on an index that accrues interest, repriced by Black's formula.

    The forward is the index over the discount factor. The smile moves with the forward.
    """

    is_call: bool
    strike: float
    business_days: int
    """To expiry; 0 if it has expired, when it is worth its payoff."""
    index: float
    discount: float
    smile: Smile
    discount_factor: Factor
    """Its move is the change in ln(discount)."""
    volatility_factor: Factor
    """Its move is the change in ln(volatility) at the money."""
    skew_factor: Factor
    """Its move is the further change for each standard deviation above the forward."""

    @property
    def factors(self) -> tuple[Factor, ...]:
        if not self.business_days:
            return (self.discount_factor,)
        return self.discount_factor, self.volatility_factor, self.skew_factor

    @cached_property
    def value(self) -> float:
        """The price if nothing moves."""
        return float(self._price(dict.fromkeys(self.factors, np.zeros(1)))[0])

    @cached_property
    def deltas(self) -> dict[Factor, float]:
        """The slope of the price in each factor, by central differences."""
        still = dict.fromkeys(self.factors, np.zeros(2))
        prices = {factor: self._price(still | {factor: _STEPS}) for factor in self.factors}
        return {f: float((up - down) / (2 * _STEPS[0])) for f, (up, down) in prices.items()}

    def gain(self, moves: Moves) -> FloatArray:
        """The change in the price in each scenario."""
        return self._price(moves) - self.value

    def _price(self, moves: Moves) -> FloatArray:
        discount = self.discount * np.exp(moves[self.discount_factor])
        forward, days = self.index / discount, self.business_days
        if not days:
            return discount * payoff(forward, self.strike, self.is_call)
        moneyness = np.log(self.strike / forward)
        distance = standard_moneyness(moneyness, float(self.smile.at(0.0)), days)
        log_scale = moves[self.volatility_factor] + distance * moves[self.skew_factor]
        volatility = self.smile.at(moneyness) * np.exp(log_scale)
        return black_price(forward, self.strike, volatility, days / 252, discount, self.is_call)


@dataclass(frozen=True, eq=False)
class Legs:
    """One unit of an instrument at the end of a horizon, ready to be shocked."""

    carry: float
    """The P&L over the horizon if no risk factor moves: its spread and its time decay."""
    flows: tuple[CashFlow, ...] = ()
    options: tuple[BlackOption, ...] = ()
    margin: float = 0.0
    """Income over CDI besides `carry`, too unsure to set against a loss. A scenario counts it only
    for a position that pays it."""

    @cached_property
    def factors(self) -> frozenset[Factor]:
        return frozenset(
            [factor for flow in self.flows for factor, _ in flow.loadings]
            + [factor for option in self.options for factor in option.factors]
        )

    @cached_property
    def deltas(self) -> dict[Factor, float]:
        """The slope of the value in each factor."""
        slopes = dict.fromkeys(sorted(self.factors), 0.0)
        for value, loadings in self.flows:
            for factor, loading in loadings:
                slopes[factor] += value * loading
        for option in self.options:
            for factor, delta in option.deltas.items():
                slopes[factor] += delta
        return slopes
