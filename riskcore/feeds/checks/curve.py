"""Checks of DI1 settlements and zero curves."""

import math
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from riskcore.feeds.checks.known import (
    CENT,
    Known,
    Suspects,
    closed_market,
    is_recent,
    none_moved,
    same_rates,
)
from riskcore.feeds.rows import DapSettlement, InputRow, Settlement, ZeroRate
from riskcore.market.instruments.di1 import DI1_FACE
from riskcore.reason import Reason

# Until then a long contract that did not trade could keep its last rate for weeks.
_THIN_MARKET_UNTIL, _THIN_MARKET_WIDENING = date(2003, 1, 1), 5
_FEWEST_TO_COMPARE = 5
_SHARE_OF_KNOTS = 0.6


class Knot(NamedTuple):
    business_days: int
    rate: float
    name: str
    row: InputRow


def check_settlements(
    today: Sequence[Settlement], before: Sequence[Settlement], known: Known
) -> Suspects:
    live, earlier = ([row for row in rows if row.business_days] for rows in (today, before))
    if reason := closed_market(today[0].date, known) or same_prices(live, earlier):
        return dict.fromkeys(today, reason)
    suspects: Suspects = {row: fault for row in live if (fault := price_against_rate(row, known))}
    if 2 * len(suspects) > len(live):
        first = next(iter(suspects.values()))
        return dict.fromkeys(
            today,
            Reason(
                "most_prices_disagree",
                "most prices disagree with their rates; {reason}",
                reason=first,
            ),
        )
    knots, past = (
        sorted(Knot(r.business_days, r.rate or 0.0, r.contract, r) for r in rows)
        for rows in ([row for row in live if row not in suspects], earlier)
    )
    if reason := _whole_curve(knots, past, known):
        return dict.fromkeys(today, reason)
    return suspects | outliers(knots, past, known)


def check_zero_curve(
    today: Sequence[ZeroRate], before: Sequence[ZeroRate], known: Known
) -> Suspects:
    knots, past = (
        sorted(
            Knot(
                r.business_days,
                r.rate,
                Reason("rate_at_days", "the {days}-day rate", days=r.business_days),
                r,
            )
            for r in rows
        )
        for rows in (today, before)
    )
    reason = closed_market(today[0].date, known) or _whole_curve(knots, past, known)
    return dict.fromkeys(today, reason) if reason else outliers(knots, past, known)


def same_prices(
    live: Sequence[Settlement | DapSettlement], earlier: Sequence[Settlement | DapSettlement]
) -> str | None:
    if not none_moved({r.contract: r.pu for r in live}, {r.contract: r.pu for r in earlier}, 2):
        return None
    return Reason("same_prices", "every price is the same as on {day}", day=earlier[0].date)


def price_against_rate(row: Settlement | DapSettlement, known: Known) -> str | None:
    """PU = 100000 / (1 + r)^(du/252), to a cent or to the tolerance in the rate."""
    rate, years = row.rate or 0.0, row.business_days / 252
    price = DI1_FACE / (1 + rate) ** years
    slack = price * years / (1 + rate) * known.settings.price_against_rate_bp / 1e4
    if abs(price - row.pu) <= CENT + slack:
        return None
    return Reason(
        "price_against_rate",
        "{contract} is priced at {price:,.2f}, but its rate of {rate:.3%} over "
        "{days} business days gives {implied:,.2f}",
        contract=row.contract,
        price=row.pu,
        rate=rate,
        days=row.business_days,
        implied=price,
    )


def _whole_curve(knots: list[Knot], past: list[Knot], known: Known) -> str | None:
    if not (knots and past):
        return None
    today, before = ({knot.name: knot.rate for knot in day} for day in (knots, past))
    then = past[0].row.date
    if none_moved(today, before, _FEWEST_TO_COMPARE):
        return same_rates(then)
    if not is_recent([past[0].row], knots[0].row.date):
        return None
    if len(past) >= _FEWEST_TO_COMPARE and len(knots) < _SHARE_OF_KNOTS * len(past):
        return Reason(
            "curve_cut_off",
            "the curve has {count} rate(s) where {day} had {before}, and may be cut off",
            count=len(knots),
            day=then,
            before=len(past),
        )
    ratios = [today[n] / before[n] for n in today.keys() & before.keys() if before[n] > 0]
    if ratios:
        ratio, limit = median(ratios), known.settings.rate_jump_ratio
        if not 1 / limit <= ratio <= limit:
            return Reason(
                "rates_jumped",
                "rates are {ratio:.3g} times those of {day}; check their unit",
                ratio=ratio,
                day=then,
            )
    return None


def outliers(knots: list[Knot], past: list[Knot], known: Known, widening: float = 1) -> Suspects:
    """A rate far above or below both its neighbours, or an end that broke away from its one.

    The tolerance widens with the distance between the neighbours, where a curve has room to bend.
    """
    if len(knots) < 3:
        return {}
    day = knots[0].row.date
    recent = past if is_recent([knot.row for knot in past[:1]], day) else []
    before = {knot.name: knot.rate for knot in recent}
    widening *= _THIN_MARKET_WIDENING if day < _THIN_MARKET_UNTIL else 1

    def tolerance(near: Knot, far: Knot) -> float:
        span = abs(math.log((far.business_days + 63) / (near.business_days + 63)))
        return known.settings.off_neighbours_bp / 1e4 * max(1.0, span) * widening

    suspects: Suspects = {}
    for low, knot, high in zip(knots, knots[1:], knots[2:], strict=False):
        beyond = max(knot.rate - max(low.rate, high.rate), min(low.rate, high.rate) - knot.rate)
        if beyond > 0 and beyond > tolerance(low, high):
            suspects[knot.row] = Reason(
                "off_neighbours",
                "{name} at {rate:.3%} is far off its neighbours, {low} at {low_rate:.3%} and "
                "{high} at {high_rate:.3%}",
                name=knot.name,
                rate=knot.rate,
                low=low.name,
                low_rate=low.rate,
                high=high.name,
                high_rate=high.rate,
            )
    sound = [knot for knot in knots if knot.row not in suspects]
    for end, inner in ((sound[0], sound[1]), (sound[-1], sound[-2])):
        gap, allowed = end.rate - inner.rate, 3 * tolerance(inner, end)
        if end.name in before and inner.name in before:
            gap = min(abs(gap), abs(gap - before[end.name] + before[inner.name]))
        else:
            allowed *= 2
        if abs(gap) > allowed:
            suspects[end.row] = Reason(
                "off_neighbour",
                "{name} at {rate:.3%} is far off its neighbour, {other} at {other_rate:.3%}",
                name=end.name,
                rate=end.rate,
                other=inner.name,
                other_rate=inner.rate,
            )
    return suspects
