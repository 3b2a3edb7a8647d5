"""What instruments that pay known amounts in reais share."""

from collections.abc import Sequence

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, Family
from riskcore.market.instruments.instrument import Quote
from riskcore.market.legs import CashFlow, Legs, Loadings
from riskcore.market.snapshot import Market

Flows = Sequence[tuple[int, float]]
"""Business days to each payment, increasing, and its amount."""

LOWEST_RATE, HIGHEST_RATE = -0.5, 10.0


def present_value(flows: Flows, rate: float) -> float:
    """Σ amount / (1 + r)^(du/252), unrounded."""
    return float(sum(amount / (1 + rate) ** (days / 252) for days, amount in flows))


def check_rate(rate: float) -> None:
    if not LOWEST_RATE < rate < HIGHEST_RATE:
        raise RiskcoreError(f"a rate of {rate * 100:g}% is outside -50% to 1000% a year")


def quote_of(flows: Flows, rate: float, price: float) -> Quote:
    """The quote with the official `price`. DV01 is taken before rounding."""
    dv01 = present_value(flows, rate) - present_value(flows, rate + BASIS_POINT)
    return Quote(flows[-1][0], price, dv01)


def discounted_legs(
    market: Market,
    price: float,
    flows: Flows,
    business_days: int,
    spread: float = 0.0,
    spread_family: Family | None = None,
) -> Legs:
    """Flows bought at `price`, after `business_days`, on today's DI curve plus a spread.

    What is paid meanwhile earns CDI. The spread moves with its family at the time to maturity.
    """
    cdi = market.cdi_factor
    aged = [(due - business_days, amount) for due, amount in flows]
    cash = sum(amount * cdi**-left for left, amount in aged if left <= 0)
    tenors = np.array([left for left, _ in aged if left > 0], dtype=np.int64)
    discounts = np.exp(market.curves.log_discount(market.today, tenors) - spread * tenors / 252)
    values = (discounts * [amount for left, amount in aged if left > 0]).tolist()
    legs = []
    for tenor, value in zip(tenors.tolist(), values, strict=True):
        loadings: Loadings = ((DI.at(tenor), 1.0),)
        if spread_family:
            loadings += ((spread_family.at(aged[-1][0]), -tenor / 252),)
        legs.append(CashFlow(value, loadings))
    return Legs(sum(values) + cash - price * cdi**business_days, tuple(legs))
