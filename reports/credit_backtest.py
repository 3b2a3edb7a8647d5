"""Forecast default rates against their outcomes, and the credit models' scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from db.bulk import Record
from db.queries import credit as stored
from reports import charts
from reports.brief import Brief
from reports.charts import BLUE, INK, RED, positions, values
from reports.credit_charts import MODELS, legend_below, rating_panels, ratings_height
from reports.language import Language
from reports.table import Column, Table, grouped
from reports.workbook import Sheet

_CHARTED_YEARS = 20
_SIGNIFICANCE = 0.05
_MARKS = {"yellow": ("^", "#a06a00"), "red": ("s", RED)}


@dataclass(frozen=True)
class ScaleBacktest:
    name: str
    model: str
    """The one that is charted."""
    chart: Markup
    last_end: date
    last_period: Table
    scores: Table
    is_counted: bool
    """Whether every realised rate came with its number of borrowers."""
    has_undated_matrix: bool
    """Whether its forecasts may rest on a matrix that was estimated from these very periods."""


@dataclass(frozen=True)
class CreditBacktests:
    """The periods that had ended before the report's last date."""

    scales: list[ScaleBacktest]
    sheets: list[Sheet]
    """For the workbook; none without a backtest."""


def credit_backtests(brief: Brief) -> CreditBacktests:
    _, connection = brief.language, brief.connection
    # A report on a quarter or a year includes the period that ends with it, once that is stored.
    day = brief.day if brief.first == brief.last else brief.last + timedelta(1)
    rows = stored.backtests_before(connection, day, _CHARTED_YEARS)
    scores = sorted(
        map(_score_line, stored.latest_scores(connection, day)),
        key=lambda row: (row["scale"], row["move"], MODELS.index(row["model"])),
    )
    undated = {name for name, as_of, *_cell in stored.matrix_cells(connection) if as_of == date.min}
    scales = []
    for name, tested in grouped(rows, "scale").items():
        by_model = grouped(tested, "model")
        model = "point_in_time" if "point_in_time" in by_model else "historical"
        last = [row for row in tested if row["date"] == tested[-1]["date"]]
        scales.append(
            ScaleBacktest(
                name=name,
                model=model,
                chart=_chart(_, name, by_model[model]),
                last_end=last[0]["date"],
                last_period=_last_period(_, last),
                scores=Table(_score_columns(_), grouped(scores, "scale")[name]),
                is_counted=all(row["counted"] for row in tested),
                has_undated_matrix=name in undated,
            )
        )
    lead = [Column("scale", _("Scale")), Column("date", _("Period's end"), "date")]
    periods = {_("Forecast and realised default rates"): Table([*lead, *_period_columns(_)], rows)}
    scored = {_("Scores of all ratings together"): Table([*lead, *_score_columns(_)], scores)}
    sheets = [Sheet(_("Credit backtest"), periods), Sheet(_("Credit scores"), scored)]
    return CreditBacktests(scales, sheets if scales else [])


def _last_period(_: Language, rows: Sequence[Record]) -> Table:
    """A line for each rating, with each model's forecast and zone."""
    lines: dict[str, Record] = {}
    for row in rows:
        line = lines.setdefault(row["rating"], dict(row))
        line |= {row["model"]: row["forecast"], f"{row['model']} zone": row["zone"]}
    columns = [
        Column("rating", _("Rating")),
        Column("obligors", _("Borrowers"), "integer"),
        Column("realised", _("Realised"), "rate"),
    ]
    for model in MODELS:
        columns += [Column(model, model, "rate"), Column(f"{model} zone", "", "signal")]
    shown = [line if line["counted"] else {**line, "obligors": None} for line in lines.values()]
    return Table(columns, shown).without_empty_columns()


def _score_line(row: Record) -> Record:
    verdict = None
    if row["bias_p_value"] is not None:
        direction = "bias low" if row["bias"] > 0 else "bias high"
        verdict = direction if row["bias_p_value"] <= _SIGNIFICANCE else "bias none"
    return {**row, "move": f"move {row['move']}", "verdict": verdict}


def _score_columns(_: Language) -> list[Column]:
    return [
        Column("move", _("Move"), "word"),
        Column("model", _("Model")),
        Column("periods", _("Periods"), "integer"),
        Column("rmse", _("Error"), "rate"),
        Column("historical_rmse", _("Error of the historical matrix"), "rate"),
        Column("last_rate_rmse", _("Error of the last rate"), "rate"),
        Column("brier", _("Brier score"), "score"),
        Column("historical_brier", _("Brier of the historical matrix"), "score"),
        Column("last_rate_brier", _("Brier of the last rate"), "score"),
        Column("bias_p_value", _("Bias, p-value"), "p_value"),
        Column("verdict", _("Verdict on bias"), "word"),
    ]


def _period_columns(_: Language) -> list[Column]:
    return [
        Column("horizon_months", _("Months"), "integer"),
        Column("model", _("Model")),
        Column("rating", _("Rating")),
        Column("obligors", _("Borrowers"), "integer"),
        Column("counted", _("Counted"), "flag"),
        Column("forecast", _("Forecast"), "rate"),
        Column("lower", _("Lower limit"), "rate"),
        Column("upper", _("Upper limit"), "rate"),
        Column("realised", _("Realised"), "rate"),
        Column("p_value", _("p-value"), "p_value"),
        Column("zone", _("Zone"), "signal"),
    ]


def _chart(_: Language, scale: str, rows: Sequence[Record]) -> Markup:
    by_rating = grouped(sorted(rows, key=lambda row: row["rating_order"]), "rating")
    first = min(row["forecast_date"] for row in rows)
    description = _("Forecast and realised default rates on the scale {scale}", scale=scale)
    with charts.drawing(description, ratings_height(len(by_rating))) as chart:
        panels = rating_panels(chart, list(by_rating))
        for axes, periods in zip(panels, by_rating.values(), strict=True):
            _panel(axes, _, sorted(periods, key=lambda row: row["date"]))
            charts.time_axis(axes, _, first, rows[-1]["date"], 3)
            charts.number_axis(axes, _, 0.01, 4)
        legend_below(panels)
    return chart.svg


def _panel(axes: Axes, _: Language, rows: Sequence[Record]) -> None:
    """Each forecast and its interval span their period. The outcome stands in the middle."""
    ends = positions([row["date"] for row in rows])
    starts = np.maximum(positions([row["forecast_date"] for row in rows]), np.append(0, ends[:-1]))
    spans = np.column_stack([starts, ends, ends]).ravel()

    def across(name: str) -> charts.Values:
        return np.outer(values(rows, name), [1, 1, np.nan]).ravel()

    if any(row["zone"] for row in rows):
        lower, upper = across("lower"), across("upper")
        axes.fill_between(spans, lower, upper, color="#d5e2ee", linewidth=0, label=_("Interval"))
    axes.plot(spans, across("forecast"), color=BLUE, label=_("Forecast"))
    middles, realised = (starts + ends) / 2, values(rows, "realised")
    axes.plot(middles, realised, ".", color=INK, clip_on=False, label=_("Realised"))
    for zone, (marker, colour) in _MARKS.items():
        chosen = np.array([row["zone"] == zone for row in rows])
        x, y = middles[chosen], realised[chosen]
        axes.plot(x, y, marker, color=colour, markersize=5, label=_.word(zone))
    axes.set_ylim(bottom=0)
