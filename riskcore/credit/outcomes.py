"""What happened to the borrowers of each rating over a period that has ended."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.scales import place
from riskcore.credit.settings import CreditSettings
from riskcore.errors import NotComputable
from riskcore.market.periods import Period
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

Move = Literal["default", "downgrade", "upgrade"]
MOVES: tuple[Move, ...] = ("default", "downgrade", "upgrade")


@dataclass(frozen=True, eq=False)
class Outcome:
    """The share of each rating's borrowers that made one kind of move in a period."""

    period: Period
    move: Move
    rates: Mapping[str, float]
    """By the rating held at the start."""
    obligors: Mapping[str, int]
    """The borrowers behind a rate, where they are known."""

    def on_scale(
        self, ratings: tuple[str, ...], settings: CreditSettings
    ) -> tuple[FloatArray, FloatArray]:
        """The rate and the borrowers of each rating before default; both 0 where it has none."""
        rates, obligors = np.zeros((2, len(ratings) - 1))
        for label, rate in self.rates.items():
            if (row := place(label, ratings)) is not None and row < len(rates):
                rates[row] = rate
                obligors[row] = self.obligors.get(label, settings.assumed_obligors)
        return rates, obligors


@dataclass(frozen=True, eq=False)
class YearlyMatrix:
    """The moves of one year, from each rating before default, without the not-rated column."""

    period: Period
    ratings: tuple[str, ...]
    cells: FloatArray
    """A row of zeros was not observed."""
    counted: list[bool]
    """For each row, whether it holds numbers of borrowers. Otherwise it holds shares."""


def move_rates(probabilities: FloatArray, move: Move) -> FloatArray:
    """By first rating, from matrices in the last two axes. A default is no downgrade."""
    if move == "default":
        return probabilities[..., -1]
    survivors = probabilities[..., :-1]
    cells = np.triu(survivors, 1) if move == "downgrade" else np.tril(survivors, -1)
    return np.asarray(np.minimum(cells.sum(axis=-1), 1))


def matrix_outcomes(matrix: YearlyMatrix) -> list[Outcome]:
    """The outcome of every kind of move; none if no rating was observed."""
    ratings, totals = matrix.ratings, matrix.cells.sum(axis=1)
    seen = np.flatnonzero(totals > 0).tolist()
    shares = matrix.cells / np.where(totals > 0, totals, 1)[:, None]
    obligors = {ratings[row]: max(round(totals[row]), 1) for row in seen if matrix.counted[row]}
    outcomes = []
    for move in MOVES:
        rates = move_rates(shares, move)
        by_rating = {ratings[row]: rates[row] for row in seen}
        outcomes.append(Outcome(matrix.period, move, by_rating, obligors))
    return outcomes if seen else []


def pooled_matrix(matrices: Sequence[YearlyMatrix], assumed_obligors: int) -> Matrix:
    """The yearly matrices added up, borrower by borrower."""
    ratings = matrices[-1].ratings
    if any(matrix.ratings != ratings for matrix in matrices):
        raise NotComputable(
            Reason("yearly_ratings_differ", "its yearly matrices do not all have the same ratings")
        )
    cells = [m.cells * np.where(m.counted, 1, assumed_obligors)[:, None] for m in matrices]
    counted = all(np.all(m.counted | (m.cells.sum(axis=1) == 0)) for m in matrices)
    return normalise(ratings, 12, np.sum(cells, axis=0), counts=counted)


def calendar_years(first: date, last: date) -> list[Period]:
    """The years whose eve and whose end both lie from `first` to `last`."""
    years = range(first.year + 1, (last + timedelta(1)).year)
    return [Period(date(year, 12, 31), 12) for year in years]


def without_overlap(periods: Iterable[Period]) -> list[Period]:
    """The latest period, and back from it each that ends before the next begins. Oldest first."""
    kept: list[Period] = []
    for period in sorted(periods, reverse=True):
        if not kept or period.precedes(kept[-1]):
            kept.append(period)
    return kept[::-1]
