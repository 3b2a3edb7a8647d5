"""Monte Carlo VaR from a fitted term-structure model. All factors but DI are held still."""

from contextlib import suppress
from datetime import date
from functools import cache

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.factors.di import DI, scaled_to_today
from riskcore.market.legs import Factor
from riskcore.numeric import FloatArray, derive_seed
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Model, Request
from riskcore.var.forecast import Scenarios
from riskcore.var.revaluation import AgedBook, Shocks


def path_seed(day: date, name: str) -> int:
    return derive_seed(day, name, "var")


def build(request: Request) -> Model:
    """One set of paths a horizon serves every book and level."""
    name, engine, simulator = request.name, request.engine, request.fit
    if simulator is None:
        raise NotComputable(Reason("not_fitted", "{model} has not been fitted", model=name))
    market, paths = engine.market, engine.settings.paths

    @cache
    def simulate(horizon: int) -> dict[int, FloatArray]:
        needed: set[int] = set()
        for book in request.books:
            with suppress(NotComputable):  # It is raised again for that book alone.
                needed.update(factor.business_days for factor in _on_di(engine.aged(book, horizon)))
        if not needed:
            return {}
        if len(needed) == 1:  # BLAS rounds a lone column differently from one among others.
            needed.add(max(needed) + 1)
        tenors = sorted(needed)
        rng = np.random.default_rng([path_seed(market.day, name), horizon])
        ratios = simulator.log_ratios(engine.business_days(horizon), np.array(tenors), paths, rng)
        curve = dict(zip(tenors, np.ascontiguousarray(ratios.T), strict=True))
        if engine.proportional:
            for tenor, rate in zip(tenors, simulator.yields(np.array(tenors)), strict=True):
                curve[tenor] = scaled_to_today(market, tenor, curve[tenor], -rate * tenor / 252)
        return curve

    def forecast(book: Book, horizon: int) -> Scenarios:
        aged = engine.aged(book, horizon)
        curve = {factor: simulate(horizon)[factor.business_days] for factor in _on_di(aged)}
        return Scenarios(aged, Shocks(paths, curve).holding(aged.factors), antithetic=True)

    return forecast


def _on_di(aged: AgedBook) -> list[Factor]:
    return [factor for factor in aged.factors if factor.family == DI.name]
