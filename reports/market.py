"""The curve with the models' fit, option volatility and the history of the parameters."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from markupsafe import Markup
from matplotlib.axes import Axes

from db.bulk import Record
from db.queries import report_market as stored
from reports import charts
from reports.brief import Brief
from reports.charts import INK, MUTED, values
from reports.language import Language
from reports.table import Column, Table, grouped

HISTORY = timedelta(2 * 365)
_MONTH = 21
_YEAR = 252
_PERCENT, _BASIS_POINT = 0.01, 0.0001
_ROW_HEIGHT = 1.75
_LOOKS = ((INK, "-", "o"), (charts.BLUE, "--", ""), (MUTED, ":", ""))
"""Colour, dashes and marker of today, the day before and the month before."""


@dataclass(frozen=True)
class MarketPage:
    curve: Markup | None
    real_curve: Markup | None
    fits: Table
    volatility: Markup | None
    volatilities: Table
    parameters: Markup | None


def market_page(brief: Brief) -> MarketPage:
    _, connection, day = brief.language, brief.connection, brief.day
    days = dict.fromkeys([day, *brief.dates_run[-2:-1], *brief.dates_run[-_MONTH - 1 : -_MONTH]])
    curves = {on: stored.on(connection, "curve", on, "business_days") for on in days}
    real = {on: stored.on(connection, "real_curve", on, "business_days") for on in days}
    errors = stored.on(connection, "model_error", day, "model, business_days")
    rates = grouped((row for row in errors if row["kind"] != "option"), "model")
    fits = stored.between(connection, "model_fit", day - HISTORY, day, "model, date")
    volatility = stored.between(connection, "option_vol", day - HISTORY, day, "date, business_days")
    return MarketPage(
        _curve_chart(_, curves, rates) if curves[day] else None,
        _real_curve_chart(_, real) if real[day] else None,
        _fits(_, [row for row in fits if row["date"] == day], rates, errors),
        _volatility_chart(_, volatility) if volatility else None,
        Table(
            [
                Column("date", _("Date"), "date"),
                Column("business_days", _("Business days"), "integer"),
                Column("atm_vol", _("Volatility"), "rate"),
            ],
            [row for row in volatility if row["date"] == volatility[-1]["date"]],
        ),
        _parameter_chart(_, grouped(fits, "model")) if fits else None,
    )


def _curve_chart(
    _: Language, curves: Mapping[date, Sequence[Record]], fitted: Mapping[str, Sequence[Record]]
) -> Markup:
    with charts.drawing(_("The DI curve and the models' fit"), 3.1) as chart:
        axes = chart.panel(0, 0.5 if fitted else 1, below=0.45)
        quoted = {
            day: [row for row in rows if not row["extrapolated"]] or rows
            for day, rows in curves.items()
        }
        _draw_curves(axes, _, quoted, "rate")
        _by_maturity(axes, _, _("DI curve, % a year"))
        if fitted:
            axes = chart.panel(0.5, 1, below=0.45)
            rows = max(fitted.values(), key=len)
            years, market = values(rows, "business_days") / _YEAR, values(rows, "market")
            axes.plot(years, market, "o", color=INK, markersize=4, zorder=3, label=_("Market"))
            for (model, rows), style in zip(fitted.items(), charts.line_styles(), strict=False):
                years = values(rows, "business_days") / _YEAR
                axes.plot(years, values(rows, "fitted"), label=model, **style)
            _by_maturity(axes, _, _("The models against the market, % a year"))
    return chart.svg


def _real_curve_chart(_: Language, curves: Mapping[date, Sequence[Record]]) -> Markup:
    with charts.drawing(_("Real rates and implied inflation"), 3.1) as chart:
        axes = chart.panel(0, 0.5, below=0.45)
        _draw_curves(axes, _, curves, "rate")
        if futures := [row for row in next(iter(curves.values())) if row["dap_rate"] is not None]:
            years, rates = values(futures, "business_days") / _YEAR, values(futures, "dap_rate")
            axes.plot(years, rates, "x", color=charts.BLUE, markersize=4, label="DAP")
        _by_maturity(axes, _, _("Real rate over IPCA, % a year"), columns=4)
        axes = chart.panel(0.5, 1, below=0.45)
        _draw_curves(axes, _, curves, "implied_inflation")
        _by_maturity(axes, _, _("Implied inflation, % a year"))
    return chart.svg


def _draw_curves(
    axes: Axes, _: Language, curves: Mapping[date, Sequence[Record]], column: str
) -> None:
    for (day, rows), (colour, dashes, marker) in zip(curves.items(), _LOOKS, strict=False):
        if rows:
            axes.plot(
                values(rows, "business_days") / _YEAR,
                values(rows, column),
                color=colour,
                linestyle=dashes,
                marker=marker,
                markersize=3,
                label=_.date(day),
            )


def _by_maturity(axes: Axes, _: Language, title: str, columns: int = 3) -> None:
    axes.set_title(title)
    axes.set_xlim(left=0)
    longest = axes.get_xlim()[1]
    years = range(0, int(longest) + 1, 1 if longest < 7 else 2 if longest < 13 else 5)
    names = {0: "0", 1: _("1 year")}
    axes.set_xticks(years, [names.get(n) or _("{count} years", count=n) for n in years])
    charts.number_axis(axes, _, _PERCENT)
    charts.legend(axes, columns=columns)


def _fits(
    _: Language,
    fits: Sequence[Record],
    rates: Mapping[str, Sequence[Record]],
    errors: Sequence[Record],
) -> Table:
    options = {row["model"]: row["fitted"] for row in errors if row["kind"] == "option"}
    rows = []
    for fit in fits:
        known = [row for row in rates[fit["model"]] if row["market"] is not None]
        gaps = [(row["fitted"] - row["market"]) / _BASIS_POINT for row in known]
        widest = max(gaps, key=abs, default=None)
        rows.append({**fit, "gap": widest, "atm_vol": options.get(fit["model"])})
    columns = [
        Column("model", _("Model")),
        Column("source", _("Parameters"), "signal"),
        Column("observations", _("Days"), "integer"),
        Column("log_likelihood", _("Log-likelihood"), "factor"),
        Column("gap", _("Widest gap to the market, bp"), "integer"),
        Column("short_rate_volatility", _("Short-rate volatility"), "rate"),
        Column("atm_vol", _("Option volatility"), "rate"),
    ]
    return Table(columns, rows).without_empty_columns()


def _volatility_chart(_: Language, rows: Sequence[Record]) -> Markup:
    title = _("At-the-money Black volatility of IDI options, % a year")
    series = {
        _("{count} business days", count=tenor): history
        for tenor, history in sorted(grouped(rows, "business_days").items())
    }
    with charts.drawing(title, 2.2, charts.WIDTH * 2 / 3) as chart:
        axes = chart.panel(0, 1, below=0.25)
        charts.lines_over_time(axes, _, series, "atm_vol", _PERCENT)
        axes.set_title(title)
        charts.legend(axes, columns=5)
    return chart.svg


def _parameter_chart(_: Language, fits: Mapping[str, Sequence[Record]]) -> Markup:
    """A row for each model: its factors' mean reversions and volatilities, and the short rate's."""
    panels = {r"kappa_(\d)\1?": _("mean reversion"), r"sigma_(\d)": _("factor volatility")}
    height = _ROW_HEIGHT * len(fits) + 0.25
    with charts.drawing(_("History of the parameters"), height) as chart:
        for place, (model, history) in enumerate(fits.items()):
            above = _ROW_HEIGHT * place
            room = {"above": above, "below": height - above - _ROW_HEIGHT + 0.08}
            rows = [{**row, **row["parameters"]} for row in history]
            for column, (pattern, title) in enumerate(panels.items()):
                axes = chart.panel(column / 3, (column + 1) / 3, **room)
                matches = filter(None, map(re.compile(pattern).fullmatch, rows[-1]))
                series = {
                    _("Factor {number}", number=match[1]): [
                        {"date": row["date"], "value": row.get(match[0])} for row in rows
                    ]
                    for match in sorted(matches, key=lambda match: match[0])
                }
                if series:
                    charts.lines_over_time(axes, _, series, "value", marks=3)
                    if (place, column) == (len(fits) - 1, 0):
                        charts.legend(axes)
                axes.set_title(f"{model}: {title}", fontsize=8.5)
            axes = chart.panel(2 / 3, 1, **room)
            charts.lines_over_time(axes, _, {model: rows}, "short_rate_volatility", _PERCENT, 3)
            axes.set_title(f"{model}: {_('short-rate volatility, %')}", fontsize=8.5)
    return chart.svg
