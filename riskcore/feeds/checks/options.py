"""Checks of IDI premiums: put-call parity, C − P + K·PU/100000 = index, must give back the index.

Without the day's curve, an expiry's discount factor is the slope of P − C in the strike. Without
the index, the expiries must at least agree with each other.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from riskcore.feeds.checks.known import Known, Suspects, closed_market, none_moved
from riskcore.feeds.rows import OptionQuote
from riskcore.market.idi import BASES
from riskcore.reason import Reason

_FLOOR = 0.01
_FEWEST_EQUAL_PREMIUMS = 5
_SAME_BASE = math.log(2.46) / 2
"""IDI2003 is 2.46 times IDI2009, so a strike this near to one base is not of the other."""
_NEAR_STRIKES = 0.1


class _Pair(NamedTuple):
    call: OptionQuote
    put: OptionQuote


def check_options(
    today: Sequence[OptionQuote], before: Sequence[OptionQuote], known: Known
) -> Suspects:
    day = today[0].date
    premiums, earlier = (
        {row[1:4]: row.premium for row in rows if row.premium > _FLOOR} for rows in (today, before)
    )
    reason = closed_market(day, known)
    if none_moved(premiums, earlier, _FEWEST_EQUAL_PREMIUMS):
        reason = reason or Reason(
            "same_premiums", "every premium is the same as on {day}", day=before[0].date
        )
    if reason:
        return dict.fromkeys(today, reason)

    puts = {(row.expiry, row.strike): row for row in today if row.type == "put"}
    pairs = [
        _Pair(row, puts[row.expiry, row.strike])
        for row in sorted(today)
        if row.type == "call" and (row.expiry, row.strike) in puts
    ]
    discounts = _curve_discounts(today, known)
    levels = [level for base in BASES if (level := known.index(base, day))]
    suspects = _below_intrinsic(today, discounts, levels, known)
    discounts = discounts or _slopes(pairs)
    pairs = [pair for pair in pairs if pair.call.expiry in discounts]
    faults = _parity(pairs, discounts, levels, known)
    if 4 * len(faults) > len(pairs):
        return dict.fromkeys(
            today,
            Reason(
                "most_pairs_fail",
                "{reason}; {failed} of {pairs} pairs fail",
                reason=next(iter(faults.values())),
                failed=len(faults),
                pairs=len(pairs),
            ),
        )
    return suspects | {row: fault for pair, fault in faults.items() for row in pair}


def _curve_discounts(today: Sequence[OptionQuote], known: Known) -> dict[date, float]:
    day, expiries = today[0].date, sorted({row.expiry for row in today})
    days = [known.calendars.business(day).count(day, expiry) for expiry in expiries]
    rates = known.rates(day, days)
    if rates is None:
        return {}
    factors = ((1 + rate) ** (-n / 252) for rate, n in zip(rates.tolist(), days, strict=True))
    return dict(zip(expiries, factors, strict=True))


def _slopes(pairs: Sequence[_Pair]) -> dict[date, float]:
    slopes = defaultdict(list)
    for (call, put), (next_call, next_put) in pairwise(pairs):
        if call.expiry == next_call.expiry and next_call.strike < 1.3 * call.strike:
            rise = next_put.premium - next_call.premium - put.premium + call.premium
            slopes[call.expiry].append(rise / (next_call.strike - call.strike))
    return {expiry: median(values) for expiry, values in slopes.items() if median(values) > 0}


def _base_level(present_strike: float, levels: Sequence[float]) -> float | None:
    near = (level for level in levels if abs(math.log(present_strike / level)) < _SAME_BASE)
    return next(near, None)


def _parity(
    pairs: Sequence[_Pair], discounts: dict[date, float], levels: Sequence[float], known: Known
) -> dict[_Pair, str]:
    """The pairs that fail, nearest expiry first."""
    implied = {
        pair: pair.call.premium - pair.put.premium + pair.call.strike * discounts[pair.call.expiry]
        for pair in pairs
    }
    present = {pair: pair.call.strike * discounts[pair.call.expiry] for pair in pairs}
    stand_ins: list[float] = []
    faults: dict[_Pair, str] = {}
    for pair, value in implied.items():
        expiry, source = pair.call.expiry, Reason("index_was", "the index was")
        level = _base_level(present[pair], levels)
        if level is None:
            source, level = (
                Reason("nearest_expiry_gives", "the nearest expiry gives"),
                _base_level(present[pair], stand_ins),
            )
        if level is None:
            peers = [
                other
                for other in pairs
                if other.call.expiry == expiry and _base_level(present[other], [present[pair]])
            ]
            level = median(implied[other] for other in peers)
            strikes = [present[other] for other in peers]
            if not (1 - _NEAR_STRIKES) * min(strikes) < level < (1 + _NEAR_STRIKES) * max(strikes):
                fault = Reason(
                    "parity_far_from_strikes",
                    "put-call parity gives an index of {index:,.1f}, far from every strike of "
                    "{expiry} (the index itself is not loaded)",
                    index=level,
                    expiry=expiry,
                )
                return dict.fromkeys(pairs, fault)
            stand_ins.append(level)
        if abs(value / level - 1) > known.settings.parity:
            faults[pair] = Reason(
                "parity_fails",
                "put-call parity gives an index of {implied:,.1f} at strike {strike:,.0f} of "
                "{expiry}, and {source} {index:,.2f}",
                implied=value,
                strike=pair.call.strike,
                expiry=expiry,
                source=source,
                index=level,
            )
    return faults


def _below_intrinsic(
    today: Sequence[OptionQuote],
    discounts: dict[date, float],
    levels: Sequence[float],
    known: Known,
) -> Suspects:
    """Parity's bound for a quote with no partner: the missing premium cannot be negative."""
    suspects: Suspects = {}
    for row in today if discounts else ():
        strike = row.strike * discounts[row.expiry]
        if level := _base_level(strike, levels):
            least = level - strike if row.type == "call" else strike - level
            if row.premium < least - known.settings.parity * level:
                suspects[row] = Reason(
                    "below_intrinsic",
                    "the {side} at strike {strike:,.0f} of {expiry} costs {premium:,.2f}, less "
                    "than its intrinsic value of {intrinsic:,.2f}",
                    side=row.type,
                    strike=row.strike,
                    expiry=row.expiry,
                    premium=row.premium,
                    intrinsic=least,
                )
    return suspects
