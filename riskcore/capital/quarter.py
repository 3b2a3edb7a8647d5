"""When Banco Central fixes the multiplier's add-on, and from when it applies (Circular 3.646)."""

from datetime import date

from riskcore.market.calendar import Calendar


def ends_quarter(trading: Calendar, day: date) -> bool:
    """Whether `day` is the last trading day of a quarter."""
    return day.month % 3 == 0 and trading.shift(day, 1).month != day.month


def applies_from(business: Calendar, quarter_end: date) -> date:
    """The first business day of the second month after: May, August, November or February."""
    years, month = divmod(quarter_end.month + 1, 12)
    return business.following(date(quarter_end.year + years, month + 1, 1))
