"""What every custodian's format is read into: funds, and their holdings in the market's terms."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds.names import ISIN, Naming, bond_named, instrument_named, split_name
from riskcore.feeds.products import FUTURES
from riskcore.market.instruments.left_out import HoldingKind


class Yield(NamedTuple):
    """What a leg earns, as ANBIMA's files give it: a percentage of an index, plus a rate."""

    indexer: str
    """PRE, DI1, SEL, IAP and so on."""
    percent: float | None
    rate: float | None
    """In percent a year."""


class Contract(NamedTuple):
    """What a statement says of a repo, a swap or a CDB. `paper` decides whether that is enough."""

    kind: Literal["repo", "swap", "cdb"]
    maturity: date | None
    received: Yield
    paid: Yield | None = None
    start: date | None = None
    face: float | None = None
    """A swap's notional, or one CDB's face at issue."""


@dataclass(frozen=True, kw_only=True)
class Holding:
    """One line of a statement. A short has a negative quantity, and a debt a negative value."""

    line: int
    description: str
    """What it is listed as if it cannot be valued."""
    kind: HoldingKind = "asset"
    quantity: float | None = None
    value: float | None = None
    """Its part of net assets in BRL, which for a future is the day's settlement."""
    instrument: str | None = None
    """None unless riskcore values it."""
    price: float | None = None
    isin: str = ""
    code: str = ""
    """That of private paper, by which or by whose ISIN a table of terms may know it."""
    contract: Contract | None = None
    is_future: bool = False
    """A bought future has a positive quantity, whatever buying it means."""


@dataclass(kw_only=True)
class Fund:
    """One fund's statement of one date."""

    where: str
    """The document that holds it."""
    line: int
    name: str
    cnpj: str
    date: date
    net_assets: float | None = None
    holdings: list[Holding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def error(self, problem: str) -> RiskcoreError:
        return RiskcoreError(f"{self.where}, line {self.line}: {problem}")


def cnpj_of(text: str) -> str:
    """The 14 characters of a CNPJ however it is punctuated, or nothing if `text` is none."""
    bare = re.sub(r"[\s./-]", "", text).upper()
    if bare.isdecimal() and 5 < len(bare) < 14:
        bare = bare.zfill(14)  # A spreadsheet drops the leading zeros.
    return bare if re.fullmatch(r"[0-9A-Z]{12}[0-9]{2}", bare) and bare.strip("0") else ""


def valued_as(name: str, maturity: date | None = None) -> str | None:
    """The instrument that `name` is, if riskcore values it."""
    try:
        return str(instrument_named(name, Naming(maturity=str(maturity or ""))))
    except RiskcoreError:
        return None


def federal_bond(
    *,
    line: int,
    code: str,
    title: str = "",
    isin: str,
    maturity: date | None,
    quantity: float | None,
    value: float | None,
    price: float | None = None,
) -> Holding:
    """The SELIC `code` says which bond it is, since strips share the whole bond's name and ISIN."""
    code = re.sub(r"^(\d{3})[., ](\d{3})$", r"\1\2", code)  # As a spreadsheet groups it.
    product, isin = bond_named(code or title), isin.upper()
    is_isin = bool(ISIN.fullmatch(isin))
    if product and is_isin and not isin.startswith(product.isin_prefix):
        product = None
    instrument = valued_as(product.name, maturity) if product and maturity else None
    name = product.name if product else f"{title or 'federal bond'} {code} {isin}"
    return Holding(
        line=line,
        description=f"{name} {maturity or ''}",
        quantity=quantity,
        value=value,
        instrument=instrument if quantity else None,
        price=price or (abs(value / quantity) if value and quantity else None),
        isin=isin if is_isin else "",
    )


def with_unclear_side(bond: Holding) -> Holding:
    """A bond that could be long or short is left unvalued."""
    return replace(bond, description=f"{bond.description} with an unclear side", instrument=None)


def future(
    *,
    line: int,
    name: str,
    maturity: date | None = None,
    quantity: float | None,
    settlement: float | None,
    price: float | None = None,
) -> Holding:
    instrument = valued_as(name, maturity) if split_name(name)[0] in FUTURES else None
    return Holding(
        line=line,
        description=f"future {name}",
        kind="derivative",
        quantity=quantity,
        value=settlement,
        instrument=instrument if quantity else None,
        price=price,
        is_future=True,
    )


def option(*, line: int, name: str, quantity: float | None, value: float | None) -> Holding:
    """Of options, riskcore values those on the IDI index."""
    is_idi = re.fullmatch(r"IDI[A-Z]\d\d[CP][\d.]+", name)
    return Holding(
        line=line,
        description=f"option {name}",
        kind="derivative",
        quantity=quantity,
        value=value,
        instrument=valued_as(name) if is_idi and quantity else None,
    )


def repo(
    *, line: int, collateral: str, value: float | None, contract: Contract | None = None
) -> Holding:
    """Cash lent, or borrowed if `value` is negative. The bond is only its collateral."""
    return Holding(line=line, description=f"repo on {collateral}", value=value, contract=contract)


def cash(*, line: int, value: float | None) -> Holding:
    instrument = valued_as("CASH") if value else None
    return Holding(
        line=line, description="cash", quantity=value, value=value, instrument=instrument
    )


def accrual(*, line: int, value: float | None) -> Holding:
    name = "payables" if (value or 0) < 0 else "receivables"
    return Holding(line=line, description=name, kind="accrual", value=value or 0.0)


def signed(amount: float | None, sign: int) -> float | None:
    return None if amount is None else sign * abs(amount)
