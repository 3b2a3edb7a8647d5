"""The outcomes of each rating scale: those that were loaded, and those of its rating history."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np

from db.queries import credit as stored
from riskcore.credit.histories import Spells, moves_between
from riskcore.credit.outcomes import Outcome, YearlyMatrix, calendar_years, matrix_outcomes
from riskcore.credit.scales import is_not_rated
from riskcore.market.periods import Period
from riskcore.pipeline.engine.step import Context

OUTCOME_INPUTS = frozenset({"realised_default", "realised_transition"})

_EPOCH = date(1970, 1, 1)


@dataclass
class LoadedOutcomes:
    """Of one scale, oldest first."""

    defaults: list[Outcome] = field(default_factory=list)
    matrices: list[YearlyMatrix] = field(default_factory=list)

    def before(self, day: date) -> "LoadedOutcomes":
        """A period counts from the day after its end."""
        return LoadedOutcomes(
            [outcome for outcome in self.defaults if outcome.period.end < day],
            [matrix for matrix in self.matrices if matrix.period.end < day],
        )

    @property
    def ends(self) -> set[date]:
        return {o.period.end for o in self.defaults} | {m.period.end for m in self.matrices}


def loaded_outcomes(context: Context, day: date) -> dict[str, LoadedOutcomes]:
    """By scale, those known on `day`."""
    every = context.memo("credit outcomes", lambda: _read(context))
    known = {name: outcomes.before(day) for name, outcomes in every.items()}
    return {name: outcomes for name, outcomes in known.items() if outcomes.ends}


def all_outcomes(
    loaded: LoadedOutcomes, spells: Spells | None, observed_until: date | None = None
) -> list[Outcome]:
    """Oldest first. Loaded default rates count before a yearly matrix's, and both before a history.

    A rating history gives the calendar years that it covers: up to its last event, or else to
    `observed_until`.
    """
    found = {
        (outcome.period, outcome.move): outcome
        for matrix in loaded.matrices
        for outcome in matrix_outcomes(matrix)
    }
    found |= {(outcome.period, outcome.move): outcome for outcome in loaded.defaults}
    if spells:
        first, last = (_EPOCH + timedelta(int(n)) for n in (spells.start.min(), spells.last_day))
        for year in calendar_years(first, observed_until or last):
            if year.end not in loaded.ends:
                eve, end = (year.start - _EPOCH).days - 1, (year.end - _EPOCH).days
                moves = moves_between(spells, eve, end)
                matrix = YearlyMatrix(year, spells.ratings, moves, [True] * len(moves))
                for outcome in matrix_outcomes(matrix):
                    found[year, outcome.move] = outcome
    return [found[key] for key in sorted(found)]


def _read(context: Context) -> dict[str, LoadedOutcomes]:
    found: dict[str, LoadedOutcomes] = defaultdict(LoadedOutcomes)
    periods: dict[tuple[str, Period], list[tuple[Any, ...]]] = defaultdict(list)
    for name, end, months, *row in stored.realised_defaults(context.connection):
        periods[name, Period(end, months)].append(tuple(row))
    for (name, period), rows in periods.items():
        rates = {rating: rate for rating, rate, _ in rows}
        obligors = {rating: count for rating, _, count in rows if count}
        found[name].defaults.append(Outcome(period, "default", rates, obligors))
    years: dict[tuple[str, Period], list[tuple[Any, ...]]] = defaultdict(list)
    for name, end, *cell in stored.realised_transitions(context.connection):
        years[name, Period(end, 12)].append(tuple(cell))
    for (name, period), cells in years.items():
        found[name].matrices.append(_yearly_matrix(period, cells))
    return dict(found)


def _yearly_matrix(period: Period, cells: Sequence[tuple[Any, ...]]) -> YearlyMatrix:
    ratings = tuple(dict.fromkeys(end for _, end, _, _ in cells if not is_not_rated(end)))
    obligors = {start: count for start, _, _, count in cells}
    values = {(start, end): share * (count or 1) for start, end, share, count in cells}
    rows = [[values.get((start, end), 0.0) for end in ratings] for start in ratings[:-1]]
    counted = [bool(obligors.get(start)) for start in ratings[:-1]]
    return YearlyMatrix(period, ratings, np.reshape(rows, (len(rows), len(ratings))), counted)
