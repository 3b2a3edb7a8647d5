"""Every family of risk factors."""

from riskcore.market.factors.bond_spreads import LFT_SPREAD, LTN_SPREAD, NTNF_SPREAD
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import Family
from riskcore.market.factors.option_volatility import SKEW, VOLATILITY
from riskcore.market.factors.price_index import IGPM_SURPRISE, IPCA_SURPRISE
from riskcore.market.factors.private_spreads import PAPER_RESIDUAL, PRIVATE_SPREAD
from riskcore.market.factors.real_rates import DAP_BASIS, IGPM_RATE, IMPLIED_INFLATION, REAL_RATE
from riskcore.market.legs import Factor

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        DI,
        LTN_SPREAD,
        NTNF_SPREAD,
        LFT_SPREAD,
        REAL_RATE,
        DAP_BASIS,
        IPCA_SURPRISE,
        IGPM_RATE,
        IGPM_SURPRISE,
        PRIVATE_SPREAD,
        PAPER_RESIDUAL,
        VOLATILITY,
        SKEW,
    )
}


def shiftable() -> dict[str, Family]:
    """What a user's shift can name."""
    return FAMILIES | {"implied_inflation": IMPLIED_INFLATION}


def family_of(factor: Factor) -> Family:
    if factor.family not in FAMILIES:
        raise LookupError(f"{factor} is in no family of risk factors ({', '.join(FAMILIES)})")
    return FAMILIES[factor.family]
