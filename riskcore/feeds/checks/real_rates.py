"""Checks of real rates and LFT spreads, and of DAP settlements.

Near maturity a real rate swings by many points while its price stays calm. So a move counts by
what it does to the price, and only rates with a year to run are held against their neighbours.
"""

import math
from collections.abc import Sequence

from riskcore.feeds.checks.curve import Knot, outliers, price_against_rate, same_prices
from riskcore.feeds.checks.known import Known, Suspects, closed_market, is_recent
from riskcore.feeds.rows import DapSettlement
from riskcore.reason import Reason

_YEAR = 252
_WIDENING = 2
"""The tolerance for neighbours, as a multiple of DI1's: these curves have fewer points."""


def check_dap(
    today: Sequence[DapSettlement], before: Sequence[DapSettlement], known: Known
) -> Suspects:
    live, earlier = ([row for row in rows if row.business_days] for rows in (today, before))
    if reason := closed_market(today[0].date, known) or same_prices(live, earlier):
        return dict.fromkeys(today, reason)
    suspects: Suspects = {row: fault for row in live if (fault := price_against_rate(row, known))}
    knots, past = (
        [Knot(row.business_days, row.rate or 0.0, row.contract, row) for row in rows]
        for rows in ([row for row in live if row not in suspects], earlier)
    )
    return suspects | off_the_curve(knots, past, known, known.settings.real_rate_move_bp)


def off_the_curve(knots: list[Knot], past: list[Knot], known: Known, limit_bp: float) -> Suspects:
    """The rates of one kind that moved by over `limit_bp`, or stand apart from their neighbours."""
    if not knots:
        return {}
    is_comparable = is_recent([knot.row for knot in past[:1]], knots[0].row.date)
    before = {knot.name: knot for knot in past if is_comparable}
    suspects: Suspects = {}
    for knot in knots:
        if last := before.get(knot.name):
            move = abs(math.log1p(knot.rate) - math.log1p(last.rate))
            if move * min(knot.business_days / _YEAR, 1) > limit_bp / 1e4:
                suspects[knot.row] = Reason(
                    "real_rate_jumped",
                    "{name} is at {rate:.4%} after {before:.4%} on {day}",
                    name=knot.name,
                    rate=knot.rate,
                    before=last.rate,
                    day=last.row.date,
                )
    long = sorted(k for k in knots if k.business_days >= _YEAR and k.row not in suspects)
    return suspects | outliers(long, past, known, _WIDENING)
