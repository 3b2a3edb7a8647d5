"""What every family of risk factors provides."""

from abc import ABC, abstractmethod
from typing import Literal

from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, IntArray

BASIS_POINT = 1e-4
LONG_VERTICES = (3780, 5040, 7560)
REGULATORY_VERTICES = (126, 252, 756, 1260, 2520)
"""Six months, and 1, 3, 5 and 10 years: Basel's tenors for spreads and for volatility."""

RiskClass = Literal["interest_rate", "inflation", "credit_spread", "volatility"]


class Family(ABC):
    """One curve, index, group of spreads or volatility surface."""

    name: str
    """As in `Factor.family` and `risk.sensitivity`."""
    risk_class: RiskClass
    inputs: frozenset[str]
    """The loaded data that its history comes from; see `pipeline.engine.inputs`."""
    vertices: tuple[int, ...]
    """The business days at which sensitivities are reported."""
    covers_every_close: bool = False
    """False if its history can be shorter than the timeline."""

    def at(self, business_days: int) -> Factor:
        return Factor(self.name, business_days)

    @abstractmethod
    def levels(self, market: Market, factor: Factor) -> FloatArray:
        """The factor on every close. A move is the difference between two of these.

        Where there is no history it stands still. No level may depend on a later close.
        """

    @abstractmethod
    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """The factor's move if its quote rose at once by each of `units`.

        A unit is a basis point of a yearly rate, or 1% of a volatility.
        """

    def in_proportion(
        self, market: Market, factor: Factor, moves: FloatArray, starts: IntArray
    ) -> FloatArray:
        """`moves` from the rows `starts`, under `shocks = "proportional"`. Most are unchanged."""
        return moves
