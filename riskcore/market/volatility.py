"""Black volatility of IDI options: of each quote, at the money, and for marking a position.

The forward is the index over the DI discount factor, and τ is business days over 252.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.black import TOO_HIGH, implied_volatility
from riskcore.market.idi import base_of, bases_on, index_on, term
from riskcore.market.series import Series
from riskcore.market.smile import Smile
from riskcore.market.snapshot import Market, QuotedOption
from riskcore.reason import Reason, all_of

PREMIUM_FLOOR = 0.01
NEAR_THE_MONEY = 2.0
"""Standard deviations from the forward within which a quote speaks for the money."""
EXTRAPOLATION = 2.0
"""The most by which a constant maturity may differ, as a ratio, from the nearest expiry."""
OLDEST_MARK = 21
"""Business days for which a day's quotes can mark a position."""
_PU_ROUNDING = 0.005 / 100_000  # Half a cent on a DI1's face value.


@dataclass(frozen=True)
class ImpliedQuote:
    """A premium and what it implies. `volatility` is None when `reason` says why."""

    option: QuotedOption
    premium: float
    business_days: int
    discount: float
    base: str | None = None
    forward: float | None = None
    volatility: float | None = None
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class _Surface:
    """A day's quotes, its smiles by days to expiry, and its at-the-money term structure."""

    quotes: dict[QuotedOption, ImpliedQuote]
    smiles: dict[int, Smile]
    at_the_money: dict[int, float]
    """By days to expiry, increasing."""

    def at(self, business_days: int) -> float:
        """σ(τ) = σ₁·(τ/τ₁)^p, the power law through the two expiries around τ.

        Outside the expiries p comes from the nearest two and is kept from 0 to 2. With a single
        expiry it is 1, as it is for the integral of a rate that moves as a random walk.
        """
        days, levels = list(self.at_the_money), list(self.at_the_money.values())
        if len(days) == 1:
            return levels[0] * business_days / days[0]
        high = min(max(sum(day < business_days for day in days), 1), len(days) - 1)
        power = math.log(levels[high] / levels[high - 1]) / math.log(days[high] / days[high - 1])
        if not days[0] <= business_days <= days[-1]:
            power = min(max(power, 0.0), 2.0)
        anchor = high if business_days >= days[high] else high - 1
        return float(levels[anchor] * (business_days / days[anchor]) ** power)


def index_level(market: Market, option: QuotedOption, day: date | None = None) -> float:
    """The IDI on the base that the strike belongs to, today or on an earlier `day`."""
    _, discount = term(market, market.day, option.year, option.month)
    base = base_of(option.strike * discount, *bases_on(market, market.day))
    return index_on(market, base, day or market.day)


def implied_quotes(market: Market, day: date) -> list[ImpliedQuote]:
    """Every premium of `day`, with its volatility or the reason why it has none."""
    return list(_surface(market, day).quotes.values())


def atm_volatility(market: Market, day: date, business_days: int) -> float:
    """The volatility of an option struck at the forward, with `business_days` to run on `day`."""
    surface = _surface(market, day)
    if not surface.at_the_money:
        reasons = {quote.reason for quote in surface.quotes.values() if quote.base is None}
        raise NotComputable(
            all_of(sorted(filter(None, reasons)))
            or Reason(
                "no_quote_near_money",
                "no IDI quote of {day} is near the money with time value",
                day=day,
            )
        )
    first, last = min(surface.at_the_money), max(surface.at_the_money)
    if not first / EXTRAPOLATION <= business_days <= last * EXTRAPOLATION:
        raise NotComputable(
            Reason(
                "expiries_too_far",
                "the IDI quotes of {day} near the money expire in {first} to {last} business "
                "days, too far from {wanted}",
                day=day,
                first=first,
                last=last,
                wanted=business_days,
            )
        )
    return surface.at(business_days)


def atm_history(market: Market, business_days: int) -> Series:
    """`atm_volatility` on every day that has one."""

    def on(day: date) -> float | None:
        def compute() -> float | None:
            try:
                return atm_volatility(market, day, business_days)
            except NotComputable:
                return None

        return market.memo(("atm_volatility", day, business_days), compute)

    today = market.day
    days = [day for day in sorted(market.premiums) if day <= today]
    found = {day: volatility for day in days if (volatility := on(day)) is not None}
    return Series(np.array(list(found), dtype="datetime64[D]"), np.array(list(found.values())))


def mark_volatility(market: Market, option: QuotedOption) -> float:
    """The volatility at which to value a position today.

    It is that of the option's own premium, else of its expiry's smile, else at the money. A day
    without usable quotes takes the last one that had them, rolled down its term structure.
    """
    days, discount = term(market, market.day, option.year, option.month)
    if days == 0:
        return 0.0
    own = _surface(market, market.day).quotes.get(option) if market.day in market.premiums else None
    if own and own.volatility is not None:
        return own.volatility
    volatility = _interpolated(market, option, days)
    if own and own.forward and own.reason in (_AT_FLOOR, _NO_TIME_VALUE):
        # Such a premium gives no volatility, but it does rule out one that would have shown.
        most, outside = _resolution(option.strike), option.strike > own.forward
        limit = implied_volatility(most, own.forward, option.strike, days / 252, discount, outside)
        return min(volatility, float(limit))
    return volatility


def smiles_on(market: Market, day: date) -> dict[int, Smile]:
    """The smile of each expiry that `day` quotes, by its business days to run."""
    return _surface(market, day).smiles if market.premiums.get(day) else {}


def smile_through(market: Market, option: QuotedOption) -> Smile:
    """Today's smile of the option's expiry, scaled to pass through its `mark_volatility`.

    It is flat if that expiry has no quotes.
    """
    days, discount = term(market, market.day, option.year, option.month)
    smile = smiles_on(market, market.day).get(days, Smile(np.zeros(1), np.ones(1)))
    own = math.log(option.strike * discount / index_level(market, option))
    scale = mark_volatility(market, option) / smile.at(own)
    return Smile(smile.moneyness, smile.volatilities * scale)


def last_quoted(market: Market, option: QuotedOption) -> date | None:
    """The last close, within `OLDEST_MARK` business days, whose quotes can mark the option."""
    oldest = market.business.shift(market.day, -OLDEST_MARK)
    for day in reversed(market.business.days(oldest, market.day)):
        if market.premiums.get(day) and market.closes.has(day):
            surface, (days, _) = _surface(market, day), term(market, day, option.year, option.month)
            if days in surface.smiles or surface.at_the_money:
                return day
    return None


def _interpolated(market: Market, option: QuotedOption, days: int) -> float:
    if day := last_quoted(market, option):
        surface = _surface(market, day)
        days_then, discount = term(market, day, option.year, option.month)
        if days_then not in surface.smiles:
            return surface.at(days)
        moneyness = math.log(option.strike * discount / index_level(market, option, day))
        roll = surface.at(days) / surface.at(days_then) if surface.at_the_money else None
        return float(surface.smiles[days_then].at(moneyness)) * (roll or days / days_then)
    oldest = market.business.shift(market.day, -OLDEST_MARK)
    index_level(market, option)  # A missing index is the likelier cause, and names itself.
    raise NotComputable(
        Reason(
            "no_quote_to_mark",
            "no IDI quote with time value from {first} to {last} to mark {option}",
            first=oldest,
            last=market.day,
            option=option,
        )
    )


def _surface(market: Market, day: date) -> _Surface:
    if day > market.day or not market.premiums.get(day):
        raise NotComputable(Reason("no_option_quotes_on", "no IDI option quotes on {day}", day=day))
    return market.memo(("volatility_surface", day), lambda: _build(_imply(market, day)))


_AT_FLOOR = Reason("premium_at_floor", "the premium is at the floor of 0.01")
_NO_TIME_VALUE = Reason(
    "no_time_value", "the time value is within the rounding of the premium, the index and the PU"
)


def _resolution(strike: float) -> float:
    """The time value that rounding alone can give: the floor, and half a cent on the PU."""
    return PREMIUM_FLOOR + strike * _PU_ROUNDING


def _imply(market: Market, day: date) -> list[ImpliedQuote]:
    premiums = market.premiums[day]
    levels, unknown = bases_on(market, day)
    months = {(option.year, option.month) for option in premiums}
    terms = {month: term(market, day, *month) for month in months}
    quotes = []
    for option in sorted(premiums, key=lambda o: (o.year, o.month, o.is_call, o.strike)):
        premium, (days, discount) = premiums[option], terms[option.year, option.month]
        try:
            base = base_of(option.strike * discount, levels, unknown)
        except NotComputable as error:
            quotes.append(ImpliedQuote(option, premium, days, discount, reason=error.reason))
            continue
        reason = _uninformative(option, premium, days, levels[base], discount)
        forward = levels[base] / discount
        quotes.append(ImpliedQuote(option, premium, days, discount, base, forward, None, reason))

    rows = [row for row, quote in enumerate(quotes) if quote.reason is None]
    inputs = [
        (q.premium, q.forward, q.option.strike, q.business_days / 252, q.discount, q.option.is_call)
        for q in quotes
        if q.reason is None
    ]
    if rows:
        volatilities = implied_volatility(*np.array(inputs).T).tolist()
        for row, volatility in zip(rows, volatilities, strict=True):
            quotes[row] = replace(quotes[row], volatility=volatility)
    return quotes


def _uninformative(
    option: QuotedOption, premium: float, days: int, index: float, discount: float
) -> str | None:
    """Why a premium says nothing about volatility, if so."""
    if days == 0:
        return Reason("option_expired", "the option has no time to run")
    if premium <= PREMIUM_FLOOR:
        return _AT_FLOOR
    excess = index - option.strike * discount
    intrinsic = max(excess if option.is_call else -excess, 0.0)
    if premium < intrinsic - _resolution(option.strike):
        return Reason("premium_below_intrinsic", "the premium is below the intrinsic value")
    if intrinsic > 0 and premium <= intrinsic + _resolution(option.strike):
        return _NO_TIME_VALUE
    if premium - intrinsic >= min(index, option.strike * discount) * (1 - 1e-9):
        return TOO_HIGH
    return None


def _build(quotes: list[ImpliedQuote]) -> _Surface:
    """A smile takes the out-of-the-money side of a strike, which depends least on the forward."""
    points: dict[int, dict[float, float]] = defaultdict(dict)
    for quote in quotes:
        if quote.volatility is not None and quote.forward is not None:
            moneyness = math.log(quote.option.strike / quote.forward)
            smile = points[quote.business_days]
            if moneyness not in smile or quote.option.is_call == (moneyness > 0):
                smile[moneyness] = quote.volatility
    smiles, at_the_money = {}, {}
    for days in sorted(points):
        strikes, volatilities = np.array(sorted(points[days].items())).T
        smiles[days] = Smile(strikes, volatilities)
        near = np.abs(strikes) <= NEAR_THE_MONEY * volatilities * math.sqrt(days / 252)
        if near.any():
            at_the_money[days] = float(np.interp(0.0, strikes[near], volatilities[near]))
    return _Surface({quote.option: quote for quote in quotes}, smiles, at_the_money)
