"""Which days count as exceptions: for the traffic light, for FRTB, and in the register."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from riskcore.backtest.basel import YEAR
from riskcore.backtest.sample import exceptions_of
from riskcore.backtest.series import PairedDays, calendar_days, dated

Cause = Literal["loss", "var_failed", "no_pnl", "no_actual_pnl"]

REACH = calendar_days(YEAR, 1)
"""Calendar days within which a year's window must lie."""


@dataclass(frozen=True)
class ExceptionCount:
    """The exceptions of the last 250 days whose P&L was known."""

    observations: int
    window_start: date | None
    hypothetical: int
    actual: int | None
    """None if no actual P&L is loaded for the window."""
    failed_days: int
    """Days with no VaR, which count as exceptions."""

    @property
    def larger(self) -> int:
        return max(self.hypothetical, self.actual or 0)


def basel_count(days: PairedDays, today: int) -> ExceptionCount:
    """The count on actual P&L covers the days that have it."""
    window = days.window(today, YEAR, REACH)
    var, actual_loss = days.var[window], days.actual_loss[window]
    loaded, actual = ~np.isnan(actual_loss), None
    if loaded.any():
        actual = int(np.count_nonzero(exceptions_of(actual_loss, var) & loaded))
    return _count(days, window, actual)


def frtb_count(days: PairedDays, today: int) -> ExceptionCount:
    """From the first actual P&L on, a day without one is an exception too."""
    window, actual = days.window(today, YEAR, REACH), None
    if (since := max(_first_actual(days, today), window.start)) < window.stop:
        due = slice(since, window.stop)
        actual = int(np.count_nonzero(exceptions_of(days.actual_loss[due], days.var[due])))
    return _count(days, window, actual)


def _count(days: PairedDays, window: slice, actual: int | None) -> ExceptionCount:
    var = days.var[window]
    return ExceptionCount(
        observations=len(var),
        window_start=dated(days.dates[window.start]) if len(var) else None,
        hypothetical=int(np.count_nonzero(exceptions_of(days.loss[window], var))),
        actual=actual,
        failed_days=int(np.count_nonzero(np.isnan(var))),
    )


@dataclass(frozen=True)
class VarException:
    """An entry of the register. P&L is positive for a gain."""

    var_date: date
    cause: Cause
    var: float | None
    hypothetical: float | None
    actual: float | None
    on_hypothetical: bool
    on_actual: bool
    excess: float | None
    """By how much the larger loss passed the VaR."""
    loss_to_var: float | None


def new_exceptions(days: PairedDays, today: int) -> Iterator[VarException]:
    """The exceptions that became known on `today`."""
    for i in range(bisect_left(days.ends, today), bisect_right(days.ends, today)):
        if days.dates[i] < today - REACH:
            continue
        var, loss, actual = (_known(a[i]) for a in (days.var, days.loss, days.actual_loss))
        worst = max((value for value in (loss, actual) if value is not None), default=-math.inf)
        cause: Cause
        excess = multiple = None
        if var is None:
            cause = "var_failed"
        elif worst > var:
            cause, excess, multiple = "loss", worst - var, worst / var if var > 0 else None
        elif loss is None:
            cause = "no_pnl"
        elif actual is None and _first_actual(days, today) < i:
            cause = "no_actual_pnl"
        else:
            continue
        yield VarException(
            var_date=dated(days.dates[i]),
            cause=cause,
            var=var,
            hypothetical=None if loss is None else -loss,
            actual=None if actual is None else -actual,
            on_hypothetical=var is None or (loss is not None and loss > var),
            on_actual=actual is not None and (var is None or actual > var),
            excess=excess,
            loss_to_var=multiple,
        )


def _first_actual(days: PairedDays, today: int) -> int:
    """Where actual P&L starts within reach."""
    first = bisect_left(days.dates, today - REACH)
    loaded = np.flatnonzero(~np.isnan(days.actual_loss[first:]))
    return first + int(loaded[0]) if len(loaded) else len(days.dates)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
