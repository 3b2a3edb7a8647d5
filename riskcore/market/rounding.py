"""The rounding of official prices, in exact decimals: B3 rounds, and the Treasury truncates."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

import numpy as np

from riskcore.numeric import FloatArray


def exact(value: float) -> Decimal:
    """The published figure that a float stands for, without its binary noise."""
    return Decimal(f"{value:.14g}")


def rounded(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def truncated(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_DOWN)


def daily_factors(yearly_rates: FloatArray) -> FloatArray:
    """A business day's growth at CDI or Selic, (1 + r)^(1/252), rounded at 8 as published."""
    return np.round((1 + yearly_rates) ** (1 / 252), 8)


def treasury_discounted(flows: list[tuple[int, float]], rate: float) -> list[Decimal]:
    """Each amount / (1 + r)^(du/252), with the percent rate truncated at 6 and du/252 at 14."""
    # Rounding at 13 first removes binary noise: 0.12145 must not truncate to 0.12144999.
    growth = (1 + truncated(rounded(Decimal(rate), 13), 8)).ln()
    return [
        Decimal(str(round(amount, 6))) / (growth * truncated(Decimal(days) / 252, 14)).exp()
        for days, amount in flows
    ]
