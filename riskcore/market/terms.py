"""The terms of an instrument that a code names, and the rules that they must satisfy."""

import datetime
import re
from calendar import monthrange
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.market.holidays import FIRST_YEAR, LAST_YEAR
from riskcore.reason import Reason

PAPER_KINDS = ("fixed", "cdi_plus", "pct_cdi", "ipca_plus")
KINDS = (*PAPER_KINDS, "swap", "repo")
ALWAYS = datetime.date.min
"""The `as_of` of terms that were never amended."""
SENIOR_UNSECURED_LGD = 0.75
"""Basel's loss given default for senior debt in the trading book (MAR22.12)."""

_CODE = re.compile(r"[A-Z0-9][A-Z0-9 ._/+%-]{0,59}")
_INDICES = {
    "fixed": ("",),
    "cdi_plus": ("cdi",),
    "pct_cdi": ("cdi",),
    "ipca_plus": ("ipca",),
    "swap": ("", "ipca"),
    "repo": ("", "selic", "cdi"),
}
"""What each kind may be indexed to. The first is the default."""
_SHARES = (0.1, 4.0)
_RATES = {"cdi_plus": (-0.05, 0.3), "ipca_plus": (-0.05, 0.4), "swap": (-0.1, 0.6)}
_FIXED_RATES = (0.005, 0.6)

TERMS_TABLE = "table of terms"
"""In every error over a code that lacks terms. The inbox tries such a file again when some come."""


class Terms(NamedTuple):
    """One unit of a debenture, CDB, swap or repo. Build it with `terms`, which checks it."""

    code: str
    as_of: datetime.date
    """Since when these terms apply."""
    kind: str
    coupon: float
    """A decimal a year, or a share of the overnight rate: 1.1 is 110% of CDI."""
    face: float
    """At issue, in BRL: a swap's notional, or a repo's cash."""
    accrual_start: datetime.date
    maturity: datetime.date
    first_coupon: datetime.date
    """The maturity, if all interest is paid then."""
    coupon_months: int
    indexed_to: str
    """cdi, selic or ipca; empty for a fixed rate."""
    cdi_share: float
    """Of a swap's floating leg."""
    issuer: str
    sector: str
    rating: str
    lgd: float
    isin: str

    @property
    def date(self) -> datetime.date:
        """The first day on which these terms can value anything."""
        return self.accrual_start if self.as_of == ALWAYS else self.as_of

    @property
    def obligor(self) -> str:
        """Who may default: the issuer, or the code itself where none is stated."""
        return self.issuer or self.code


class Amortisation(NamedTuple):
    """One line of a schedule. The lines of one code and `as_of` are the whole schedule."""

    code: str
    as_of: datetime.date
    due: datetime.date
    share: float
    """Of the face at issue."""

    @property
    def date(self) -> datetime.date:
        return self.as_of


class Paper(NamedTuple):
    """The terms and the amortisations of one code that are in force on a day."""

    terms: Terms
    amortisations: tuple[Amortisation, ...] = ()

    @property
    def contradiction(self) -> Reason | None:
        """Why the amortisations cannot be those of these terms."""
        stated = self.terms
        for each in self.amortisations:
            if stated.kind not in PAPER_KINDS:
                return Reason(
                    "cannot_amortise",
                    "{code} is a {kind}, which cannot amortise",
                    code=stated.code,
                    kind=stated.kind,
                )
            if not stated.accrual_start < each.due <= stated.maturity:
                return Reason(
                    "amortises_outside_life",
                    "{code} amortises on {day}, outside its life from {first} to {last}",
                    code=stated.code,
                    day=each.due,
                    first=stated.accrual_start,
                    last=stated.maturity,
                )
        return None


def code_of(text: str) -> str:
    """The one spelling of a code: in capitals, with single spaces."""
    code = " ".join(text.upper().split())
    if not _CODE.fullmatch(code):
        raise RiskcoreError(
            f"{text[:60]} is not a code (expected up to 60 unaccented letters, digits, spaces "
            "and . _ / + % -, beginning with a letter or a digit)"
        )
    return code


def terms(
    code: str,
    kind: str,
    *,
    coupon: float,
    face: float,
    accrual_start: datetime.date,
    maturity: datetime.date,
    first_coupon: datetime.date | None = None,
    coupon_months: int = 0,
    indexed_to: str | None = None,
    cdi_share: float | None = None,
    issuer: str = "",
    sector: str = "",
    rating: str = "",
    lgd: float | None = None,
    isin: str = "",
    as_of: datetime.date | None = None,
) -> Terms:
    """Terms with their defaults filled in, or an error that says what contradicts what.

    With no `first_coupon`, coupons are counted back from maturity.
    """
    code = code_of(code)
    if kind not in KINDS:
        raise RiskcoreError(f"{code} has the kind {kind} (expected {', '.join(KINDS)})")
    if first_coupon is None:
        first_coupon = _counted_back(accrual_start, maturity, coupon_months)
    if cdi_share is not None and kind != "swap":
        raise RiskcoreError(f"{code} is no swap, so its rate belongs in coupon_pct, not in cdi_pct")
    stated = Terms(
        code=code,
        as_of=as_of or ALWAYS,
        kind=kind,
        coupon=coupon,
        face=face,
        accrual_start=accrual_start,
        maturity=maturity,
        first_coupon=first_coupon,
        coupon_months=coupon_months,
        indexed_to=_INDICES[kind][0] if indexed_to is None else indexed_to,
        cdi_share=1.0 if cdi_share is None else cdi_share,
        issuer=issuer,
        sector=sector,
        rating=rating,
        lgd=SENIOR_UNSECURED_LGD if lgd is None else lgd,
        isin=isin.upper(),
    )
    if fault := _fault_in_dates(stated) or _fault_in_amounts(stated):
        raise RiskcoreError(f"{code} {fault}")
    return stated


def months_after(day: datetime.date, months: int, day_of_month: int) -> datetime.date:
    """That day of another month, or its last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(day_of_month, monthrange(year, month + 1)[1]))


def _counted_back(start: datetime.date, maturity: datetime.date, months: int) -> datetime.date:
    first = maturity
    while months > 0 and (earlier := months_after(first, -months, maturity.day)) > start:
        first = earlier
    return first


def _fault_in_dates(stated: Terms) -> str | None:
    start, first, maturity = stated.accrual_start, stated.first_coupon, stated.maturity
    if maturity <= start:
        return f"matures on {maturity}, which is not after its accrual_start of {start}"
    if start.year < FIRST_YEAR or maturity.year > LAST_YEAR:
        return f"runs from {start} to {maturity}, outside {FIRST_YEAR} to {LAST_YEAR}"
    if not start < first <= maturity:
        return f"has its first coupon on {first}, outside its life from {start} to {maturity}"
    if first < maturity and stated.kind not in PAPER_KINDS:
        return f"is a {stated.kind}, which pays once, at maturity, but has coupons"
    if first < maturity and stated.coupon_months <= 0:
        return "has a first_coupon before its maturity, but no coupon_months"
    return None


def _fault_in_amounts(stated: Terms) -> str | None:
    kind, allowed = stated.kind, _INDICES[stated.kind]
    if stated.indexed_to not in allowed:
        names = " or ".join(name or "fixed" for name in allowed)
        return f"is of the kind {kind}, whose index is {names}, not {stated.indexed_to or 'fixed'}"
    is_share = kind == "pct_cdi" or (kind == "repo" and bool(stated.indexed_to))
    low, high = _SHARES if is_share else _RATES.get(kind, _FIXED_RATES)
    if not low <= stated.coupon <= high:
        meaning = f"percent of {stated.indexed_to.upper()}" if is_share else "percent a year"
        return (
            f"has a coupon_pct of {100 * stated.coupon:g}, but that of a {kind} is in {meaning}, "
            f"from {100 * low:g} to {100 * high:g}. Check its kind, index and unit"
        )
    if not _SHARES[0] <= stated.cdi_share <= _SHARES[1]:
        return f"has a cdi_pct of {100 * stated.cdi_share:g} (expected 10 to 400)"
    if not 0 < stated.face < 1e13:
        return f"has a face_at_issue of {stated.face:g}, which must be positive"
    if not 0 <= stated.lgd <= 1:
        return f"has an lgd of {stated.lgd:g} (expected 0 to 1)"
    return None
