"""An instrument that riskcore does not have, on a curve that it does not have."""

import math
import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.market.factors.family import BASIS_POINT, Family
from riskcore.market.instruments.instrument import Instrument, Mark
from riskcore.market.legs import CashFlow, Legs


class UsCurve(Family):
    """Flat at the loaded `us_rate`. A factor is the continuously compounded rate."""

    name = "us_curve"
    risk_class = "interest_rate"
    inputs = frozenset({"factor"})
    vertices = (126, 252)

    def changes(self, market, factor):
        return np.diff(self.levels(market), prepend=np.nan)

    def levels(self, market):
        rates = market.series["us_rate"]
        latest = rates.dates.searchsorted(market.closes.dates, "right") - 1
        return np.log1p(rates.values[np.maximum(latest, 0)])

    def bump(self, market, factor, units):
        return np.log1p(units * BASIS_POINT / math.exp(self.levels(market)[-1]))


US_CURVE = UsCurve()


@dataclass(frozen=True)
class UsBill(Instrument):
    """Pays 100 at maturity."""

    maturity: date

    example = "BILL 2026-03-02"

    @classmethod
    def parse(cls, name):
        match = re.fullmatch(r"BILL (\S+)", name)
        return cls(date.fromisoformat(match[1])) if match else None

    def __str__(self):
        return f"BILL {self.maturity}"

    def has_matured(self, market):
        return self.maturity <= market.day

    def live_mark(self, market):
        return Mark(self._flow(market, 0).value, "curve")

    def live_legs(self, market, business_days):
        flow = self._flow(market, business_days)
        funded = self.mark(market).price * market.cdi_factor**business_days
        return Legs(flow.value - funded, (flow,))

    def payments(self, start, end):
        return [(self.maturity, 100.0)] if start.day < self.maturity <= end.day else []

    def _flow(self, market, business_days):
        left = market.business.count(market.day, self.maturity) - business_days
        factor = US_CURVE.at(left)
        rate = US_CURVE.levels(market)[-1]
        return CashFlow(100 * math.exp(-rate * left / 252), ((factor, -left / 252),))
