"""Checks of bond marks."""

from collections.abc import Sequence

from riskcore.feeds.checks.indexed_bonds import check_indexed
from riskcore.feeds.checks.known import CENT, Known, Suspects, none_moved, same_rates
from riskcore.feeds.rows import FIXED_RATE, BondMark
from riskcore.market.calendar import Calendar
from riskcore.market.instruments.registry import federal_bond
from riskcore.reason import Reason

_FEWEST_EQUAL_RATES = 5


def check_bonds(today: Sequence[BondMark], before: Sequence[BondMark], known: Known) -> Suspects:
    day = today[0].date
    business = known.calendars.business(day)
    if not business.is_open(day):
        return dict.fromkeys(
            today, Reason("not_business_day", "{day} is not a business day", day=day)
        )
    if repeated := _repeated(today, before):
        reason = same_rates(before[0].date)
        others = [row for row in today if row not in repeated]
        return dict.fromkeys(repeated, reason) | (
            check_bonds(others, before, known) if others else {}
        )
    fixed = [row for row in today if row.bond in FIXED_RATE]
    indexed, earlier = ([r for r in rows if r.bond not in FIXED_RATE] for rows in (today, before))
    return _check_fixed(fixed, business, known) | check_indexed(indexed, earlier, known)


def _repeated(today: Sequence[BondMark], before: Sequence[BondMark]) -> set[BondMark]:
    """The marks of a source none of whose rates moved. LFT spreads often stand still for days."""
    for rank in {row.rank for row in today}:
        own = [row for row in today if row.rank == rank]
        rates, earlier = (
            {(row.bond, row.maturity): row.rate for row in rows if row.bond != "LFT"}
            for rows in (own, before)
        )
        if none_moved(rates, earlier, _FEWEST_EQUAL_RATES):
            return set(own)
    return set()


def _check_fixed(today: Sequence[BondMark], business: Calendar, known: Known) -> Suspects:
    if not today:
        return {}
    day = today[0].date
    suspects: Suspects = {
        r: fault for r in today if (fault := _price_against_rate(r, business, known))
    }
    curve = known.rates(day, [(row.maturity - day).days * 252 // 365 for row in today])
    for row, rate in zip(today, () if curve is None else curve.tolist(), strict=False):
        if abs(row.rate - rate) > known.settings.bond_spread_bp / 1e4:
            suspects[row] = Reason(
                "bond_off_curve",
                "{kind} {maturity} at {rate:.4%} is far off the DI curve's {curve:.3%}",
                kind=row.bond,
                maturity=row.maturity,
                rate=row.rate,
                curve=rate,
            )
    return suspects


def _price_against_rate(row: BondMark, business: Calendar, known: Known) -> str | None:
    if row.pu is None:
        return None
    flows = federal_bond(row.bond, row.maturity).flows_in_days(row.date, business)
    price, bumped = (
        sum(amount / (1 + rate) ** (days / 252) for days, amount in flows)
        for rate in (row.rate, row.rate + known.settings.price_against_rate_bp / 1e4)
    )
    if abs(price - row.pu) <= CENT + price - bumped:
        return None
    return Reason(
        "bond_price_against_rate",
        "{kind} {maturity} is priced at {price:,.6f}, but its rate of {rate:.4%} "
        "gives {implied:,.6f}",
        kind=row.bond,
        maturity=row.maturity,
        price=row.pu,
        rate=row.rate,
        implied=price,
    )
