"""Instant bumps of the risk factors: sensitivities by vertex, and the user's own shifts."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from riskcore.market.curve import VERTICES
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import Family, vertex_shares
from riskcore.market.factors.registry import FAMILIES, shiftable
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray
from riskcore.var.revaluation import AgedBook, CommonShocks
from riskcore.var.settings import CurveShift


class Bumps:
    """Books' responses to the bumps of one close. Each book is given as it stands, not aged."""

    def __init__(self, market: Market, shifts: Sequence[CurveShift] = ()) -> None:
        self._market, self._families = market, shiftable()
        self._shifts = [
            (shift, self._bumps(self._families[shift.family], shift.at, 1)) for shift in shifts
        ]
        self._rises: dict[tuple[str, tuple[int, ...]], CommonShocks] = {}

    def sensitivities(self, aged: AgedBook) -> dict[Factor, float]:
        """What the book loses when a vertex of a family rises by a basis point, or by 1% of itself
        if it is a volatility. Vertices that it does not depend on are left out."""
        return {
            family.at(vertex): loss
            for family in (FAMILIES[name] for name in _families_of(aged))
            for vertex, loss in self._by_vertex(aged, family, family.vertices).items()
        }

    def dv01(self, aged: AgedBook) -> dict[int, float]:
        """The sensitivities to DI at the curve's own vertices, the last standing for all beyond."""
        return self._by_vertex(aged, DI, VERTICES)

    def shift_pnl(self, aged: AgedBook) -> dict[str, float]:
        """The book's P&L under each shift of DI, and of any other family that it depends on."""
        held = {DI.name, *_families_of(aged)}
        return {
            shift.name: float(aged.response(shocks)[0])
            for shift, shocks in self._shifts
            if self._families[shift.family].name in held
        }

    def _by_vertex(
        self, aged: AgedBook, family: Family, vertices: tuple[int, ...]
    ) -> dict[int, float]:
        if (key := (family.name, vertices)) not in self._rises:
            rises = partial(vertex_shares, vertices=vertices)
            self._rises[key] = self._bumps(family, rises, len(vertices))
        gains = aged.response(self._rises[key]).tolist()
        return {vertex: -gain for vertex, gain in zip(vertices, gains, strict=True) if gain}

    def _bumps(self, family: Family, units: Callable[[int], FloatArray], size: int) -> CommonShocks:
        """`size` bumps of one family, with all others held. `units` gives their sizes at a number
        of business days."""
        market, still = self._market, np.zeros(size)

        def move(factor: Factor) -> FloatArray:
            if factor.family != family.name:
                return still
            return family.bump(market, factor, units(factor.business_days))

        return CommonShocks(size, move)


def _families_of(aged: AgedBook) -> list[str]:
    return sorted({factor.family for factor in aged.factors})
