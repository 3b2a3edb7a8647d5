"""The traffic light of the 1996 Basel amendment."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import bdtr

from riskcore.backtest.sample import check_level
from riskcore.backtest.settings import CapitalSettings
from riskcore.errors import RiskcoreError
from riskcore.numeric import FloatArray

YEAR = 250
LEVEL = 0.99

_LEAST_DAYS = 100
_STANDARD = CapitalSettings()


@dataclass(frozen=True)
class TrafficLight:
    """`zone` is "green", "yellow" or "red", or "short" in place of green under 250 days.

    `probability` is the chance that a correct model has no more exceptions than these.
    """

    zone: str
    multiplier: float
    probability: float
    yellow_from: int
    red_from: int


@lru_cache(maxsize=512)
def _distribution(observations: int, level: float) -> FloatArray:
    return np.asarray(bdtr(np.arange(observations + 1), observations, 1 - level))


@lru_cache(maxsize=4096)
def _classify(exceptions: int, observations: int, level: float) -> tuple[str, int, int, int]:
    """The zone, the count in 250 days at 99% that is as unlikely, and where the zones start."""
    distribution = _distribution(max(observations, _LEAST_DAYS), level)
    yellow, red = (max(int(distribution.searchsorted(p)), 1) for p in (0.95, 0.9999))
    standard = int(_distribution(YEAR, LEVEL).searchsorted(distribution[exceptions] + 1e-15)) - 1
    if exceptions >= red:
        zone, standard = "red", max(standard, 10)
    elif exceptions >= yellow:
        zone, standard = "yellow", min(max(standard, 5), 9)
    else:
        zone, standard = "green" if observations >= YEAR else "short", min(max(standard, 0), 4)
    return zone, exceptions if (observations, level) == (YEAR, LEVEL) else standard, yellow, red


def add_on(exceptions: int, observations: int, level: float, table: Sequence[float]) -> float:
    """The entry of a table written for 250 days at 99% that fits a sample of any size."""
    return table[min(_classify(exceptions, observations, level)[1], len(table) - 1)]


def traffic_light(
    exceptions: int,
    observations: int = YEAR,
    level: float = LEVEL,
    settings: CapitalSettings = _STANDARD,
) -> TrafficLight:
    """Yellow starts where the binomial distribution function reaches 95%, and red at 99.99%.

    Fewer than 100 days are judged as 100, or a single early exception would be red.
    """
    check_level(level)
    if not 0 <= exceptions <= observations:
        raise RiskcoreError(f"{exceptions} exceptions cannot occur in {observations} days")
    zone, _, yellow, red = _classify(exceptions, observations, level)
    multiplier = settings.base_multiplier + settings.qualitative_add_on
    multiplier += add_on(exceptions, observations, level, settings.add_ons)
    probability = float(_distribution(observations, level)[exceptions])
    return TrafficLight(zone, multiplier, probability, yellow, red)
