"""The indexed face value (VNA) of NTN-B, LFT and NTN-C, from the best source known on each day."""

from abc import ABC, abstractmethod
from datetime import date
from typing import NamedTuple

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.ipca import BASE_INDEX
from riskcore.market.rounding import daily_factors
from riskcore.market.series import NO_DATA, Series
from riskcore.market.snapshot import Market
from riskcore.numeric import DateArray, FloatArray
from riskcore.reason import Reason

PRO_RATA = "ipca_pro_rata"
"""The series of B3's pro-rata IPCA, which is an NTN-B's VNA times `PRO_RATA_PER_VNA`."""
PRO_RATA_PER_VNA = float(BASE_INDEX) / 1000
LFT_BASE_DAY = date(2000, 7, 3)


class Vna(NamedTuple):
    value: float
    doubt: str | None = None
    """Why it is only an estimate."""


class Indexation(ABC):
    """How the face value of one kind of bond grows."""

    name: str
    """That kind, as in `Market.implied_vna`."""

    @property
    def rough_name(self) -> str:
        """Its name there for days whose rates all have two decimals of a percent or fewer."""
        return f"{self.name}, from rounded rates"

    def find(self, market: Market, day: date) -> Vna | None:
        """The VNA of a day up to the valuation date, from what was known on that day.

        That which the day's marks imply comes first, so that published prices come back. If their
        rates are rounded it comes only before an estimate.
        """

        def best() -> Vna | None:
            if implied := market.implied_vna.get(self.name, NO_DATA).on(day):
                return Vna(implied)
            other = self._without_marks(market, day)
            roughly = market.implied_vna.get(self.rough_name, NO_DATA).on(day)
            return Vna(roughly) if roughly and (not other or other.doubt) else other

        return market.memo(("VNA", self.name, day), best)

    def on(self, market: Market, day: date) -> Vna:
        if vna := self.find(market, day):
            return vna
        raise NotComputable(
            Reason(
                "no_vna",
                "{bond} has no VNA on {day}: load marks with rate and PU, or its index's history",
                bond=self.name,
                day=day,
            )
        )

    @abstractmethod
    def _without_marks(self, market: Market, day: date) -> Vna | None: ...

    def _last_implied(self, market: Market, day: date) -> tuple[date, float] | None:
        names = (self.name, self.rough_name)
        found = (market.implied_vna.get(name, NO_DATA).latest(day) for name in names)
        return max(filter(None, found), default=None)

    def _last_known(self, known: tuple[date, float] | None) -> Vna | None:
        if not known:
            return None
        doubt = Reason(
            "stale_vna", "the last VNA of {bond} is of {day}", bond=self.name, day=known[0]
        )
        return Vna(known[1], doubt)


class _Ipca(Indexation):
    name = "NTN-B"

    def _without_marks(self, market: Market, day: date) -> Vna | None:
        by_rule = market.ipca.until(day).vna(day, market.calendars.business(day))
        exact = float(by_rule.value) if by_rule and not by_rule.guessed else None
        published = market.series.get(PRO_RATA, NO_DATA).latest(day)
        from_b3 = (published[0], round(published[1] / PRO_RATA_PER_VNA, 6)) if published else None
        # The rule has more digits. Where they differ by more, a projection or a release is missing.
        if from_b3 and from_b3[0] == day and not (exact and abs(exact - from_b3[1]) < 0.01):
            return Vna(from_b3[1])
        if exact:
            return Vna(exact)
        if by_rule:
            doubt = Reason(
                "ipca_estimated",
                "the VNA of NTN-B rests on an estimate of the IPCA of {month}",
                month=f"{by_rule.guessed:%Y-%m}",
            )
            return Vna(float(by_rule.value), doubt)
        implied = self._last_implied(market, day)
        return self._last_known(max(filter(None, (implied, from_b3)), default=None))


class _Selic(Indexation):
    name = "LFT"

    def _without_marks(self, market: Market, day: date) -> Vna | None:
        """T6(1000 · the product of Selic's daily factors before `day`).

        Without the whole of that history, the last VNA that marks implied is carried forward.
        """
        starts = [(LFT_BASE_DAY, 1000.0)]
        if implied := self._last_implied(market, day):
            starts.append(implied)
        estimate = None
        for start, value in starts:
            days = _business_days(market, start, day)
            factors = _factors_on(market.series.get("selic", NO_DATA), days)
            absent = np.isnan(factors)
            if not absent.any() and start <= day:
                return Vna(_truncated(value * np.prod(factors, dtype=np.longdouble)))
            factors[absent] = _factors_on(market.series.get("cdi", NO_DATA), days[absent])
            # CDI runs a little below Selic, so it may stand in for a month at most.
            if 0 < absent.sum() <= 21 and not np.isnan(factors).any():
                doubt = Reason(
                    "no_selic", "CDI stands in for the Selic of {day}", day=days[absent][0].item()
                )
                estimate = Vna(_truncated(value * np.prod(factors, dtype=np.longdouble)), doubt)
        return estimate or self._last_known(implied)


class _Igpm(Indexation):
    name = "NTN-C"

    def _without_marks(self, market: Market, day: date) -> Vna | None:
        return self._last_known(self._last_implied(market, day))


def selic_over_cdi(market: Market) -> float:
    """The ratio of their daily factors on the last day that has a Selic; else 1."""
    selic = market.series.get("selic", NO_DATA).latest(market.day)
    cdi = market.series.get("cdi", NO_DATA).on(selic[0]) if selic else None
    if not selic or cdi is None:
        return 1.0
    return float(round((1 + selic[1]) ** (1 / 252), 8) / round((1 + cdi) ** (1 / 252), 8))


def _business_days(market: Market, first: date, end: date) -> DateArray:
    span = np.arange(np.datetime64(first), np.datetime64(end))
    return span[market.calendars.business(end).are_open(span)]


def _factors_on(rates: Series, days: DateArray) -> FloatArray:
    """The daily factor of each of `days`; NaN for a day that has no rate."""
    if not len(rates):
        return np.full(len(days), np.nan)
    at = np.minimum(rates.dates.searchsorted(days), len(rates) - 1)
    return np.where(rates.dates[at] == days, daily_factors(rates.values[at]), np.nan)


def _truncated(value: np.longdouble) -> float:
    return float(np.floor(value * 1_000_000 + 1e-4)) / 1e6


IPCA, SELIC, IGPM = _Ipca(), _Selic(), _Igpm()
