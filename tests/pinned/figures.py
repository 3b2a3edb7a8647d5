"""Stored figures of every model, which only a deliberate change of method may move.

After such a change, write them again and review the difference:

    RISKCORE_REPIN=1 pytest tests/pinned
"""

import csv
import os
from pathlib import Path

import pytest

from tests.support import rows

# A figure that comes out of an optimiser differs more between machines than plain arithmetic does.
FITTED = (
    "gaussian",
    "cir",
    "garch",
    "caviar",
    "constant_vol",
    "stochastic_vol",
    "through",
    "point",
)
FITTED_TOLERANCE, TOLERANCE = 1e-4, 1e-8

# For each view: the columns that name a row, those of its figures, and which rows are pinned.
VIEWS = {
    "var": ("portfolio, model, horizon, level", "var, es", "level = 0.99"),
    "pnl": ("portfolio, horizon", "hypothetical, risk_theoretical", "true"),
    "pnl_split": ("portfolio", "carry, level, slope, curvature, spread, rest", "true"),
    "position_var": (
        "portfolio, instrument, horizon",
        "market_value, var, var_contribution",
        "level = 0.99",
    ),
    "dv01": ("portfolio, business_days", "dv01", "true"),
    "stress": ("portfolio, scenario", "pnl", "true"),
    "stressed_var": ("portfolio, horizon", "var", "true"),
    "traffic_light": ("portfolio, model", "capital", "official"),
}
DEFAULT_RATES = (
    "SELECT concat_ws(' ', 'transition', date, model, from_rating), probability "
    "FROM risk.transition WHERE date = ANY(%s) AND horizon_months = 12 AND to_rating = 'D' "
    "AND from_rating <> 'D'"
)


def stored_figures(platform, days, portfolios):
    """The figures that became known on `days`, each under a name that says what it is."""
    found = dict(rows(platform, DEFAULT_RATES, days))
    for view, (names, figures, condition) in VIEWS.items():
        day = "end_date" if view.startswith("pnl") else "date"
        query = (
            f"SELECT concat_ws(' ', '{view}', {day}, {names}) AS name, {figures} FROM risk.{view} "
            f"WHERE {day} = ANY(%s) AND portfolio = ANY(%s) AND {condition}"
        )
        for name, *values in rows(platform, query, days, portfolios):
            for column, value in zip(figures.split(", "), values, strict=True):
                if value is not None:
                    found[f"{name} {column}"] = value
    return found


def assert_pinned(found, file_name):
    path = Path(__file__).with_name(file_name)
    if os.environ.get("RISKCORE_REPIN"):
        with path.open("w", newline="") as file:
            lines = [(name, f"{value:.12g}") for name, value in sorted(found.items())]
            csv.writer(file, lineterminator="\n").writerows([("figure", "value"), *lines])
    with path.open() as file:
        pinned = {row["figure"]: float(row["value"]) for row in csv.DictReader(file)}
    assert sorted(found) == sorted(pinned)
    moved = {
        name: (value, found[name])
        for name, value in pinned.items()
        if found[name] != pytest.approx(value, rel=_tolerance(name), abs=1e-5)
    }
    assert moved == {}


def _tolerance(name):
    return FITTED_TOLERANCE if any(f" {model}" in name for model in FITTED) else TOLERANCE
