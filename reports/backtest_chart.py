"""A book's P&L against its VaR, beside the history of its zone."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from db.bulk import Record
from reports import charts
from reports.charts import BLUE, INK, MUTED, RED, Values, positions, values
from reports.language import Language
from reports.verdicts import WINDOW

_SPLIT = 0.7


def backtest_chart(
    _: Language,
    book: str,
    days: Sequence[Record],
    lights: Sequence[Record],
    copom_days: Collection[date],
    exposed: Sequence[Record] = (),
) -> Markup:
    description = _("P&L against VaR, and the history of the zone, of {book}", book=book)
    with charts.drawing(description, 3.1) as chart:
        axes = chart.panel(0, _SPLIT, below=0.42)
        _pnl(axes, _, days)
        _marks(axes, _, [row["date"] for row in days if row["date"] in copom_days], exposed, days)
        charts.legend(axes, columns=3)
        if lights:
            _zones(chart.panel(_SPLIT, 1, below=0.42), _, lights)
    return chart.svg


def _pnl(axes: Axes, _: Language, days: Sequence[Record]) -> None:
    x = positions([row["date"] for row in days])
    pnl, actual, var = (values(days, name) for name in ("hypothetical", "actual", "var"))
    stems = np.column_stack([np.zeros_like(pnl), pnl, np.full_like(pnl, np.nan)]).ravel()
    width = min(max(250 / len(days), 0.4), 4)
    style: dict[str, Any] = {"color": "#8fa3b5", "linewidth": width, "solid_capstyle": "butt"}
    axes.plot(x.repeat(3), stems, label=_("Hypothetical P&L"), **style)
    marker = "_" if len(days) < 25 else ""
    axes.plot(x, -var, color=BLUE, marker=marker, label=_("1-day 99% VaR, as a loss"))

    def mark(chosen: Values, y: Values, label: str, **look: Any) -> None:
        if chosen.any():
            axes.plot(x[chosen > 0], y[chosen > 0], linestyle="", label=label, **look)

    failed = values(days, "var_failed")
    mark(values(days, "on_hypothetical") - failed, pnl, _("Exception"), marker="v", color=RED)
    ring = {"marker": "o", "markersize": 9, "fillstyle": "none", "color": RED}
    mark(values(days, "on_actual") - failed, actual, _("Exception on actual P&L"), **ring)
    mark(failed, np.zeros_like(x), _("VaR failed"), marker="x", color=RED)

    largest = max(map(abs, axes.get_ylim()))
    units = {1e9: _("R$ billion"), 1e6: _("R$ million"), 1e3: _("R$ thousand")}
    unit = next((unit for unit in units if largest >= 2 * unit), 1.0)
    axes.set_title(_("P&L against VaR, {unit}", unit=units.get(unit, "R$")))
    axes.margins(y=0.1)
    charts.number_axis(axes, _, unit, 6)
    charts.time_axis(axes, _, days[0]["date"], days[-1]["date"])


def _marks(
    axes: Axes,
    _: Language,
    meetings: Sequence[date],
    exposed: Sequence[Record],
    days: Sequence[Record],
) -> None:
    """Copom days along the top edge, and periods of risk exposure along the bottom."""
    edge: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "scaley": False}
    if meetings:
        axes.plot(
            positions(meetings).repeat(3),
            np.tile([0, 1, np.nan], len(meetings)),
            color=MUTED,
            linestyle=":",
            linewidth=0.7 if len(meetings) < 40 else 0,
            marker="D",
            markersize=3.5,
            markevery=(1, 3),
            clip_on=False,
            zorder=1,
            label=_("Day after a Copom decision"),
            **edge,
        )
    ends = {row["var_date"]: row["date"].toordinal() for row in days}
    strip: list[float] = []
    for span in exposed:
        if inside := [x for on, x in ends.items() if span["first_date"] <= on <= span["last_date"]]:
            strip += [inside[0] - 0.5, inside[-1] + 0.5, np.nan]
    if strip:
        look: dict[str, Any] = {"linewidth": 3, "solid_capstyle": "butt", "color": "#d9a05b"}
        axes.plot(strip, [0.012] * len(strip), label=_("Risk exposure"), **look, **edge)


def _zones(axes: Axes, _: Language, lights: Sequence[Record]) -> None:
    x = positions([row["date"] for row in lights])
    counts, yellow, red = (values(lights, n) for n in ("exceptions", "yellow_from", "red_from"))
    short = values(lights, "observations") < WINDOW
    top = max(counts.max() + 1, red.max() + 5)
    # Each day's bands run to the next day, and the last day's a little beyond.
    edges = np.append(x, x[-1] + 1)

    def band(low: Values, high: Values, colour: str, label: str = "") -> None:
        low, high = np.append(low, low[-1]) - 0.5, np.append(high, high[-1]) - 0.5
        turns = np.flatnonzero((np.diff(low) != 0) | (np.diff(high) != 0)) + 1
        kept = [0, *turns, len(x)]
        look: dict[str, Any] = {"step": "post", "color": colour, "linewidth": 0, "label": label}
        axes.fill_between(edges[kept], low[kept], high[kept], **look)

    zero = np.zeros_like(x)
    if short.any():
        band(zero, yellow * short, "#e4e8ec", _.word("short"))
        charts.legend(axes)
    band(zero, yellow * ~short, "#dff0e4")
    band(yellow, red, "#fdf1c7")
    band(red, zero + top + 1, "#f9dedc")
    marker = "." if len(x) < 25 else ""
    axes.plot(x, counts, drawstyle="steps-post", color=INK, marker=marker)
    names = ("" if short[-1] else _.word("green"), _.word("yellow"), _.word("red"))
    limits = (0, yellow[-1], red[-1], top + 0.5)
    place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "rotation": 90}
    for name, (low, high) in zip(names, pairwise(limits), strict=True):
        axes.text(1.01, (low + high - 1) / 2, name, va="center", color=MUTED, size=7.5, **place)
    axes.set_ylim(-0.5, top)
    axes.grid(False)
    axes.set_title(_("Exceptions in the last 250 days"))
    charts.number_axis(axes, _, most=4)
    charts.time_axis(axes, _, lights[0]["date"], lights[-1]["date"], 3)
