"""Charts as inline SVG, drawn by Matplotlib, with their text kept as text."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import cycle
from typing import Any

import matplotlib.style
import matplotlib.transforms
import numpy as np
import numpy.typing as npt
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from db.bulk import Record
from reports.language import Language

Values = npt.NDArray[np.float64]

INK, MUTED, BLUE, RED = "#1c2530", "#66727f", "#1f4e79", "#b3261e"
WIDTH = 11.0
"""Inches across the whole page."""

# Each line differs from the others in its dashes as well as in its colour.
_LINES = (
    (BLUE, "-"),
    ("#c2660a", "--"),
    ("#2a7f62", "-."),
    ("#8a4f9e", ":"),
    (MUTED, (0, (5, 1, 1, 1, 1, 1))),
)
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "axes.edgecolor": "#aab3bc",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 9,
    "axes.xmargin": 0.01,
    "grid.color": "#e6eaee",
    "xtick.color": "#aab3bc",
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "ytick.left": False,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0,
}
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.6, 0.15, 0.32, 0.28


@dataclass
class Chart:
    """A figure whose `svg` is set once its `drawing` block ends."""

    figure: Figure
    svg: Markup = field(default_factory=Markup)

    def panel(self, left: float, right: float, below: float = 0.0, above: float = 0.0) -> Axes:
        """Axes between two shares of the width, leaving inches free below and above."""
        width, height = self.figure.get_size_inches()
        start, bottom = left + _LEFT / width, (below + _BOTTOM) / height
        top = 1 - (above + _TOP) / height
        return self.figure.add_axes((start, bottom, right - _RIGHT / width - start, top - bottom))


@contextmanager
def drawing(description: str, height: float, width: float = WIDTH) -> Iterator[Chart]:
    """`description` is read out in place of the picture, and keeps its ids apart from others'."""
    with matplotlib.style.context(["default", {**_STYLE, "svg.hashsalt": description}]):
        chart = Chart(Figure((width, height)))
        yield chart
        text = io.StringIO()
        chart.figure.savefig(text, format="svg", transparent=True)
    body = text.getvalue().partition("</metadata>")[2]
    body = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", body)
    body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), body)
    opening = Markup('<svg role="img" aria-label="{}" viewBox="0 0 {} {}">')
    chart.svg = opening.format(description, round(72 * width), round(72 * height)) + Markup(body)


def values(rows: Sequence[Record], name: str) -> Values:
    """A field as numbers, with NaN where it is null so that a line breaks there."""
    return np.array([row[name] for row in rows], dtype=np.float64)


def positions(days: Sequence[date]) -> Values:
    return np.array([day.toordinal() for day in days], dtype=np.float64)


def time_axis(axes: Axes, _: Language, first: date, last: date, most: int = 7) -> None:
    """At most `most` marks: on days, months or years, as the span asks."""
    span = max((last - first).days, 1)
    axes.set_xlim(first.toordinal() - 0.012 * span - 0.5, last.toordinal() + 0.012 * span + 0.5)
    days = [first + timedelta(offset) for offset in range((last - first).days + 1)]
    if span < 120:
        marks = days[:: span // most + 1]
        labels = [f"{day.day} {_.months[day.month - 1]}" for day in marks]
    else:
        step = next(n for n in (1, 2, 3, 6, 12, 24, 60, 120, 600) if span / 30.4 / n <= most)
        marks = [d for d in days if d.day == 1 and (12 * d.year + d.month - 1) % step == 0]
        labels = [f"{_.months[d.month - 1] if step < 12 else ''} {d.year}".strip() for d in marks]
    axes.set_xticks(positions(marks), labels)


def number_axis(axes: Axes, _: Language, unit: float = 1.0, most: int = 5) -> None:
    """Mark the vertical axis in multiples of `unit`. Call it after drawing."""
    low, high = axes.get_ylim()
    marks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    shown = [float(mark) for mark in marks if low <= mark <= high]
    decimals = max(-math.floor(math.log10((marks[1] - marks[0]) / unit) + 1e-6), 0)
    axes.set_yticks(shown, [_.number(mark / unit, decimals) for mark in shown])


def legend(axes: Axes, columns: int = 8, drop: float = 22) -> None:
    """Below the axes, by `drop` points."""
    under = matplotlib.transforms.offset_copy(
        axes.transAxes, axes.get_figure(root=True), 0, -drop, "points"
    )
    axes.legend(loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=under, ncols=columns)


def line_styles() -> Iterator[dict[str, Any]]:
    return ({"color": colour, "linestyle": dashes} for colour, dashes in cycle(_LINES))


def lines_over_time(
    axes: Axes,
    _: Language,
    series: Mapping[str, Sequence[Record]],
    name: str,
    unit: float = 1.0,
    marks: int = 5,
) -> None:
    """The field `name` of each series against its `date`. A short series shows its points."""
    for (label, rows), style in zip(series.items(), line_styles(), strict=False):
        days = positions([row["date"] for row in rows])
        marker = "." if len(rows) < 25 else ""
        axes.plot(days, values(rows, name), label=label, marker=marker, **style)
    every = [row["date"] for rows in series.values() for row in rows]
    time_axis(axes, _, min(every), max(every), marks)
    number_axis(axes, _, unit, 4)
