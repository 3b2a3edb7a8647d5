"""Repos, swaps and private paper in a statement, which are valued only where their terms are known.

The code of a repo or a swap spells its terms, for one real of cash or of notional, so that two
funds' statements can never contradict each other.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from statistics import median

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians.fund import Contract, Holding, Yield
from riskcore.feeds.rows import Batch, batch
from riskcore.feeds.tables import paper_marks, paper_terms
from riskcore.feeds.units import YIELDS
from riskcore.market.catalogue import paper_mark
from riskcore.market.instruments.by_code import is_code
from riskcore.market.terms import Terms, terms

_OVERNIGHT = ("DI1", "DI", "CDI")
_SELIC = ("SEL", "SELIC")
_LONGEST_REPO = timedelta(days=366)
"""A later end is more likely the maturity of the collateral."""


class StatedPaper:
    """Gathers the terms and the marks that a file's holdings give."""

    def __init__(self, known: Mapping[str, str]) -> None:
        self._known = known
        self._terms: dict[str, tuple[int, Terms]] = {}
        self._prices: dict[tuple[date, str], list[tuple[int, float]]] = defaultdict(list)

    def add(self, holding: Holding, day: date) -> Holding:
        """The holding, with its instrument if it can be valued."""
        found, stated = _with_terms(holding, day, self._known)
        if stated and self._terms.setdefault(stated.code, (holding.line, stated))[1] != stated:
            return holding  # Another lot gave other terms for its code.
        if found.instrument and found.code and found.price:
            self._prices[day, found.code].append((holding.line, found.price))
        return found

    def batches(self, where: str) -> list[Batch]:
        """Where lots of one paper have different prices, the median is its mark."""
        marks = [
            (
                lots[0][0],
                paper_mark(day, code, "custodian", pu=round(median(p for _, p in lots), 6)),
            )
            for (day, code), lots in self._prices.items()
        ]
        return [
            batch(where, f"{paper_terms.TERMS.format} (from a statement)", self._terms.values()),
            batch(where, f"{paper_marks.MARKS.format} (from a statement)", marks),
        ]


def _with_terms(
    holding: Holding, day: date, known: Mapping[str, str]
) -> tuple[Holding, Terms | None]:
    """The holding under its code if it can be valued, and any terms that the statement adds.

    `known` gives the code of each code and ISIN that has terms already. Those always stand.
    """
    if holding.instrument:
        return holding, None
    code = known.get(holding.code.upper()) or known.get(holding.isin)
    if code and is_code(code):
        return _marked(holding, code), None
    if not (contract := holding.contract) or not contract.maturity or contract.maturity <= day:
        return holding, None
    try:
        if contract.kind == "repo" and holding.value:
            stated = _repo(contract.received, day, contract.maturity)
            return replace(holding, instrument=stated.code, quantity=holding.value), stated
        if contract.kind == "swap" and contract.face and contract.start and contract.start <= day:
            sign, stated = _swap(contract, contract.start, contract.maturity)
            notional = sign * abs(contract.face)
            return replace(holding, instrument=stated.code, quantity=notional), stated
        if contract.kind == "cdb" and contract.face and contract.start and contract.start <= day:
            stated = _cdb(
                holding, contract.face, contract.received, contract.start, contract.maturity
            )
            return _marked(holding, stated.code), stated
    except RiskcoreError:
        pass  # Terms that are incomplete or implausible leave it unvalued, and so flagged.
    return holding, None


def _marked(holding: Holding, code: str) -> Holding:
    """Paper with no quantity, or that has been written off, stays unvalued."""
    if not (holding.quantity and holding.value and holding.value / holding.quantity >= 1e-6):
        return holding
    return replace(holding, instrument=code, code=code, price=holding.value / holding.quantity)


def _repo(earned: Yield, day: date, end: date) -> Terms:
    """From the statement's date, on which it is worth its stated value. Selic is taken as CDI."""
    if end - day > _LONGEST_REPO:
        raise RiskcoreError("it ends too late")
    if earned.indexer in (*_OVERNIGHT, *_SELIC):
        percent = _percent_of_index(earned)
        label, index = f"{percent:g}% CDI", "cdi"
    else:
        percent = _fixed_rate(earned, "PRE")
        label, index = f"{percent:g}%", ""
    return terms(
        f"REPO {label} {day} {end}",
        "repo",
        coupon=_decimal(f"{percent:g}"),
        face=1.0,
        accrual_start=day,
        maturity=end,
        indexed_to=index,
    )


def _swap(contract: Contract, start: date, end: date) -> tuple[int, Terms]:
    """1 if the fund receives the fixed rate, or IPCA plus it, and −1 if it receives CDI."""
    fixed, floating, sign = contract.received, contract.paid or contract.received, 1
    if fixed.indexer in _OVERNIGHT:
        fixed, floating, sign = floating, fixed, -1
    if floating.indexer not in _OVERNIGHT:
        raise RiskcoreError("neither leg is CDI")
    rate, percent = _fixed_rate(fixed, "PRE", "IAP"), _percent_of_index(floating)
    is_indexed = fixed.indexer == "IAP"
    if not is_indexed and rate < 100 * YIELDS[0]:
        raise RiskcoreError("its fixed rate is a filler or a decimal")
    return sign, terms(
        f"SWAP {'IPCA+' if is_indexed else ''}{rate:g}% X {percent:g}% CDI {start} {end}",
        "swap",
        coupon=_decimal(f"{rate:g}"),
        face=1.0,
        accrual_start=start,
        maturity=end,
        indexed_to="ipca" if is_indexed else "",
        cdi_share=_decimal(f"{percent:g}"),
    )


def _cdb(holding: Holding, face: float, earned: Yield, start: date, end: date) -> Terms:
    """A CDB is taken to pay everything at maturity, unless it is worth less than its face."""
    if not (holding.quantity and holding.value) or holding.value / holding.quantity < face:
        raise RiskcoreError("it may have amortised")
    if earned.indexer not in _OVERNIGHT:
        kind, percent = "fixed", _fixed_rate(earned, "PRE")
    elif earned.rate:
        kind, percent = "cdi_plus", _fixed_rate(earned, *_OVERNIGHT)
    else:
        kind, percent = "pct_cdi", _percent_of_index(earned)
    if not is_code(holding.code):
        raise RiskcoreError("its code names something else")
    coupon = _decimal(str(percent))
    return terms(holding.code, kind, coupon=coupon, face=face, accrual_start=start, maturity=end)


def _percent_of_index(earned: Yield) -> float:
    if earned.rate or not earned.percent:
        raise RiskcoreError("it is no plain percentage of its index")
    return earned.percent


def _fixed_rate(earned: Yield, *indices: str) -> float:
    if earned.indexer not in indices or earned.rate is None or earned.percent not in (None, 0, 100):
        raise RiskcoreError("it is no plain rate")
    return earned.rate


def _decimal(percent: str) -> float:
    """From the text that is in the code, so that one code has one set of terms."""
    return round(float(percent) / 100, 14)
