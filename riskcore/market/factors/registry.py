"""Every family of risk factors."""

from riskcore.market.factors.bond_spreads import LTN_SPREAD, NTNF_SPREAD
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import Family
from riskcore.market.factors.option_volatility import SKEW, VOLATILITY
from riskcore.market.legs import Factor

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        DI,
        LTN_SPREAD,
        NTNF_SPREAD,
        VOLATILITY,
        SKEW,
    )
}


def family_of(factor: Factor) -> Family:
    if factor.family not in FAMILIES:
        raise LookupError(f"{factor} is in no family of risk factors ({', '.join(FAMILIES)})")
    return FAMILIES[factor.family]
