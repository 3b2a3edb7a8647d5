"""A single payment that accrues a share of the overnight rate."""

import math

from riskcore.market.factors.di import DI
from riskcore.market.legs import CashFlow
from riskcore.market.private.accrual import projected
from riskcore.market.snapshot import Market


def floating_leg(market: Market, accrued: float, share: float, business_days: int) -> CashFlow:
    """What has `accrued` so far, projected to its payment and discounted on the DI curve.

    At 100% of CDI the two cancel, and no rate moves it.
    """
    if share == 1:
        return CashFlow(accrued, ())
    growth = projected(market, market.today, business_days, share)
    value = accrued * math.exp(growth.log_growth) * market.discount(business_days)
    return CashFlow(value, ((DI.at(business_days), 1 + float(growth.loading)),))
