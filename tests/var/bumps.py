"""The bumps of a single book."""

from riskcore.var.sensitivity import Bumps


def sensitivities(engine, book):
    return Bumps(engine.market).sensitivities(engine.aged(book, 0))


def dv01(engine, book):
    return Bumps(engine.market).dv01(engine.aged(book, 0))


def shift_pnl(engine, book, shifts):
    return Bumps(engine.market, shifts).shift_pnl(engine.aged(book, 0))


def deltas(aged):
    """The slope of the book's value in each factor."""
    slopes = dict.fromkeys(aged.factors, 0.0)
    for loadings, value in aged.flows.items():
        for factor, loading in loadings:
            slopes[factor] += value * loading
    for quantity, option in aged.options:
        for factor, delta in option.deltas.items():
            slopes[factor] += quantity * delta
    return slopes
