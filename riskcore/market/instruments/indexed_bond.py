"""What bonds with an indexed face value (VNA) share: PU = T6(VNA · quotation / 100)."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.market.bond_quotes import schedule
from riskcore.market.calendar import Calendar, Calendars
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.fixed_flows import check_rate, quote_of
from riskcore.market.instruments.instrument import Mark, Quote
from riskcore.market.rounding import exact, rounded, treasury_discounted, truncated
from riskcore.market.series import NO_DATA, Series
from riskcore.market.snapshot import Market
from riskcore.market.vna import Indexation
from riskcore.numeric import DateArray, FloatArray

_AGREEMENT = 1e-8  # Of the VNA: what truncating a price can explain.


class Yield(NamedTuple):
    """The rate at which a bond is valued. The other fields are those of its `Mark`."""

    rate: float
    source: str
    doubt: str | None = None
    provider: str | None = None


class IndexedBond(FederalBond):
    """Its flows are per 100 of the VNA."""

    indexation: ClassVar[Indexation]

    @abstractmethod
    def _yield_without_mark(self, market: Market) -> Yield: ...

    def quotation(self, day: date, rate: float, business: Calendar) -> Decimal:
        """The price in percent of the VNA: T4 of the sum of the flows, each rounded at 10."""
        discounted = treasury_discounted(self.flows_in_days(day, business), rate)
        return truncated(sum((rounded(value, 10) for value in discounted), Decimal(0)), 4)

    def price(self, day: date, rate: float, business: Calendar, vna: float) -> float:
        return _in_reais(self.quotation(day, rate, business), vna)

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        raise RiskcoreError(f"{self} is indexed: give its face value on {day} with --vna")

    def indexed_quote(self, day: date, rate: float, business: Calendar, vna: float) -> Quote:
        check_rate(rate)
        if not 0 < vna < 1e7:
            raise RiskcoreError(f"a VNA of {vna:g} is outside 0 to 10 million reais")
        if not (flows := self.flows_in_days(day, business)):
            raise RiskcoreError(f"{self} has matured by {day}")
        in_reais = [(days, amount * vna / 100) for days, amount in flows]
        return quote_of(in_reais, rate, self.price(day, rate, business, vna))

    def rate_at(self, day: date, price: float, business: Calendar) -> float:
        raise RiskcoreError(f"{self} is indexed, so a price alone does not give its yield")

    def valued_at(self, market: Market) -> Yield:
        def find() -> Yield:
            rate = market.bond_rates.get(self, NO_DATA).on(market.day)
            if rate is None:
                return self._yield_without_mark(market)
            return Yield(rate, "mark", provider=self.provider(market))

        return market.memo_today(("yield", self), find)

    def live_mark(self, market: Market) -> Mark:
        valued, vna = self.valued_at(market), self.indexation.on(market, market.day)
        price = self.price(market.day, valued.rate, market.business, vna.value)
        return Mark(price, valued.source, valued.doubt or vna.doubt, valued.provider)

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        """A flow on a holiday is paid on the next business day, when the VNA is still the same."""
        due = [(day, amount) for day, amount in self.flows(start.day) if day <= end.day]
        paid = [(end.business.following(day), exact(amount)) for day, amount in due]
        return [(day, _in_reais(share, self.indexation.on(end, day).value)) for day, share in paid]


def _in_reais(percent: Decimal, vna: float) -> float:
    return float(truncated(truncated(exact(vna), 6) * percent / 100, 6))


class PricedMarks(NamedTuple):
    """A bond's marks that have both a rate and a price."""

    bond: FederalBond
    dates: DateArray
    rates: FloatArray
    prices: FloatArray


def implied_vnas(marks: Iterable[PricedMarks], calendars: Calendars) -> Mapping[str, Series]:
    """For each indexation, the VNA behind each day's marks.

    Truncation only lowers a price, so of the VNAs that agree with the median the highest is right.
    """
    found: dict[str, dict[date, list[float]]] = {}
    for each in marks:
        if isinstance(each.bond, IndexedBond):
            dates, vnas = implied_by(each, calendars)
            rounded_rates = np.abs(each.rates * 1e4 - np.rint(each.rates * 1e4)) < 1e-6
            index = each.bond.indexation
            for day, vna, is_rough in zip(dates, vnas, rounded_rates, strict=False):
                by_day = found.setdefault(index.rough_name if is_rough else index.name, {})
                by_day.setdefault(day, []).append(vna)

    def agreed(vnas: list[float]) -> float:
        median = sorted(vnas)[(len(vnas) - 1) // 2]
        return max(vna for vna in vnas if vna <= median * (1 + _AGREEMENT))

    return {
        name: Series(
            np.array(sorted(by_day), dtype="datetime64[D]"),
            np.array([agreed(by_day[day]) for day in sorted(by_day)]),
        )
        for name, by_day in found.items()
    }


def implied_by(marks: PricedMarks, calendars: Calendars) -> tuple[list[date], list[float]]:
    """The dates of the marks before maturity, and the lowest VNA that gives each one's price."""
    live = marks.dates < np.datetime64(marks.bond.maturity)
    dates, (due, amounts) = marks.dates[live, None], schedule(marks.bond)
    to_come = due > dates.min(initial=due[-1])
    due, amounts = due[to_come], amounts[to_come]
    years = calendars.business_days(dates, due) / 252
    values = np.where(due > dates, amounts / (1 + marks.rates[live, None]) ** years, 0)
    quotations = np.floor(values.sum(axis=1) * 1e4 + 1e-7) / 1e4
    vnas = np.ceil(marks.prices[live] * 100 / quotations * 1e6 - 1e-4) / 1e6
    return dates[:, 0].tolist(), vnas.tolist()
