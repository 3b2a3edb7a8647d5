"""The rating scales in force on a date, each with its historical matrices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from db.queries import credit as stored
from riskcore.credit.histories import Estimate, cohort, duration, spells_of
from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.scales import is_not_rated, order_ratings
from riskcore.credit.settings import LONGEST_HORIZON
from riskcore.errors import NotComputable
from riskcore.numeric import derive_seed
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Skipped
from riskcore.reason import Reason, about

_Cells = Sequence[tuple[Any, ...]]


@dataclass(frozen=True, eq=False)
class Scale:
    name: str
    matrices: Mapping[int, Matrix]
    """By horizon in months."""
    source: str
    calibrated_on: date
    estimates: Mapping[str, Estimate] = field(default_factory=dict)

    @property
    def target(self) -> Matrix:
        """What borrowers are calibrated to: the matrix whose horizon is nearest to a year."""
        return self.matrices[min(sorted(self.matrices), key=lambda months: abs(months - 12))]


def first_curve(context: Context, since: date) -> date:
    """The first date with a curve from `since` on. Monthly work is anchored on it."""
    curves = context.stored.market.curves
    return curves.closes.day(int(curves.closes.dates.searchsorted(np.datetime64(since))))


def scales_on(context: Context, day: date, findings: Findings) -> list[Scale]:
    """A rating history counts as it stood on the month's first trading day."""
    anchor = first_curve(context, day.replace(day=1))
    loaded = context.memo("credit matrices", lambda: _loaded(context))
    histories = context.memo(
        ("rating events", anchor),
        lambda: {
            name: events for name, *events in stored.rating_events(context.connection, anchor)
        },
    )
    dated = {name: as_of for name, as_of in sorted(loaded) if as_of <= day}
    if not dated and not histories:
        raise Skipped(
            Reason("no_scale", "no transition matrix or rating history is loaded for the date")
        )

    def build(name: str) -> tuple[Scale | None, Findings]:
        own = Findings()
        as_of = dated.get(name)
        try:
            matrices = _matrices(loaded[name, as_of]) if as_of else {}
            return _scale(context, name, anchor, as_of, matrices, histories.get(name), own), own
        except NotComputable as error:
            own.add("failed", about(name, error.reason))
            return None, own

    for given in context.settings.credit.scales:
        if given.scale not in dated and given.scale not in histories:
            findings.add(
                "flagged",
                Reason(
                    "scale_not_in_force",
                    "credit.scales names {scale}, which is not in force",
                    scale=given.scale,
                ),
            )
    scales = []
    for name in sorted({*dated, *histories}):
        scale, own = context.memo(("scale", name, anchor, dated.get(name)), partial(build, name))
        findings.extend(own)
        scales += [scale] if scale else []
    return scales


def _loaded(context: Context) -> dict[tuple[str, date], dict[float, _Cells]]:
    found: dict[tuple[str, date], dict[float, Any]] = defaultdict(lambda: defaultdict(list))
    for name, as_of, years, *cell in stored.matrix_cells(context.connection):
        found[name, as_of][years].append(tuple(cell))
    return found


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


def _scale(
    context: Context,
    name: str,
    anchor: date,
    as_of: date | None,
    matrices: Mapping[int, Matrix],
    events: Sequence[Any] | None,
    findings: Findings,
) -> Scale | None:
    settings, estimates = context.settings.credit, {}
    if events:
        borrowers, days, labels = events
        order = next((m.ratings for m in matrices.values()), settings.of_scale(name).ratings)
        try:
            ratings = order_ratings(set(labels), order)
        except NotComputable as error:
            if not matrices:
                raise
            findings.add(
                "flagged",
                Reason(
                    "about_rating_history",
                    "{scale}'s rating history: {reason}",
                    scale=name,
                    reason=error.reason,
                ),
            )
        else:
            spells = spells_of(
                ratings, np.array(borrowers), np.array(days, "datetime64[D]"), labels
            )
            seed = derive_seed(anchor, "credit", "duration")
            try:
                estimates["duration"] = duration(spells, settings.confidence, seed)
                estimates["cohort"] = cohort(spells, settings.confidence)
            except NotComputable as error:
                findings.add("flagged", about(name, error.reason))
    if as_of:
        undated = Reason("matrix_undated", "loaded with no as-of date, so valid on every date")
        source = (
            undated
            if as_of == date.min
            else Reason("matrix_as_of", "loaded as of {day}", day=as_of)
        )
        start = first_curve(context, max(anchor, as_of))
        return Scale(name, matrices, source, start, estimates)
    if (method := settings.history_method) not in estimates:
        return None
    if method == "cohort":
        source = Reason(
            "cohort_estimate", "cohort estimate from the rating history up to {day}", day=anchor
        )
    else:
        source = Reason(
            "duration_estimate", "duration estimate from the rating history up to {day}", day=anchor
        )
    return Scale(name, {12: estimates[method].matrix}, source, anchor, estimates)
