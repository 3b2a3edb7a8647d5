"""What lies behind a book's VaR, in a form that is small enough to keep for thousands of books."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskcore.numeric import FloatArray
from riskcore.var.forecast import Estimate, Forecast, Scenarios
from riskcore.var.settings import CAPITAL_LEVEL


@dataclass(frozen=True, eq=False)
class Explanation:
    estimates: Mapping[float, Estimate]
    """By level."""
    doubts: Sequence[str]
    unit_contributions: Mapping[float, FloatArray]
    """By level, a row for each position in the book's order: one unit's part of VaR and of ES."""
    tail: Mapping[str, NDArray[np.generic]]
    """The scenarios behind the 99% figures, worst first, by what is known of them."""


def explain(
    forecast: Forecast, estimates: Mapping[float, Estimate], levels: Iterable[float]
) -> Explanation:
    """`estimates` are the forecast's own. Contributions are found for those of `levels`."""
    contributions = {
        level: np.array(list(forecast.unit_contributions(level).values()))
        for level in levels
        if level in estimates
    }
    tail = _tail(forecast) if isinstance(forecast, Scenarios) else {}
    return Explanation(estimates, forecast.doubts, contributions, tail)


def _tail(forecast: Scenarios) -> dict[str, NDArray[np.generic]]:
    worst, weights = forecast.worst(CAPITAL_LEVEL), forecast.weights(CAPITAL_LEVEL)
    of_each = {"scenario_date": forecast.dates, "scale": forecast.scales, "pnl": forecast.pnl}
    known = {name: values[worst] for name, values in of_each.items() if values is not None}
    return {**known, "var_weight": weights.var, "es_weight": weights.es}
