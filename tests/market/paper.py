"""Instruments named by a code, on the synthetic market or on any other."""

from dataclasses import replace
from functools import cache

from riskcore.market.catalogue import Catalogue, paper_mark
from riskcore.market.instruments.by_code import described
from riskcore.synthetic.simulation import simulate


@cache
def history():
    return simulate(420).market


def day(row):
    return history().closes.day(row)


def holding(stated, amortisations=(), marks=(), market=None, indices=None):
    """The instrument, and a market that knows it. A mark is a day and a rate, or a `PaperMark`."""
    market = market or history()
    marks = [m if len(m) > 2 else paper_mark(m[0], stated.code, "user", rate=m[1]) for m in marks]
    indices = market.private.indices if indices is None else indices
    catalogue = Catalogue.of([stated], amortisations, marks, indices)
    return described(stated.code, catalogue), replace(market, private=catalogue, _memo={})
