"""The observations that a fit uses."""

from dataclasses import dataclass

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.curve import Curves
from riskcore.market.series import Series
from riskcore.numeric import BoolArray, FloatArray, IntArray
from riskcore.reason import Reason

COVERAGE = 0.8
"""The share of days on which the curve must reach a maturity for it to be used."""


class TooFewDays(NotComputable):
    """The history is not yet long enough."""


def too_few_curves(found: int, needed: int) -> TooFewDays:
    return TooFewDays(
        Reason(
            "few_curves",
            "too few days of curves: {found}, of {needed} needed",
            found=found,
            needed=needed,
        )
    )


@dataclass(frozen=True, eq=False)
class Quotes:
    """At-the-money Black volatilities at one constant maturity."""

    business_days: int
    moves: IntArray
    """The rows of the sample that end on a day with a quote."""
    volatilities: FloatArray


@dataclass(frozen=True, eq=False)
class Sample:
    """One row for each move from a trading day to the next. Yields are continuously compounded."""

    exact: IntArray
    noisy: IntArray
    """Business days of the yields priced exactly, and with error."""
    before: FloatArray
    after: FloatArray
    """A one and the exact yields, at the start and at the end of each move."""
    others: FloatArray
    """The noisy yields at the end of each move."""
    covered: BoolArray
    """Whether that day's curve reaches every noisy maturity. Only then do its errors count."""
    fresh: BoolArray
    """Whether the move starts the sample or follows a gap."""
    quotes: Quotes | None = None

    def __len__(self) -> int:
        return len(self.after)

    @property
    def tenors(self) -> IntArray:
        return np.concatenate([self.exact, self.noisy])


def least_reach(exact: tuple[int, ...]) -> int:
    """How far a day's curve must reach for its exact yields to move in three ways.

    Beyond its last contract the rate is flat, which serves for a longest maturity of many years.
    """
    _, middle, longest = sorted(exact)
    return min(longest, max(middle + 126, 252))


def trailing_sample(
    curves: Curves,
    window: int,
    exact: tuple[int, ...],
    noisy: tuple[int, ...],
    volatility: tuple[int, Series] | None = None,
) -> Sample:
    """The moves within the last `window` curves, none across a gap or to a curve that is too short.

    `volatility` is the maturity and the history of the at-the-money volatility.
    """
    ends = curves.closes.move_ends(1)
    ends = ends[ends > len(curves) - window]
    reach = least_reach(exact)
    ends = ends[np.minimum(curves.longest[ends], curves.longest[ends - 1]) >= reach]
    if not len(ends):
        raise TooFewDays(
            Reason(
                "curves_never_reach",
                "no two days in a row have curves that reach {days} days",
                days=reach,
            )
        )
    longest = curves.longest[ends]
    fitted = sorted(days for days in noisy if np.mean(longest >= days) >= COVERAGE)
    if not fitted:
        raise NotComputable(
            Reason(
                "no_noisy_maturity",
                "the curves reach none of the noisy maturities {maturities}",
                maturities=list(noisy),
            )
        )
    covered, quotes = longest >= fitted[-1], None
    if volatility:
        days, history = volatility
        moves = np.flatnonzero(np.isin(curves.closes.dates[ends], history.dates) & covered)
        values = history.values[history.dates.searchsorted(curves.closes.dates[ends[moves]])]
        quotes = Quotes(days, moves, values)
    before, after = (
        np.column_stack([np.ones(len(ends)), curves.yields(rows[:, None], sorted(exact))])
        for rows in (ends - 1, ends)
    )
    others = curves.yields(ends[:, None], fitted)
    fresh = np.diff(ends, prepend=-1) > 1
    return Sample(
        np.array(sorted(exact)), np.array(fitted), before, after, others, covered, fresh, quotes
    )
