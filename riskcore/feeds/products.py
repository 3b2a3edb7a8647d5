"""What the futures and federal bonds are called by B3, SELIC, Tesouro Direto and Bloomberg."""

from dataclasses import dataclass

_COUPONS = r"(?:com|c/) ?juros(?: semestrais)?"
_NOTE = r"notas? do tesouro nacional\W+(?:serie )?"


@dataclass(frozen=True, kw_only=True)
class Product:
    """A kind of future or of federal bond."""

    name: str
    spellings: str
    """A pattern for what it is called, in lower case and without accents."""
    due_day: int
    """The day of the month on which it matures, before any holiday moves it."""
    usual_months: tuple[int, ...] = tuple(range(1, 13))
    selic_code: str = ""
    isin_prefix: str = ""
    bloomberg: str = ""
    """The root of its ticker."""


DI1 = Product(
    name="DI1", spellings="di1|di(?= futuro)|(?<=fut )di|(?<=futuro )di", due_day=1, bloomberg="od"
)
DAP = Product(name="DAP", spellings="dap", due_day=15, bloomberg="wl")
FUTURES = (DI1, DAP)

LTN = Product(
    name="LTN",
    spellings="ltn|letras? do tesouro nacional|tesouro prefixado",
    due_day=1,
    usual_months=(1, 4, 7, 10),
    selic_code="100000",
    isin_prefix="BRSTNCLTN",
    bloomberg="bltn",
)
NTN_F = Product(
    name="NTN-F",
    spellings=rf"ntn[- _]?f|{_NOTE}f|tesouro prefixado {_COUPONS}",
    due_day=1,
    usual_months=(1, 7),
    selic_code="950199",
    isin_prefix="BRSTNCNTF",
    bloomberg="bntnf",
)
NTN_B = Product(
    name="NTN-B",
    spellings=rf"ntn[- _]?b|{_NOTE}b|tesouro ipca ?\+? {_COUPONS}",
    due_day=15,
    usual_months=(5, 8),
    selic_code="760199",
    isin_prefix="BRSTNCNTB",
    bloomberg="bntnb",
)
NTN_B_PRINCIPAL = Product(
    name="NTN-B Principal",
    spellings=r"ntn[- _]?b[- _]?(?:principal|princ\.?|p)|tesouro ipca ?\+?",
    due_day=15,
    usual_months=(5, 8),
    selic_code="760198",
    isin_prefix="BRSTNCNTB",
)
LFT = Product(
    name="LFT",
    spellings="lft|letras? financeiras? do tesouro(?: nacional)?|tesouro selic",
    due_day=1,
    usual_months=(3, 6, 9, 12),
    selic_code="210100",
    isin_prefix="BRSTNCLF1",
    bloomberg="blft",
)
NTN_C = Product(
    name="NTN-C",
    spellings=rf"ntn[- _]?c|{_NOTE}c|tesouro igp-?m ?\+?(?: {_COUPONS})?",
    due_day=1,
    usual_months=(1, 4, 7),
    selic_code="770100",
    isin_prefix="BRSTNCNTC",
    bloomberg="bntnc",
)
BONDS = (LTN, NTN_F, NTN_B, NTN_B_PRINCIPAL, LFT, NTN_C)

STRIP_CODES = ("760197", "950197", "950198")
"""SELIC's other codes under the ISINs of NTN-B and NTN-F: parts of a bond, held apart."""
