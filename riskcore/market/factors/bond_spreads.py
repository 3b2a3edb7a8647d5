"""The spreads of federal bonds over DI, or Selic: a family for each kind of bond.

A factor is the continuously compounded spread at one time to maturity. Each daily change is that of
one bond between two marks from one source, so a new issue, a redemption or a change of source makes
no jump. Between the bonds of a kind changes are linear in the time to maturity, and flat outside.
"""

import numpy as np

from riskcore.market.bond_quotes import BondQuotes, QuotedFlows, quotes_since
from riskcore.market.curve import VERTICES
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, LONG_VERTICES, Family, Momentum
from riskcore.market.factors.tenor_table import LONGEST_PAUSE, Observed, changes_at
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.market.spreads import spreads
from riskcore.numeric import FloatArray, IntArray

_SHORTEST = 21  # Nearer to maturity, a cent in the price is a large spread.


class BondSpreads(Family):
    risk_class = "credit_spread"
    inputs = DI.inputs | {"bond_mark"}
    vertices = (*VERTICES, *LONG_VERTICES)
    momentum = Momentum(share=0.35, decay=0.8)

    def __init__(self, name: str, kind: str) -> None:
        self.name, self._kind = name, kind

    def changes(self, market: Market, factor: Factor) -> FloatArray:
        return changes_at(market, self.name, self._observe, factor.business_days)

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """The spread that adds as much to the yearly rate as a rise in DI would."""
        rate = market.rate(factor.business_days)
        return np.log1p(units * BASIS_POINT / (1 + rate))

    def _observe(self, market: Market, first_row: int) -> Observed:
        quoted = quotes_since(market, self._kind, max(first_row - LONGEST_PAUSE, 0))
        if not quoted:
            return Observed.nothing()
        levels, days = self._levels(market, quoted)
        rows = np.concatenate([each.rows for each in quoted])
        bond = np.repeat(np.arange(len(quoted)), [len(each.rows) for each in quoted])
        sources = np.concatenate([each.sources for each in quoted])
        paired = (np.diff(bond) == 0) & (np.diff(sources) == 0) & (np.diff(rows) <= LONGEST_PAUSE)
        ends = np.flatnonzero(paired & (rows[1:] >= first_row) & (days[1:] >= _SHORTEST)) + 1
        return Observed(rows[ends], days[ends], levels[ends] - levels[ends - 1])

    def _levels(self, market: Market, quoted: list[BondQuotes]) -> tuple[FloatArray, IntArray]:
        """The spread and the business days to maturity of every quote."""
        return spreads(market, quoted)


class SelicSpreads(BondSpreads):
    """An LFT is quoted as a spread over Selic, so it needs no curve."""

    inputs = BondSpreads.inputs | {"selic"}
    momentum = Momentum(share=0.9, decay=0.7)

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        return np.log1p(units * BASIS_POINT)

    def _levels(self, market: Market, quoted: list[BondQuotes]) -> tuple[FloatArray, IntArray]:
        """Those of the quotations as truncated, which in calm years is much of a day's P&L."""
        years = QuotedFlows.of(market, quoted).days_to_maturity / 252
        rates = np.concatenate([each.rates for each in quoted])
        quotations = np.floor(1e6 / (1 + rates) ** years + 1e-7) / 1e6
        return -np.log(quotations) / years, np.rint(252 * years).astype(np.int64)


LFT_SPREAD = SelicSpreads("lft_spread", "LFT")
LTN_SPREAD = BondSpreads("ltn_spread", "LTN")
NTNF_SPREAD = BondSpreads("ntnf_spread", "NTN-F")
