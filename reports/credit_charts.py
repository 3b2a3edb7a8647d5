"""What the credit charts and tables share: the order of the models, and a panel for each rating."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from reports import charts

MODELS = ("historical", "point_in_time", "through_cycle", "constant_vol", "stochastic_vol")
_PANELS_A_ROW = 4
_ROW_HEIGHT = 1.5


def ratings_height(count: int) -> float:
    """Inches for the `rating_panels` of so many ratings, with a legend."""
    return _ROW_HEIGHT * math.ceil(count / _PANELS_A_ROW) + 0.25


def rating_panels(chart: charts.Chart, ratings: Sequence[str]) -> list[Axes]:
    """A panel for each rating, since their default rates differ by orders of magnitude."""
    panels = []
    for place, rating in enumerate(ratings):
        row, column = divmod(place, _PANELS_A_ROW)
        axes = chart.panel(
            column / _PANELS_A_ROW,
            (column + 1) / _PANELS_A_ROW,
            above=_ROW_HEIGHT * row,
            below=ratings_height(len(ratings)) - _ROW_HEIGHT * (row + 1),
        )
        axes.set_title(rating)
        panels.append(axes)
    return panels


def legend_below(panels: Sequence[Axes]) -> None:
    """Under the first panel of the last row."""
    charts.legend(panels[(len(panels) - 1) // _PANELS_A_ROW * _PANELS_A_ROW])
