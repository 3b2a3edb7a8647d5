"""The spreads of debentures and CDBs.

Paper with enough marks moves as they did, and as its index did on the days that they lack. Any
other paper moves with the index, plus a residual of its own: an index averages away what happens
to one issuer. A paper has one spread, which is reported at its maturity.
"""

import math
from functools import cache

import numpy as np

from riskcore.market.catalogue import IDA_DI, IDA_IPCA
from riskcore.market.factors.debenture_indices import index_changes
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, Family, Momentum
from riskcore.market.factors.own_marks import FEWEST_MOVES, own_changes, recent_moves
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.legs import Factor, Loadings
from riskcore.market.private.valuation import valuation
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper
from riskcore.numeric import FloatArray

OWN_MARKS = "own marks"
_WITH = " with "

# Fitted to the indices up to 2016, and measured across ANBIMA's marks of 2026; see
# `benchmarks/private_spreads.py`.
MOMENTUM = {IDA_DI: Momentum(share=0.65, decay=0.85), IDA_IPCA: Momentum(share=0.3, decay=0.15)}
_RESIDUAL_SHARE = 0.025
_RESIDUAL_FLOOR = {IDA_DI: 1 * BASIS_POINT, IDA_IPCA: 3 * BASIS_POINT}
_DEGREES_OF_FREEDOM = 4
_QUANTILES = 250


class PrivateSpreads(Family):
    """A member is an index, or a code with its index: `ALFA11 with IDA-DI`."""

    name = "private_spread"
    risk_class = "credit_spread"
    inputs = (
        DI.inputs
        | REAL_RATE.inputs
        | {"paper_terms", "amortisation", "paper_mark", "debenture_index"}
    )
    vertices = DI.vertices

    def momentum_of(self, factor: Factor) -> Momentum:
        """Marks are smoothed, so their moves persist. Many papers together make their index."""
        return MOMENTUM[factor.member.rpartition(_WITH)[2]]

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        code, _, index = factor.member.rpartition(_WITH)
        changes = index_changes(market, index)
        if paper := market.private.paper(code):
            own = own_changes(market, paper)
            return np.where(np.isnan(own), changes, own)
        return changes

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        return np.log1p(units * BASIS_POINT)


class PaperResiduals(Family):
    """What one paper's spread does apart from its index, in daily standard deviations.

    No history shows it, so it is drawn. It has no quote to bump either: the paper's whole
    sensitivity is that to `private_spread`.
    """

    name = "paper_residual"
    risk_class = "basis"
    inputs = frozenset()
    vertices = (0,)

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        return np.zeros(len(market.closes))

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        return np.zeros(len(units))

    def unobserved_moves(self, factor: Factor) -> FloatArray:
        return student_quantiles()


@cache
def student_quantiles() -> FloatArray:
    """Equally likely values of Student's t, scaled as for a variance of one."""
    from scipy.special import stdtrit

    degrees, chances = _DEGREES_OF_FREEDOM, (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    return np.asarray(stdtrit(degrees, chances) * math.sqrt((degrees - 2) / degrees))


def index_of(paper: Paper) -> str:
    return IDA_IPCA if paper.terms.kind == "ipca_plus" else IDA_DI


def spread_source(market: Market, paper: Paper) -> str:
    """`OWN_MARKS`, or the name of the index that stands in for them."""
    return OWN_MARKS if recent_moves(market, paper) >= FEWEST_MOVES else index_of(paper)


def residual_deviation(index: str, spread: float) -> float:
    """Of a day's change in one paper's spread, less the market's. Wide spreads move more."""
    return math.hypot(_RESIDUAL_FLOOR[index], _RESIDUAL_SHARE * max(spread, 0.0))


def spread_loadings(market: Market, paper: Paper, business_days: int) -> Loadings:
    """Those of a payment with one year to run, of paper that matures in `business_days`."""
    code, source = paper.terms.code, spread_source(market, paper)
    if source == OWN_MARKS:
        return ((Factor(PRIVATE_SPREAD.name, business_days, code + _WITH + index_of(paper)), -1.0),)
    deviation = residual_deviation(source, valuation(market, paper).spread or 0.0)
    return (
        (Factor(PRIVATE_SPREAD.name, business_days, source), -1.0),
        (Factor(PAPER_RESIDUAL.name, 0, paper.terms.obligor), -deviation),
    )


PRIVATE_SPREAD = PrivateSpreads()
PAPER_RESIDUAL = PaperResiduals()
