"""The bumps of a single book."""

from riskcore.var.sensitivity import Bumps


def sensitivities(engine, book):
    return Bumps(engine.market).sensitivities(engine.aged(book, 0))


def dv01(engine, book):
    return Bumps(engine.market).dv01(engine.aged(book, 0))


def shift_pnl(engine, book, shifts):
    return Bumps(engine.market, shifts).shift_pnl(engine.aged(book, 0))
