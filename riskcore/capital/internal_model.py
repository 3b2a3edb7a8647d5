"""The capital that a VaR model sets: Basel's of 1996, with the stressed term of 2009.

capital = max(VaR, multiplier × mean VaR) + the same on stressed VaR + specific risk
"""

from dataclasses import dataclass
from datetime import date

from riskcore.backtest.series import Records, dated, serial
from riskcore.backtest.settings import CapitalSettings
from riskcore.market.calendar import Calendar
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
    """The charge on the 10-day VaRs of the averaging period, oldest first."""
    last, mean = float(history[-1]), float(history.sum()) / len(history)
    return Charge(last, mean, len(history), max(last, multiplier * mean, 0.0))


@dataclass(frozen=True)
class Capital:
    """A book's capital and its terms."""

    specific_risk: float
    var: Charge | None = None
    stressed: Charge | None = None
    doubts: tuple[str, ...] = ()
    """Why a term is missing, old, or the mean of too few days."""

    @property
    def total(self) -> float | None:
        if self.var is None:
            return None
        return self.specific_risk + self.var.amount + (self.stressed.amount if self.stressed else 0)


def averaging_period(trading: Calendar, day: date) -> tuple[date, date]:
    """The first and the last of the 60 trading days up to `day`."""
    return trading.shift(day, 1 - AVERAGE_DAYS), day


def capital(
    var: Records | None,
    stressed: Records | None,
    period: tuple[date, date],
    *,
    factor: float,
    multiplier: float,
    specific_risk: float,
) -> Capital:
    """From the VaR and stressed VaR stored in the period, which `factor` takes to 10 days."""
    var, stressed, today = _within(var, period), _within(stressed, period), period[1]
    if var is None or dated(int(var["date"][-1])) != today:
        no_var = Reason("no_capital", "no capital: the day has no VaR")
        return Capital(specific_risk, doubts=(no_var,))
    on_var, on_stressed, doubts = charge(factor * var["var"], multiplier), None, []
    if stressed is None:
        doubts.append(
            Reason("no_stressed_var", "without the stressed term: there is no stressed VaR")
        )
    else:
        on_stressed = charge(factor * stressed["var"], multiplier)
        if (latest := dated(int(stressed["date"][-1]))) != today:
            doubts.append(
                Reason("old_stressed_var", "the latest stressed VaR is of {day}", day=latest)
            )
    if (days := min(term.days for term in (on_var, on_stressed) if term)) < AVERAGE_DAYS:
        doubts.append(
            Reason(
                "short_mean", "the mean covers only {days} of the last 60 trading days", days=days
            )
        )
    return Capital(specific_risk, on_var, on_stressed, tuple(doubts))


def _within(records: Records | None, period: tuple[date, date]) -> Records | None:
    """The records dated in the period, or None if there are none."""
    if records is None:
        return None
    first, stop = records["date"].searchsorted((serial(period[0]), serial(period[1]) + 1))
    return records[first:stop] if stop > first else None
