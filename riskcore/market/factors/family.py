"""What every family of risk factors provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, IntArray

BASIS_POINT = 1e-4
LONG_VERTICES = (3780, 5040, 7560)
REGULATORY_VERTICES = (126, 252, 756, 1260, 2520)
"""Six months, and 1, 3, 5 and 10 years: Basel's tenors for spreads and for volatility."""

RiskClass = Literal[
    "interest_rate", "inflation", "price_index", "basis", "credit_spread", "volatility", "smile"
]


class Momentum(NamedTuple):
    """Tomorrow's move is expected to be `share` of an exponential average of the past ones."""

    share: float
    decay: float


class Family(ABC):
    """One curve, index, group of spreads or volatility surface."""

    name: str
    """As in `Factor.family` and `risk.sensitivity`."""
    risk_class: RiskClass
    inputs: frozenset[str]
    """The loaded data that its history comes from; see `pipeline.engine.inputs`."""
    vertices: tuple[int, ...]
    """The business days at which sensitivities are reported."""
    momentum: Momentum | None = None
    """Its own, if its moves persist for longer than `fhs` expects of any factor."""

    def at(self, business_days: int) -> Factor:
        return Factor(self.name, business_days)

    @abstractmethod
    def changes(self, market: Market, factor: Factor) -> FloatArray:
        """The factor's move into every close from the one before; NaN where it has no history.

        No change may depend on a later close.
        """

    def moves(
        self, market: Market, factor: Factor, starts: IntArray, ends: IntArray
    ) -> FloatArray | None:
        """Its moves over several days, between rows of the closes, or None if those are simply the
        sums of its `changes`."""
        return None

    def momentum_of(self, factor: Factor) -> Momentum | None:
        return self.momentum

    def unobserved_moves(self, factor: Factor) -> FloatArray | None:
        """Equally likely daily moves that no history shows. VaR adds them to its scenarios."""
        return None

    def exposure_left(self, factor: Factor, elapsed: IntArray) -> FloatArray:
        """The size of the move into each close ahead, as a share of the first one's.

        `elapsed` has the business days from today to each of those closes.
        """
        return np.ones(len(elapsed))

    @abstractmethod
    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """The factor's move if its quote rose at once by each of `units`.

        A unit is a basis point of a yearly rate, or 1% of a volatility.
        """

    def real_rate(self, market: Market, factor: Factor) -> float:
        """The yearly real zero rate that `bump` raises. The risk class "inflation" has one."""
        raise NotImplementedError(f"the family {self.name} does not give its real rate")

    def in_proportion(
        self, market: Market, factor: Factor, moves: FloatArray, starts: IntArray
    ) -> FloatArray:
        """`moves` from the rows `starts`, under `shocks = "proportional"`. Most are unchanged."""
        return moves


def vertex_shares(business_days: int, vertices: Sequence[int]) -> FloatArray:
    """How much of a bump at each vertex reaches a tenor.

    A bump fades linearly to the neighbouring vertices, so together they make a parallel one.
    """
    places = np.arange(len(vertices))
    distances = np.abs(places - np.interp(business_days, vertices, places))
    return np.asarray(np.maximum(1 - distances, 0))
