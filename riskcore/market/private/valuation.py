"""A paper's price and spread on a close, from its last mark or else from its terms of issue.

The spread is continuously compounded. It is over CDI for floating paper, over the DI curve for
fixed-rate paper, and over the curve of NTN-B for IPCA paper.
"""

import math
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.catalogue import PaperMark
from riskcore.market.private.flows import Flows
from riskcore.market.real_curve import RealCurve, ipca_curve
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_PRICE_AGAINST_RATE = 0.005
_LOWEST_SHARE_OF_CDI = 0.3
_NEAR_ISSUE = timedelta(days=7)
_NEWTON_STEPS = 6


class Quoted(NamedTuple):
    """What a mark says on its own day."""

    row: int
    rate: float
    spread: float | None
    """None for IPCA paper where there is no curve of real rates."""


class Valuation(NamedTuple):
    flows: Flows
    price: float
    values: FloatArray
    """Of each of the flows' terms. They add up to the price."""
    rate: float
    spread: float | None
    mark: PaperMark | None
    """The last, which may be of an earlier day."""
    doubt: str | None
    """Besides the age of the mark."""

    @property
    def duration(self) -> float:
        """In business days. It is the sensitivity to the spread, even for floating paper."""
        return float(self.values @ self.flows.due) / self.price


def valuation(market: Market, paper: Paper) -> Valuation:
    """On the valuation date. With no mark of that day, the last spread is held on its curves."""
    return market.memo_today(("valuation", paper), lambda: _valuation(market, paper))


def _valuation(market: Market, paper: Paper) -> Valuation:
    if contradiction := paper.contradiction:
        raise NotComputable(contradiction)
    flows = Flows.of(market, paper, market.today)
    marks = reversed(market.private.marks_of(paper.terms.code))
    mark = next((each for each in marks if is_usable(market, paper, each)), None)
    last = quoted(market, paper, mark) if mark else _at_issue(market, paper)
    rate, spread, doubt = last.rate, last.spread, flows.doubt
    values = flows.values(rate)
    price = float(values.sum())
    if paper.terms.indexed_to == "cdi":
        spread = _spread(flows, rate)
    elif spread is not None and (riskless := _riskless(flows)) is not None:
        values = riskless * np.exp(-spread * flows.due / 252)
        if last.row != market.today:
            price = float(values.sum())
            rate = flows.rate_at(price) or rate
    if mark and mark.date == market.day and mark.pu is not None:
        if abs(price / mark.pu - 1) > _PRICE_AGAINST_RATE:
            doubt = Reason(
                "paper_price_against_rate",
                "{code} is marked at {price:,.2f}, but its rate and terms give {implied:,.2f}",
                code=mark.code,
                price=mark.pu,
                implied=price,
            )
        price = mark.pu
    return Valuation(flows, price, values * (price / values.sum()), rate, spread, mark, doubt)


def is_usable(market: Market, paper: Paper, mark: PaperMark) -> bool:
    """A mark counts on a close, once the paper accrues."""
    return mark.date >= paper.terms.accrual_start and market.closes.has(mark.date)


def quoted(market: Market, paper: Paper, mark: PaperMark) -> Quoted:
    """It uses nothing later than the mark, and raises if the mark contradicts the terms."""
    row, kind = market.closes.row(mark.date), paper.terms.kind
    is_share = mark.rate is None or mark.rate >= _LOWEST_SHARE_OF_CDI
    if mark.kind not in ("", kind) or (kind == "pct_cdi" and not is_share):
        raise NotComputable(
            Reason(
                "mark_of_other_kind",
                "the terms of {code} say {kind}, but its mark of {day} is of another kind",
                code=mark.code,
                kind=kind,
                day=mark.date,
            )
        )
    if kind == "cdi_plus" and mark.rate is not None:
        return Quoted(row, mark.rate, math.log1p(mark.rate))
    flows = Flows.of(market, paper, row)
    rate = flows.rate_at(mark.pu or 0.0) if mark.rate is None else mark.rate
    if rate is None:
        raise NotComputable(
            Reason(
                "no_rate_for_price",
                "no rate gives {code} its price of {price:,.2f} on {day}; its par is {par:,.2f}",
                code=mark.code,
                price=mark.pu,
                day=mark.date,
                par=flows.par,
            )
        )
    return Quoted(row, rate, _spread(flows, rate))


def real_curve_on(market: Market, day: date) -> RealCurve | None:
    return market.memo(("IPCA curve", day), lambda: ipca_curve(market.as_of(day)))


def _at_issue(market: Market, paper: Paper) -> Quoted:
    """The coupon as the rate of its first close; or of today, if the curves begin later."""
    terms = paper.terms
    row = int(market.closes.dates.searchsorted(np.datetime64(terms.accrual_start)))
    if terms.indexed_to == "cdi":
        return Quoted(row, terms.coupon, None)
    if market.closes.day(row) - terms.accrual_start > _NEAR_ISSUE:
        row = market.today
    return Quoted(row, terms.coupon, _spread(Flows.of(market, paper, row), terms.coupon))


def _riskless(flows: Flows) -> FloatArray | None:
    """Each term of fixed-rate or IPCA paper, discounted on its curve with no spread."""
    market = flows.market
    if flows.terms.kind == "fixed":
        return flows.expected * np.exp(market.curves.log_discount(flows.row, flows.due))
    curve = real_curve_on(market, market.closes.day(flows.row))
    return flows.expected * np.exp(curve.log_discount(flows.due)) if curve else None


def _spread(flows: Flows, rate: float) -> float | None:
    if flows.terms.kind == "cdi_plus":
        return math.log1p(rate)
    if flows.terms.kind == "pct_cdi":
        overnight = math.expm1(-float(flows.market.curves.log_discount(flows.row, 1)))
        return 252 * (math.log1p(overnight * rate) - math.log1p(overnight))
    if (riskless := _riskless(flows)) is None:
        return None
    price, years, spread = flows.price(rate), flows.due / 252, 0.0
    for _ in range(_NEWTON_STEPS):
        values = riskless * np.exp(-spread * years)
        spread += math.log(values.sum() / price) * values.sum() / (values @ years)
    return float(spread)
