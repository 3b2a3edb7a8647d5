"""Backtesting and P&L attribution under the Fundamental Review of the Trading Book (MAR32)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskcore.backtest.basel import LEVEL, YEAR, add_on, traffic_light
from riskcore.backtest.exceptions import ExceptionCount
from riskcore.errors import NotComputable
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

DESK_LIMITS = {0.99: 12, 0.975: 30}

_MULTIPLIERS = (1.5, 1.5, 1.5, 1.5, 1.5, 1.7, 1.76, 1.83, 1.88, 1.92, 2.0)
_LEAST_DAYS = 20


def multiplier(exceptions: int, observations: int) -> float:
    return add_on(exceptions, observations, LEVEL, _MULTIPLIERS)


def desk_result(exceptions: dict[float, int], observations: int) -> str:
    """A desk has "failed" above a level's limit, and "passed" only on a year of both levels."""
    if any(count > DESK_LIMITS[level] for level, count in exceptions.items()):
        return "failed"
    return "passed" if observations >= YEAR and len(exceptions) == len(DESK_LIMITS) else "short"


@dataclass(frozen=True)
class DeskTest:
    """The zone and the multiplier come from the count at 99%; `desk` is as in `desk_result`."""

    observations: int
    zone: str
    multiplier: float
    desk: str


def desk_test(counts: Mapping[float, ExceptionCount]) -> DeskTest:
    """From the counts by level, each the larger of the hypothetical and the actual one."""
    exceptions, days = counts[LEVEL].larger, counts[LEVEL].observations
    fewest_days = min(count.observations for count in counts.values())
    return DeskTest(
        observations=days,
        zone=traffic_light(exceptions, days).zone.replace("yellow", "amber"),
        multiplier=multiplier(exceptions, days),
        desk=desk_result({level: count.larger for level, count in counts.items()}, fewest_days),
    )


@dataclass(frozen=True)
class Attribution:
    """`zone` is "green", "amber" or "red", or "short" in place of green under 250 days."""

    observations: int
    spearman: float
    kolmogorov_smirnov: float
    zone: str


def _centred_ranks(values: FloatArray, ordered: FloatArray) -> FloatArray:
    """Ranks about their mean. Equal values share a rank."""
    twice = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
    return np.asarray((twice - len(values)) / 2)


def attribution(hypothetical: FloatArray, risk_theoretical: FloatArray) -> Attribution:
    """Compare the books' P&L with the risk model's, on the days that have both."""
    both = ~np.isnan(hypothetical + risk_theoretical)
    days = int(np.count_nonzero(both))
    if days < _LEAST_DAYS:
        raise NotComputable(
            Reason(
                "few_theoretical_days",
                "fewer than {days} days have a risk-theoretical P&L",
                days=_LEAST_DAYS,
            )
        )
    books, model = hypothetical[both], risk_theoretical[both]
    books_sorted, model_sorted = np.sort(books), np.sort(model)
    first, second = _centred_ranks(books, books_sorted), _centred_ranks(model, model_sorted)
    spread = float((first @ first) * (second @ second)) ** 0.5
    if not spread:
        raise NotComputable(Reason("pnl_constant", "the P&L is constant"))
    spearman = float(first @ second) / spread
    pooled = np.concatenate((books_sorted, model_sorted))
    gaps = books_sorted.searchsorted(pooled, "right") - model_sorted.searchsorted(pooled, "right")
    distance = int(np.abs(gaps).max()) / days
    if spearman < 0.7 or distance > 0.12:
        zone = "red"
    elif spearman > 0.8 and distance < 0.09:
        zone = "green" if days >= YEAR else "short"
    else:
        zone = "amber"
    return Attribution(days, spearman, distance, zone)
