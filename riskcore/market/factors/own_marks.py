"""The daily changes of a paper's spread that its own marks show."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.catalogue import PaperMark
from riskcore.market.factors.tenor_table import LONGEST_PAUSE
from riskcore.market.private.flows import events
from riskcore.market.private.valuation import Quoted, is_usable, quoted, real_curve_on
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper
from riskcore.numeric import FloatArray

RECENT_DAYS, FEWEST_MOVES = 126, 60
"""Marks are enough if their rate moved on 60 of the last 126 closes."""
_SMALLEST_MOVE = 1e-6  # A hundredth of a basis point, the last digit that ANBIMA publishes.
_LAST_DAYS = 30  # Nearer to maturity, a cent in the price is a large spread.


@dataclass
class _Observed:
    """Grows as later dates are asked for. No row depends on a later one, so all dates share it."""

    marks_read: int = 0
    last: tuple[str, Quoted] | None = None
    rows: list[int] = field(default_factory=list)
    changes: list[float] = field(default_factory=list)
    moved: list[int] = field(default_factory=list)
    """The rows on which the quoted rate changed."""


def own_changes(market: Market, paper: Paper) -> FloatArray:
    """Into each close, between two marks of one source; NaN where there is no such pair."""
    observed, changes = _observe(market, paper), np.full(len(market.closes), np.nan)
    known = int(np.searchsorted(observed.rows, market.today, "right"))
    changes[observed.rows[:known]] = observed.changes[:known]
    return changes


def recent_moves(market: Market, paper: Paper) -> int:
    """On how many of the last `RECENT_DAYS` closes its marked rate moved.

    A price that only accrues, as custodians give for paper held to maturity, never does.
    """
    edges = market.today - RECENT_DAYS, market.today
    first, last = np.searchsorted(_observe(market, paper).moved, edges, "right")
    return int(last - first)


def spread_change(market: Market, paper: Paper, before: Quoted, after: Quoted) -> float | None:
    """For a percentage of CDI it is the change in that percentage, at the DI rate to maturity."""
    if paper.terms.kind == "pct_cdi":
        day = market.closes.day(after.row)
        days = max(market.calendars.business(day).count(day, paper.terms.maturity), 1)
        return (after.rate - before.rate) * float(market.curves.yields(after.row, days))
    if before.spread is None or after.spread is None:
        return None
    return after.spread - before.spread


def _observe(market: Market, paper: Paper) -> _Observed:
    observed = market.memo(("own moves", paper), _Observed)
    for mark in market.private.marks_of(paper.terms.code)[observed.marks_read :]:
        observed.marks_read += 1
        if not (after := _comparable(market, paper, mark)):
            continue
        source, before = observed.last or ("", after)
        observed.last = mark.source, after
        if source != mark.source or after.row - before.row > LONGEST_PAUSE:
            continue
        if (change := spread_change(market, paper, before, after)) is not None:
            observed.rows.append(after.row)
            observed.changes.append(change)
            if abs(after.rate - before.rate) > _noise(paper, mark):
                observed.moved.append(after.row)
    return observed


def _comparable(market: Market, paper: Paper, mark: PaperMark) -> Quoted | None:
    """None if its spread would move for another reason, such as a stale curve."""
    redeemed = events(paper, market.calendars.business(mark.date))[-1].day
    if not is_usable(market, paper, mark) or (redeemed - mark.date).days < _LAST_DAYS:
        return None
    if paper.terms.kind == "ipca_plus":
        curve = real_curve_on(market, mark.date)
        if not curve or curve.day != mark.date:
            return None
    with suppress(NotComputable):
        return quoted(market, paper, mark)
    return None


def _noise(paper: Paper, mark: PaperMark) -> float:
    """The change in the rate that rounding explains: of the rate, or of a price to the cent."""
    if mark.rate is not None or mark.pu is None:
        return _SMALLEST_MOVE / 2
    years = (paper.terms.maturity - mark.date).days / 365
    per_spread = 20 if paper.terms.kind == "pct_cdi" else 1  # With CDI as low as 5%.
    return per_spread * max(_SMALLEST_MOVE, 0.02 / mark.pu / math.sqrt(min(years, 1) * years))
