"""The instrument that a stored name stands for on a day, be it a code or any other."""

from riskcore.errors import RiskcoreError
from riskcore.market.catalogue import Catalogue
from riskcore.market.instruments.coded import Code, Described
from riskcore.market.instruments.debenture import Debenture
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.instruments.repo import Repo
from riskcore.market.instruments.swap import Swap
from riskcore.market.terms import PAPER_KINDS

BY_KIND: dict[str, type[Described]] = {
    **dict.fromkeys(PAPER_KINDS, Debenture),
    "swap": Swap,
    "repo": Repo,
}


def is_code(name: str) -> bool:
    """Whether a name that was accepted on loading is a code, since it spells nothing else."""
    try:
        parse_instrument(name)
    except RiskcoreError:
        return True
    return False


def described(name: str, catalogue: Catalogue) -> Instrument:
    """A code takes the terms in force on the catalogue's day. With none, valuing it says so."""
    if not is_code(name):
        return parse_instrument(name)
    paper = catalogue.paper(name)
    if paper is None or catalogue.known_on < paper.terms.accrual_start:
        return Code(name)
    return BY_KIND[paper.terms.kind](paper)
