"""What instruments that pay known amounts in reais share."""

import math
from collections.abc import Sequence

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
    """Flows bought at `price`, after `business_days`, on the DI curve plus a spread.

    Each earns CDI, and its spread until it is paid. The spread moves with its family at the time to
    maturity.
    """
    accrual = market.cdi_factor**business_days
    logs = market.curves.log_discount(market.today, [due for due, _ in flows]).tolist()
    legs, cash = [], 0.0
    for (due, amount), log_discount in zip(flows, logs, strict=True):
        if due == 1 <= business_days:  # Certain, so that its P&L is no exception to its own VaR.
            cash += amount * market.cdi_factor ** (business_days - 1)
            continue
        years_left = max(due - business_days, 0) / 252
        loadings: Loadings = ((DI.at(due), 1.0),)
        if spread_family and years_left:
            loadings += ((spread_family.at(flows[-1][0] - business_days), -years_left),)
        value = amount * math.exp(log_discount - spread * years_left) * accrual
        legs.append(CashFlow(value, loadings))
    return Legs(sum(leg.value for leg in legs) + cash - price * accrual, tuple(legs))
