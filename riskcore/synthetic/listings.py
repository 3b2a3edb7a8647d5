"""Which contracts and bonds the synthetic market lists on a day."""

from datetime import date

from riskcore.market.instruments.di1 import DI1
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.registry import federal_bond


def months_ahead(day: date, count: int, every: int = 1) -> list[date]:
    """The first days of the next `count` months that come `every` months from a January."""
    first = ((day.year * 12 + day.month - 1) // every + 1) * every
    return [
        date(month // 12, month % 12 + 1, 1) for month in range(first, first + count * every, every)
    ]


def futures(day: date) -> list[DI1]:
    """Six months, the quarters of three years and the Januaries of ten."""
    months = {*months_ahead(day, 6), *months_ahead(day, 12, 3), *months_ahead(day, 10, 12)}
    return [DI1(month.year, month.month) for month in sorted(months)]


def bonds(day: date) -> list[FederalBond]:
    """LTNs every half year for four years, and NTN-Fs every other January for ten."""
    return [
        *(federal_bond("LTN", maturity) for maturity in months_ahead(day, 8, 6)),
        *(federal_bond("NTN-F", maturity) for maturity in months_ahead(day, 5, 24)),
    ]


def option_months(day: date) -> list[date]:
    return months_ahead(day, 3, 3)
