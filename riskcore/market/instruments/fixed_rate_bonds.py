"""The Treasury's fixed-rate bonds: LTN and NTN-F."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.market.bond_quotes import last_mark
from riskcore.market.calendar import Calendar
from riskcore.market.factors.bond_spreads import LTN_SPREAD, NTNF_SPREAD
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.fixed_flows import check_rate, discounted_legs, quote_of
from riskcore.market.instruments.instrument import Mark, Quote, stale_mark
from riskcore.market.legs import Legs
from riskcore.market.rounding import rounded, treasury_discounted, truncated
from riskcore.market.series import NO_DATA
from riskcore.market.snapshot import Market
from riskcore.market.spreads import bond_spread

BOND_FACE = 1_000.0
NTNF_COUPON = 48.80885


class FixedRateBond(FederalBond):
    """Marked at the day's yield, or else on the DI curve plus its last known spread."""

    @abstractmethod
    def _total(self, discounted: list[Decimal]) -> Decimal:
        """The sum of its discounted flows, by the Treasury's rule for the kind."""

    def price(self, day: date, rate: float, business: Calendar) -> float:
        """The Treasury's price, truncated at 6 decimals."""
        discounted = treasury_discounted(self.flows_in_days(day, business), rate)
        return float(truncated(rounded(self._total(discounted), 12), 6))

    def quote(self, day: date, rate: float, business: Calendar) -> Quote:
        check_rate(rate)
        if not (flows := self.flows_in_days(day, business)):
            raise RiskcoreError(f"{self} has matured by {day}")
        return quote_of(flows, rate, self.price(day, rate, business))

    def live_mark(self, market: Market) -> Mark:
        rate = market.bond_rates.get(self, NO_DATA).on(market.day)
        if rate is not None:
            return Mark(
                self.price(market.day, rate, market.business), "mark", None, self.provider(market)
            )
        days, amounts = np.array(self.flows_in_days(market.day, market.business)).T
        logs = market.curves.log_discount(market.today, days)
        logs -= bond_spread(market, self) * days / 252
        marked = last_mark(market, self)
        doubt = stale_mark(self, marked[0] if marked else None)
        return Mark(
            float(np.sum(amounts * np.exp(logs))), "curve_and_spread", doubt, self.provider(market)
        )

    def live_legs(self, market: Market, business_days: int) -> Legs:
        return discounted_legs(
            market,
            self.mark(market).price,
            self.flows_in_days(market.day, market.business),
            business_days,
            spread=bond_spread(market, self),
            spread_family=self.spread_family,
        )

    def payments(self, start: Market, end: Market) -> list[tuple[date, float]]:
        due = [(day, amount) for day, amount in self.flows(start.day) if day <= end.day]
        return [(end.business.following(day), amount) for day, amount in due]

    def own_moves(self, start: Market, end: Market) -> Mapping[str, float]:
        return {self.spread_family.name: bond_spread(end, self) - bond_spread(start, self)}


@dataclass(frozen=True, order=True)
class Ltn(FixedRateBond):
    """R$ 1,000 at maturity, with no coupon."""

    kind = spelling = "LTN"
    example = "LTN 2030-01-01"
    spread_family = LTN_SPREAD

    def flows(self, after: date) -> list[tuple[date, float]]:
        return [(self.maturity, BOND_FACE)] if self.maturity > after else []

    def _total(self, discounted: list[Decimal]) -> Decimal:
        return sum(discounted, Decimal(0))


@dataclass(frozen=True, order=True)
class NtnF(FixedRateBond):
    """R$ 1,000 at maturity, and 10% a year paid on 1 January and 1 July."""

    kind = "NTN-F"
    spelling = "NTN[- ]?F"
    example = "NTN-F 2035-01-01"
    spread_family = NTNF_SPREAD

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.maturity.month, self.maturity.day) not in ((1, 1), (7, 1)):
            raise RiskcoreError(f"{self} is not a bond (an NTN-F matures on 1 January or 1 July)")

    def flows(self, after: date) -> list[tuple[date, float]]:
        if self.maturity <= after:
            return []
        years = range(after.year, self.maturity.year + 1)
        dates = (date(year, month, 1) for year in years for month in (1, 7))
        coupons = [(day, NTNF_COUPON) for day in dates if after < day < self.maturity]
        return [*coupons, (self.maturity, BOND_FACE + NTNF_COUPON)]

    def _total(self, discounted: list[Decimal]) -> Decimal:
        return sum((rounded(value, 9) for value in discounted), Decimal(0))
