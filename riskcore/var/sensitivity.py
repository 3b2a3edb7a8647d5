"""Instant bumps of the risk factors: sensitivities by vertex, and the user's own shifts."""

from collections.abc import Callable, Sequence

import numpy as np

from riskcore.market.curve import VERTICES
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import Family
from riskcore.market.factors.registry import family_of, shiftable
from riskcore.market.legs import Factor
from riskcore.numeric import FloatArray
from riskcore.var.book import Book
from riskcore.var.engine import Engine
from riskcore.var.revaluation import Shocks
from riskcore.var.settings import CurveShift


def bumped_pnl(
    engine: Engine, book: Book, family: Family, units: Callable[[int], FloatArray], size: int
) -> FloatArray:
    """The book's gain under `size` bumps of one family, with all others held.

    `units` gives the sizes of the bumps at a number of business days.
    """
    aged = engine.aged(book, 0)
    moves = {
        factor: family.bump(engine.market, factor, units(factor.business_days))
        for factor in aged.factors
        if factor.family == family.name
    }
    return aged.response(Shocks(size, moves).holding(aged.factors))


def sensitivities(engine: Engine, book: Book) -> dict[Factor, float]:
    """What the book loses when a vertex of a family rises by a basis point, or by 1% of itself if
    it is a volatility. Vertices that it does not depend on are left out."""
    families = dict.fromkeys(map(family_of, engine.aged(book, 0).factors))
    return {
        family.at(vertex): loss
        for family in families
        for vertex, loss in by_vertex(engine, book, family, family.vertices).items()
    }


def dv01(engine: Engine, book: Book) -> dict[int, float]:
    """The sensitivities to DI at the curve's own vertices, the last standing for all beyond."""
    return by_vertex(engine, book, DI, VERTICES)


def by_vertex(
    engine: Engine, book: Book, family: Family, vertices: Sequence[int]
) -> dict[int, float]:
    """A rise fades linearly to the neighbouring vertices, so together they make a parallel one."""
    places = np.arange(len(vertices))

    def rises(business_days: int) -> FloatArray:
        distances = np.abs(places - np.interp(business_days, vertices, places))
        return np.asarray(np.maximum(1 - distances, 0))

    gains = bumped_pnl(engine, book, family, rises, len(vertices)).tolist()
    return {vertex: -gain for vertex, gain in zip(vertices, gains, strict=True) if gain}


def shift_pnl(engine: Engine, book: Book, shifts: Sequence[CurveShift]) -> dict[str, float]:
    """The book's P&L under each shift of DI, and of any other family that it depends on."""
    held = {DI.name, *(factor.family for factor in engine.aged(book, 0).factors)}
    families = shiftable()
    return {
        shift.name: float(bumped_pnl(engine, book, families[shift.family], shift.at, 1)[0])
        for shift in shifts
        if families[shift.family].name in held
    }
