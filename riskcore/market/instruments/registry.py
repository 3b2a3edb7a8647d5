"""Every kind of instrument, and the reading of a name as one of them."""

from datetime import date
from functools import lru_cache

from riskcore.errors import RiskcoreError
from riskcore.market.instruments.cash import Cash
from riskcore.market.instruments.dap import Dap
from riskcore.market.instruments.di1 import DI1
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.fixed_rate_bonds import Ltn, NtnF
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.inflation_bonds import NtnB, NtnBPrincipal, NtnC
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.lft import Lft
from riskcore.market.instruments.zero import Zero
from riskcore.market.terms import TERMS_TABLE

INSTRUMENTS: list[type[Instrument]] = [
    DI1,
    Ltn,
    NtnF,
    NtnB,
    NtnBPrincipal,
    Lft,
    NtnC,
    Dap,
    IdiOption,
    Cash,
    Zero,
]


@lru_cache(maxsize=65_536)
def parse_instrument(text: str) -> Instrument:
    """The instrument that `text` names, whatever its case and spacing. `str` gives it back."""
    name = " ".join(text.upper().split())
    for kind in INSTRUMENTS:
        if instrument := kind.parse(name):
            return instrument
    *others, last = (kind.example for kind in INSTRUMENTS)
    raise RiskcoreError(
        f"{text} is not an instrument (expected one like {', '.join(others)} or {last}, "
        f"or a code from a loaded {TERMS_TABLE})"
    )


def federal_bond(kind: str, maturity: date) -> FederalBond:
    """The bond of a kind as it is stored, such as "LTN"."""
    kinds = {each.kind: each for each in INSTRUMENTS if issubclass(each, FederalBond)}
    if kind not in kinds:
        raise RiskcoreError(f"{kind} is not a supported bond (expected {', '.join(kinds)})")
    return kinds[kind](maturity)
