"""Checks of bond marks."""

from collections.abc import Sequence

from riskcore.feeds.checks.known import Known, Suspects, repeats, same_rates
from riskcore.feeds.indexed_rates import FIXED_RATE
from riskcore.feeds.rows import BondMark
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
    rates, earlier = ({(r.bond, r.maturity): r.rate for r in rows} for rows in (today, before))
    if repeats(rates, earlier, _FEWEST_EQUAL_RATES):
        return dict.fromkeys(today, same_rates(before[0].date))
    today = [row for row in today if row.bond in FIXED_RATE]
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
    if abs(price - row.pu) <= 0.0101 + price - bumped:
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
