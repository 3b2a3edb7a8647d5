"""The capital that a VaR model sets: Basel's of 1996, with the stressed term of 2009.

capital = max(VaR, multiplier × mean VaR) + the same on stressed VaR + specific risk
"""

from dataclasses import dataclass

from riskcore.backtest.exceptions import REACH
from riskcore.backtest.series import Records, dated
from riskcore.backtest.settings import CapitalSettings
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

HORIZON = 10
AVERAGE_DAYS = 60


def scaling_rule(settings: CapitalSettings) -> tuple[int, float]:
    """The horizon of the VaR that capital starts from, and the factor that takes it to 10 days."""
    if settings.scaling == "direct":
        return HORIZON, 1.0
    return 1, HORIZON ** (1 / (2 if settings.scaling == "square_root" else settings.tail_index))


@dataclass(frozen=True)
class Charge:
    """One term of the capital: max(last, multiplier × mean), and never below zero."""

    last: float
    mean: float
    days: int
    amount: float


def charge(history: FloatArray, multiplier: float) -> Charge:
    """The charge on a history of 10-day VaR, oldest first. The mean is of the last 60 values."""
    recent = history[-AVERAGE_DAYS:]
    last, mean = float(recent[-1]), float(recent.sum()) / len(recent)
    return Charge(last, mean, len(recent), max(last, multiplier * mean, 0.0))


@dataclass(frozen=True)
class Capital:
    """A book's capital and its terms. `detail` says why any of them is missing or old."""

    specific_risk: float
    var: Charge | None = None
    stressed: Charge | None = None
    detail: str | None = None

    @property
    def total(self) -> float | None:
        if self.var is None:
            return None
        return self.specific_risk + self.var.amount + (self.stressed.amount if self.stressed else 0)


def capital(
    var: Records | None,
    stressed: Records | None,
    today: int,
    *,
    factor: float,
    multiplier: float,
    specific_risk: float,
) -> Capital:
    """From the stored VaR and stressed VaR, which `factor` takes to 10 days."""
    var, stressed = _recent(var, today), _recent(stressed, today)
    if var is None or var["date"][-1] != today:
        return Capital(specific_risk, detail=Reason("no_capital", "no capital: the day has no VaR"))
    on_var = charge(factor * var["var"], multiplier)
    if stressed is None:
        missing = Reason("no_stressed_var", "without the stressed term: there is no stressed VaR")
        return Capital(specific_risk, on_var, detail=missing)
    latest = int(stressed["date"][-1])
    detail = (
        None
        if latest == today
        else Reason("old_stressed_var", "the latest stressed VaR is of {day}", day=dated(latest))
    )
    return Capital(specific_risk, on_var, charge(factor * stressed["var"], multiplier), detail)


def _recent(records: Records | None, today: int) -> Records | None:
    """The records within reach of `today`, or None if there are none."""
    if records is None:
        return None
    first, stop = records["date"].searchsorted((today - REACH, today + 1))
    return records[first:stop] if stop > first else None
