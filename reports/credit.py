"""Transition matrices as heat maps, default rates over time, and loan losses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from db.bulk import Record
from db.queries import report_market as stored
from reports import charts
from reports.brief import Brief
from reports.credit_backtest import CreditBacktests, credit_backtests
from reports.credit_charts import MODELS, legend_below, rating_panels, ratings_height
from reports.language import Language
from reports.market import HISTORY
from reports.table import Column, Table, grouped

_DECADES = 4
"""The shading spans 0.01% to 100% on a logarithmic scale."""


@dataclass(frozen=True)
class HeatMap:
    matrix: Record
    rows: list[tuple[str, list[tuple[float, float]]]]
    """For each rating before default, each cell's probability and its shade from 0 to 1."""


@dataclass(frozen=True)
class Scale:
    name: str
    source: str
    maps: list[HeatMap]
    default_rates: Markup | None


@dataclass(frozen=True)
class CreditPage:
    scales: list[Scale]
    losses: Table
    backtests: CreditBacktests


def credit_page(brief: Brief) -> CreditPage:
    _, connection, day = brief.language, brief.connection, brief.day
    matrices = stored.on(connection, "transition_matrix", day, "scale, model")
    history = grouped(stored.default_rates(connection, day - HISTORY, day), "scale")
    scales = []
    for name, rows in grouped(matrices, "scale").items():
        # Each model at the horizon nearest to a year, which is the only one on most days.
        nearest = [
            min(horizons, key=lambda row: abs(row["horizon_months"] - 12))
            for horizons in grouped(rows, "model").values()
        ]
        nearest.sort(key=lambda row: (*MODELS, row["model"]).index(row["model"]))
        alike = [row for row in history[name] if row["ratings"] == nearest[0]["ratings"]]
        chart = _default_chart(_, nearest[0], alike) if alike else None
        scales.append(Scale(name, nearest[0]["source"], list(map(_heat_map, nearest)), chart))
    losses = stored.on(
        connection, "credit_loss", day, "portfolio, scale, horizon_months, model, level"
    )
    columns = [
        Column("portfolio", _("Loan book")),
        Column("scale", _("Scale")),
        Column("model", _("Model")),
        Column("horizon_months", _("Months"), "integer"),
        Column("exposure", _("Exposure"), "money"),
        Column("expected_loss", _("Expected loss"), "money"),
        Column("level", _("Confidence"), "percent"),
        Column("loss_quantile", _("Loss quantile"), "money"),
        Column("expected_shortfall", _("Expected shortfall"), "money"),
    ]
    return CreditPage(scales, Table(columns, losses), credit_backtests(brief))


def _heat_map(matrix: Record) -> HeatMap:
    size, cells = len(matrix["ratings"]), matrix["probabilities"]
    shaded = [(p, max(1 + math.log10(p) / _DECADES, 0) ** 2 if p > 0 else 0.0) for p in cells]
    rows = [
        (rating, shaded[row * size : (row + 1) * size])
        for row, rating in enumerate(matrix["ratings"][:-1])
    ]
    return HeatMap(matrix, rows)


def _default_chart(_: Language, reference: Record, history: Sequence[Record]) -> Markup:
    ratings = reference["ratings"][:-1]
    compared = (reference["model"], reference["horizon_months"]) == ("historical", 12)
    description = _("Default rates over time on the scale {scale}", scale=reference["scale"])
    with charts.drawing(description, ratings_height(len(ratings))) as chart:
        panels = rating_panels(chart, ratings)
        for place, axes in enumerate(panels):
            axes.update_datalim([(history[0]["date"].toordinal(), 0)])
            if compared:
                level = reference["default_rates"][place]
                axes.axhline(level, color=charts.MUTED, linestyle="--", label="historical")
            rates = [{"date": m["date"], "rate": m["default_rates"][place]} for m in history]
            charts.lines_over_time(axes, _, {"point_in_time": rates}, "rate", 0.01, 2)
        legend_below(panels)
    return chart.svg
