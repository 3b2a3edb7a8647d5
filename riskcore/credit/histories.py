"""One-year transition matrices from a rating history, by the cohort and the duration method.

Observation ends at the history's last event, so a file that stops in 2005 says nothing of later
years. A withdrawal ends a borrower's observation until its next rating. Default absorbs: what
follows it is ignored.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import expm
from scipy.special import betaincinv

from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.scales import place
from riskcore.errors import NotComputable
from riskcore.numeric import DateArray, FloatArray, IntArray
from riskcore.reason import Reason

_YEAR = 365.25
_DRAWS = 400


@dataclass(frozen=True, eq=False)
class Spells:
    """Each stretch of time, in days, for which a borrower held one rating."""

    ratings: tuple[str, ...]
    borrower: IntArray
    state: IntArray
    """A position in `ratings`, or −1 when not rated."""
    start: IntArray
    end: IntArray
    """The day of the next event. The last spell of a borrower outlasts the history."""

    @property
    def last_day(self) -> int:
        return int(self.start.max())


@dataclass(frozen=True, eq=False)
class Estimate:
    """A matrix with the limits of each cell's interval."""

    matrix: Matrix
    lower: FloatArray
    upper: FloatArray
    moves: FloatArray
    """The moves counted behind each cell."""
    exposure: FloatArray
    """Borrower-years observed in each rating."""


def spells_of(
    ratings: tuple[str, ...], borrowers: IntArray, dates: DateArray, labels: Sequence[str]
) -> Spells:
    """From events in any order, one per borrower and date. A label off the scale is not rated."""
    places = {label: place(label, ratings) for label in set(labels)}
    states = np.array([-1 if places[label] is None else places[label] for label in labels])
    order = np.lexsort((dates, borrowers))
    borrowers, days, states = borrowers[order], dates[order].astype(np.int64), states[order]
    first = borrowers.searchsorted(borrowers)
    defaulted = states == len(ratings) - 1
    before = np.cumsum(defaulted) - defaulted
    alive = before == before[first]
    borrowers, days, states = borrowers[alive], days[alive], states[alive]
    followed = np.append(borrowers[1:] == borrowers[:-1], False)
    return Spells(
        ratings, borrowers, states, days, np.where(followed, np.roll(days, -1), days.max() + 1)
    )


def moves_between(spells: Spells, start: int, end: int) -> FloatArray:
    """Counts of the borrowers rated on both days, by rating before default and by last rating."""

    def states_on(day: int) -> IntArray:
        day = min(day, spells.last_day)
        held = (spells.start <= day) & (day < spells.end)
        states = np.full(spells.borrower.max() + 1, -1)
        states[spells.borrower[held]] = spells.state[held]
        return states

    before, after = states_on(start), states_on(end)
    both = (before >= 0) & (after >= 0)
    moves = np.zeros((len(spells.ratings), len(spells.ratings)))
    np.add.at(moves, (before[both], after[both]), 1)
    return moves[:-1]


def cohort(spells: Spells, confidence: float) -> Estimate:
    """p_ij = N_ij / N_i over whole years counted back from the end; Clopper–Pearson intervals."""
    days = [spells.last_day - int(year * _YEAR) for year in range(_whole_years(spells) + 1)]
    moves = np.sum([moves_between(spells, start, end) for end, start in pairwise(days)], axis=0)
    others, tail = moves.sum(axis=1, keepdims=True) - moves, (1 - confidence) / 2
    lower = np.where(moves > 0, betaincinv(np.maximum(moves, 1), others + 1, tail), 0.0)
    upper = np.where(others > 0, betaincinv(moves + 1, np.maximum(others, 1), 1 - tail), 1.0)
    matrix = normalise(spells.ratings, 12, moves, counts=True)
    return Estimate(matrix, lower, upper, moves, moves.sum(axis=1))


def duration(spells: Spells, confidence: float, seed: int) -> Estimate:
    """P = exp(Q), with q_ij = N_ij / the years spent in rating i (Lando and Skødeberg, 2002).

    The intervals are percentiles of exp(Q) over gamma draws of each N_ij. A move that was never
    seen gets at least the exact upper limit for a Poisson count of zero.
    """
    _whole_years(spells)
    count, tail = len(spells.ratings), (1 - confidence) / 2
    rated = spells.state >= 0
    years = (np.minimum(spells.end, spells.last_day) - spells.start) / _YEAR
    exposure = np.bincount(spells.state[rated], years[rated], count)[:-1].astype(np.float64)
    following = np.roll(spells.state, -1)
    moved = rated & (spells.end <= spells.last_day) & (following >= 0) & (following != spells.state)
    moves = np.zeros((count - 1, count))
    np.add.at(moves, (spells.state[moved], following[moved]), 1)
    seen = (exposure > 0)[:, None]
    per_year = 1 / np.where(seen, exposure[:, None], 1)

    def one_year(counts: FloatArray) -> FloatArray:
        rates = np.zeros((*counts.shape[:-2], count, count))
        rates[..., :-1, :] = counts * per_year
        rates -= np.eye(count) * rates.sum(axis=-1, keepdims=True)
        return np.asarray(np.clip(expm(rates)[..., :-1, :], 0, 1))

    found = one_year(moves)
    draws = one_year(np.random.default_rng(seed).gamma(moves, size=(_DRAWS, *moves.shape)))
    lower, upper = np.quantile(draws, [tail, 1 - tail], axis=0)
    unseen = 1 - tail**per_year
    upper = np.maximum(upper, np.where(moves == 0, unseen, 0))
    lower = np.minimum(lower, np.where(np.eye(*moves.shape), 1 - unseen, 1))
    matrix = normalise(spells.ratings, 12, found * seen, counts=False)
    return Estimate(
        replace(matrix, std_errors=draws.std(axis=0, ddof=1)),
        np.where(seen, np.minimum(lower, matrix.probabilities), 0.0),
        np.where(seen, np.maximum(upper, matrix.probabilities), 1.0),
        moves,
        exposure,
    )


def _whole_years(spells: Spells) -> int:
    days = spells.last_day - int(spells.start.min())
    if days < int(_YEAR):
        raise NotComputable(
            Reason(
                "short_rating_history",
                "the rating history spans {days} days, and a year is needed",
                days=days,
            )
        )
    return int((days + 0.75) / _YEAR)
