"""The data that already counts, against which a day is checked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypeVar

import numpy as np

from riskcore.feeds.rows import InputRow
from riskcore.feeds.settings import CheckSettings
from riskcore.market.calendar import Calendars
from riskcore.market.curve import Curves
from riskcore.market.idi import BASE_LEVEL, BASES
from riskcore.market.ipca import Ipca
from riskcore.market.rounding import daily_factors
from riskcore.market.series import NO_DATA, Series
from riskcore.market.vna import LFT_BASE_DAY
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_Name = TypeVar("_Name")
Suspects = dict[InputRow, str]
CENT = 0.0101
"""By which a rounded price may be off, with a margin for floating point."""
RECENT_DAYS = 10
"""Calendar days within which an earlier day says how large a move is."""


@dataclass(frozen=True)
class Known:
    """Each source is read only if a check asks for it."""

    calendars: Calendars
    settings: CheckSettings
    read_curves: Callable[[], Curves]
    read_series: Callable[[], Mapping[str, Series]]
    read_ipca: Callable[[], Ipca] = Ipca

    def rates(self, day: date, business_days: Sequence[int]) -> FloatArray | None:
        """The DI curve of `day`, if there is one."""
        row = self._rows.get(day)
        return None if row is None else self._curves.rates(row, np.maximum(business_days, 1))

    def index(self, base: str, day: date) -> float | None:
        """The published index, or else CDI compounded from its last published value or its base."""
        start, level = self._series.get(base, NO_DATA).latest(day) or (BASES[base], BASE_LEVEL)
        growth = self.accrual(start, day)
        return None if growth is None else level * growth

    def vna(self, kind: str, day: date) -> float | None:
        """That of NTN-B or LFT by the history of its index, if that is whole."""
        if kind == "LFT":
            growth = self.accrual(LFT_BASE_DAY, day, "selic")
            return growth and 1000 * growth
        found = self._ipca.until(day).vna(day, self.calendars.business(day))
        return float(found.value) if kind == "NTN-B" and found and not found.guessed else None

    def accrual(self, start: date, end: date, series: str = "cdi") -> float | None:
        """A rate compounded from `start` to before `end`, if every business day has it."""
        if start > end:
            return None
        rates = self._series.get(series, NO_DATA)
        first, last = rates.dates.searchsorted([np.datetime64(start), np.datetime64(end)])
        if last - first != self.calendars.business(end).count(start, end):
            return None
        return float(np.prod(daily_factors(rates.values[first:last])))

    @cached_property
    def _ipca(self) -> Ipca:
        return self.read_ipca()

    @cached_property
    def _curves(self) -> Curves:
        return self.read_curves()

    @cached_property
    def _rows(self) -> dict[date, int]:
        return {day: row for row, day in enumerate(self._curves.closes.dates.tolist())}

    @cached_property
    def _series(self) -> Mapping[str, Series]:
        return self.read_series()


def is_recent(before: Sequence[InputRow], day: date) -> bool:
    return bool(before) and (day - before[0].date).days <= RECENT_DAYS


def closed_market(day: date, known: Known) -> str | None:
    return (
        None
        if known.calendars.trading(day).is_open(day)
        else Reason("not_trading_day", "{day} is not a trading day", day=day)
    )


def same_rates(day: date) -> str:
    return Reason("same_rates", "every rate is the same as on {day}", day=day)


def none_moved(today: Mapping[_Name, float], before: Mapping[_Name, float], fewest: int) -> bool:
    """Whether `fewest` or more quotes are in both days, and not one of them moved."""
    common = today.keys() & before.keys()
    return len(common) >= fewest and all(today[name] == before[name] for name in common)
