"""A bond's spread over the DI curve.

It is the continuously compounded s in: price = Σ flow · P(τ) · exp(−s · τ / 252).
"""

import numpy as np

from riskcore.market.bond_quotes import BondQuotes, QuotedFlows, last_mark
from riskcore.market.snapshot import Market, QuotedBond
from riskcore.numeric import FloatArray, IntArray

_NEWTON_STEPS = 6


def bond_spread(market: Market, bond: QuotedBond) -> float:
    """The spread at the bond's last mark; zero if it has none."""
    if not (marked := last_mark(market, bond)):
        return 0.0
    day, rate = marked

    def solve() -> float:
        rows = np.array([market.closes.row(day)])
        return float(spreads(market, [BondQuotes(bond, rows, np.array([rate]), np.zeros(1))])[0][0])

    return market.memo(("bond spread", bond, day), solve)


def spreads(market: Market, quoted: list[BondQuotes]) -> tuple[FloatArray, IntArray]:
    """The spread and the business days to maturity of every quote, in the order given."""
    flows = QuotedFlows.of(market, quoted)
    quote, amount, days = flows.quote, flows.amounts, flows.business_days
    rows = np.concatenate([each.rows for each in quoted])[quote]
    rates = np.concatenate([each.rates for each in quoted])[quote]
    years = days / 252
    prices = np.bincount(quote, amount * np.exp(-np.log1p(rates) * years))
    on_curve = amount * np.exp(market.curves.log_discount(rows, days))
    # A fixed number of steps keeps each spread the same to the last bit in any batch.
    spread = np.zeros(len(prices))
    for _ in range(_NEWTON_STEPS):
        values = on_curve * np.exp(-spread[quote] * years)
        total = np.bincount(quote, values)
        spread += np.log(total / prices) * total / np.bincount(quote, values * years)
    return spread, flows.days_to_maturity
