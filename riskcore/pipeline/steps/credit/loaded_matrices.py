"""The historical matrices that were loaded, in normal form."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from db.queries import credit as stored
from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.scales import is_not_rated
from riskcore.credit.settings import LONGEST_HORIZON
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.step import Context
from riskcore.reason import Reason

_Cells = Sequence[tuple[Any, ...]]


def matrix_date(context: Context, name: str, day: date) -> date | None:
    """The date of the loaded matrix that applies on `day`."""
    return max(
        (on for scale, on in loaded_cells(context) if scale == name and on <= day), default=None
    )


def loaded_matrices(context: Context, name: str, day: date) -> dict[int, Matrix]:
    """By horizon in months; none if no matrix applies on `day`."""
    as_of = matrix_date(context, name, day)
    return _matrices(loaded_cells(context)[name, as_of]) if as_of else {}


def loaded_cells(context: Context) -> dict[tuple[str, date], dict[float, _Cells]]:
    """By scale and as-of date, then by years."""

    def read() -> dict[tuple[str, date], dict[float, _Cells]]:
        found: dict[tuple[str, date], dict[float, Any]] = defaultdict(lambda: defaultdict(list))
        for name, as_of, years, *cell in stored.matrix_cells(context.connection):
            found[name, as_of][years].append(tuple(cell))
        return found

    return context.memo("credit matrices", read)


def _matrices(by_years: Mapping[float, _Cells]) -> dict[int, Matrix]:
    matrices = {}
    for years, cells in by_years.items():
        months = round(years * 12)
        if 1 <= months <= LONGEST_HORIZON and abs(years * 12 - months) < 0.1:
            ratings = list(dict.fromkeys(cell[1] for cell in cells if not is_not_rated(cell[1])))
            known = {(start.upper(), end): value for start, end, value, _ in cells}
            values = [[known.get((a.upper(), b), 0.0) for b in ratings] for a in ratings[:-1]]
            if not values:
                raise NotComputable(
                    Reason("only_default", "a matrix needs a rating besides default")
                )
            matrices[months] = normalise(ratings, months, np.array(values), cells[0][3] == "count")
    if not matrices:
        raise NotComputable(
            Reason(
                "no_usable_horizon",
                "no matrix has a horizon of 1 to {longest} whole months",
                longest=LONGEST_HORIZON,
            )
        )
    if len({matrix.ratings for matrix in matrices.values()}) > 1:
        raise NotComputable(
            Reason("ratings_differ", "its matrices do not all have the same ratings")
        )
    return matrices
