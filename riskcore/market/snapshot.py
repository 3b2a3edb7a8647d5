"""Everything that the market has published, and the part of it that was known on a date."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.calendar import Calendar, Calendars
from riskcore.market.catalogue import Catalogue
from riskcore.market.closes import Closes
from riskcore.market.curve import Curves
from riskcore.market.ipca import Ipca
from riskcore.market.rounding import daily_factors
from riskcore.market.series import NO_DATA, Series
from riskcore.reason import Reason

_T = TypeVar("_T")

MARK_SOURCES = ("anbima", "b3", "retail")
"""Whose a bond's mark is, best first. A user's own table counts as ANBIMA's."""


@dataclass(frozen=True, order=True)
class Meeting:
    """A Copom meeting: when it decided, the first close that reflects it, and since when known."""

    decision: date
    reaction: date
    known_from: date


class QuotedBond(Hashable, Protocol):
    """What the market's history needs to know of a bond that has marks."""

    @property
    def kind(self) -> str: ...

    @property
    def maturity(self) -> date: ...

    def flows(self, after: date) -> list[tuple[date, float]]:
        """The nominal dates and the amounts of what it pays after a date."""


class QuotedOption(Hashable, Protocol):
    """What the market's history needs to know of an IDI option that has premiums."""

    @property
    def year(self) -> int: ...

    @property
    def month(self) -> int: ...

    @property
    def is_call(self) -> bool: ...

    @property
    def strike(self) -> float: ...

    def expiry(self, business: Calendar) -> date: ...


@dataclass(frozen=True, eq=False)
class Market:
    """The market's history up to its last close, which is the valuation date.

    Calculations receive `as_of(day)`, which holds nothing later, so they cannot look ahead.
    """

    calendars: Calendars
    closes: Closes
    curves: Curves
    """The DI curve of every close."""
    series: Mapping[str, Series] = field(default_factory=dict)
    """`cdi` and `us_rate` as yearly decimals; `IDI2003`, `IDI2009` and the others as levels."""
    bond_rates: Mapping[QuotedBond, Series] = field(default_factory=dict)
    """The yields at which each bond was marked, as yearly decimals."""
    premiums: Mapping[date, Mapping[QuotedOption, float]] = field(default_factory=dict)
    meetings: tuple[Meeting, ...] = ()
    expiring: Series = NO_DATA
    """The PU of a contract with one day to run, a tenor at which the curve holds CDI instead."""
    bond_sources: Mapping[QuotedBond, Series] = field(default_factory=dict)
    """For each of `bond_rates`, the place of its source in `MARK_SOURCES`; 0 if it is absent."""
    implied_vna: Mapping[str, Series] = field(default_factory=dict)
    """The VNA of NTN-B, LFT and NTN-C on days whose marks have both rate and price."""
    ipca: Ipca = field(default_factory=Ipca)
    dap_prices: Mapping[date, Series] = field(default_factory=dict)
    """The settlement PU of each DAP contract, by the 15th of its month."""
    private: Catalogue = field(default_factory=Catalogue)
    """The terms and marks of what positions name by a code."""
    _memo: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    _memo_today: dict[Hashable, Any] = field(default_factory=dict, repr=False, init=False)

    def __post_init__(self) -> None:
        if len(self.curves) != len(self.closes):
            raise ValueError("every close needs a DI curve")

    def as_of(self, day: date) -> "Market":
        """What was known at the close of `day`, which must be among the closes."""
        self.closes.row(day)
        return replace(
            self,
            closes=self.closes.until(day),
            curves=self.curves.until(day),
            series=_until(self.series, day),
            bond_rates=_until(self.bond_rates, day),
            premiums={when: quotes for when, quotes in self.premiums.items() if when <= day},
            meetings=tuple(meeting for meeting in self.meetings if meeting.known_from <= day),
            expiring=self.expiring.until(day),
            bond_sources=_until(self.bond_sources, day),
            implied_vna=_until(self.implied_vna, day),
            ipca=self.ipca.until(day),
            private=self.private.until(day),
            dap_prices=_until(self.dap_prices, day),
        )

    @cached_property
    def day(self) -> date:
        """The valuation date."""
        return self.closes.day(-1)

    @property
    def today(self) -> int:
        """The valuation date's row among the closes."""
        return len(self.closes) - 1

    @property
    def business(self) -> Calendar:
        return self.calendars.business(self.day)

    @property
    def trading(self) -> Calendar:
        return self.calendars.trading(self.day)

    def discount(self, business_days: int) -> float:
        """The discount factor on the valuation date's DI curve."""
        return float(np.exp(self.curves.log_discount(self.today, business_days)))

    def rate(self, business_days: int) -> float:
        """The yearly zero rate on the valuation date's DI curve."""
        return self.memo_today(
            ("rate", business_days), lambda: float(self.curves.rates(self.today, business_days))
        )

    @cached_property
    def cdi_factor(self) -> float:
        """A day's growth at the curve's overnight rate, rounded at 8 decimals as CDI is."""
        return round(1 / self.discount(1), 8)

    def accrual(self, start: date, end: date) -> float:
        """The product of the CDI factors of the business days from `start` to before `end`.

        Each factor is rounded at 8 decimals, as published.
        """
        cdi = self.series.get("cdi", NO_DATA)
        days = np.array(self.business.days(start, end), dtype="datetime64[D]")
        days = days[days < np.datetime64(end)]
        absent = days[~np.isin(days.astype(np.int64), cdi.dates.astype(np.int64))]
        if len(absent):
            raise NotComputable(missing_cdi(absent[0].item()))
        rates = cdi.values[cdi.dates.searchsorted(days)]
        return float(np.prod(daily_factors(rates)))

    def memo(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """Cache a value across all dates of this history.

        The key must name the date that the value belongs to, and the value must use nothing later.
        """
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(_T, self._memo[key])

    def memo_today(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """Cache a value of the valuation date, for as long as this `as_of` is in use."""
        if key not in self._memo_today:
            self._memo_today[key] = compute()
        return cast(_T, self._memo_today[key])


def _until(histories: Mapping[_T, Series], day: date) -> dict[_T, Series]:
    return {key: series.until(day) for key, series in histories.items()}


def missing_cdi(day: date) -> Reason:
    return Reason("no_cdi", "no CDI for {day}", day=day)
