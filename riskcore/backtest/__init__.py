"""Backtests, exceptions and the traffic light.

The names below are the public interface; see docs/backtests.md. They load on first use, so that
reading the settings does not import SciPy and numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from riskcore.backtest.api import Backtest, Exposure, backtest, rank_models, risk_exposure
    from riskcore.backtest.basel import TrafficLight, traffic_light
    from riskcore.backtest.coverage import kupiec_region
    from riskcore.backtest.ranking import RankedModel
    from riskcore.backtest.result import TestResult

__all__ = [
    "Backtest",
    "Exposure",
    "RankedModel",
    "TestResult",
    "TrafficLight",
    "backtest",
    "kupiec_region",
    "rank_models",
    "risk_exposure",
    "traffic_light",
]


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in ("result", "basel", "coverage", "ranking", "api"):
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
