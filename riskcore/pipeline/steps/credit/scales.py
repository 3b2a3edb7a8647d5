"""The rating scales in force on a date, each with its historical matrices and its outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from db.queries import credit as stored
from riskcore.credit.histories import Estimate, Spells, cohort, duration, spells_of
from riskcore.credit.matrices import Matrix
from riskcore.credit.models import PAPER_MODELS
from riskcore.credit.outcomes import Outcome, pooled_matrix
from riskcore.credit.scales import order_ratings, place
from riskcore.errors import NotComputable
from riskcore.numeric import derive_seed
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Skipped
from riskcore.pipeline.steps.credit.loaded_matrices import (
    loaded_cells,
    loaded_matrices,
    matrix_date,
)
from riskcore.pipeline.steps.credit.outcomes import (
    LoadedOutcomes,
    all_outcomes,
    loaded_outcomes,
)
from riskcore.reason import Reason, about


@dataclass(frozen=True, eq=False, kw_only=True)
class Scale:
    name: str
    matrices: Mapping[int, Matrix]
    """By horizon in months."""
    source: str
    estimates: Mapping[str, Estimate]
    """From its rating history, by method."""
    outcomes: Sequence[Outcome]
    calibrated_on: date
    """The first trading day of the month, or the first on which a new matrix applied."""
    outcomes_on: date
    """That day, or a later one on which a new outcome counted."""

    @property
    def target(self) -> Matrix:
        """What borrowers are calibrated to: the matrix whose horizon is nearest to a year."""
        return self.matrices[min(sorted(self.matrices), key=lambda months: abs(months - 12))]

    def fitted_on(self, model: str) -> date:
        return self.calibrated_on if model in PAPER_MODELS else self.outcomes_on


def first_curve(context: Context, since: date, day: date) -> date:
    """The first date with a curve from `since` to `day`, or else `day`. It anchors monthly work."""
    closes = context.stored.market.closes
    row = int(closes.dates.searchsorted(np.datetime64(since)))
    return min(closes.day(row), day) if row < len(closes) else day


def scales_on(context: Context, day: date, findings: Findings) -> list[Scale]:
    """Every scale with a matrix, a rating history or yearly matrices."""
    anchor, outcomes = first_curve(context, day.replace(day=1), day), loaded_outcomes(context, day)
    names = {
        *(name for name, as_of in loaded_cells(context) if as_of <= day),
        *(name for name, first in _histories(context).items() if first <= anchor),
        *(name for name, loaded in outcomes.items() if loaded.matrices),
    }
    if not names:
        raise Skipped(
            Reason("no_scale", "no transition matrix or rating history is loaded for the date")
        )
    for given in context.settings.credit.scales:
        if given.scale not in names:
            findings.add(
                "flagged",
                Reason(
                    "scale_not_in_force",
                    "credit.scales names {scale}, which is not in force",
                    scale=given.scale,
                ),
            )
    for name in sorted(outcomes.keys() - names):
        findings.add(
            "flagged",
            Reason(
                "outcomes_without_matrix",
                "the realised defaults of {scale} have no matrix; load them with --name and one of "
                "{scales}",
                scale=name,
                scales=", ".join(sorted(names)),
            ),
        )
    scales = [scale_on(context, name, day, findings) for name in sorted(names)]
    return [scale for scale in scales if scale]


def scale_on(context: Context, name: str, day: date, findings: Findings) -> Scale | None:
    """None if it has no historical matrix. A rating history counts as the month began."""
    anchor, as_of = first_curve(context, day.replace(day=1), day), matrix_date(context, name, day)
    loaded = loaded_outcomes(context, day).get(name, LoadedOutcomes())

    def build() -> tuple[Scale | None, Findings]:
        own = Findings()
        try:
            return _scale(context, name, day, loaded, own), own
        except NotComputable as error:
            own.add("failed", about(name, error.reason))
            return None, own

    scale, own = context.memo(("scale", name, anchor, as_of, len(loaded.ends)), build)
    findings.extend(own)
    return scale


def outcomes_until(context: Context, name: str, end: date) -> list[Outcome]:
    """Those of the periods that end by `end`, which must itself end one."""
    loaded = loaded_outcomes(context, end + timedelta(1)).get(name, LoadedOutcomes())
    spells = _spells(context, name, end, loaded_matrices(context, name, end), Findings())
    # If nothing was loaded for the period, it is a year that the rating history is known to cover.
    return all_outcomes(loaded, spells, None if end in loaded.ends else end)


def _histories(context: Context) -> dict[str, date]:
    return context.memo("rating histories", lambda: stored.rating_histories(context.connection))


def _scale(
    context: Context, name: str, day: date, loaded: LoadedOutcomes, findings: Findings
) -> Scale | None:
    """The historical matrix is the loaded one, or else the history's, or the yearly ones pooled."""
    settings, anchor = context.settings.credit, first_curve(context, day.replace(day=1), day)
    matrices, as_of = loaded_matrices(context, name, day), matrix_date(context, name, day)
    spells = _spells(context, name, anchor, matrices, findings)
    estimates = {}
    if spells:
        seed = derive_seed(anchor, "credit", "duration")
        try:
            estimates["duration"] = duration(spells, settings.confidence, seed)
            estimates["cohort"] = cohort(spells, settings.confidence)
        except NotComputable as error:
            findings.add("flagged", about(name, error.reason))
    if as_of:
        source = _loaded_source(as_of)
    elif (method := settings.history_method) in estimates:
        matrices, source = {12: estimates[method].matrix}, _estimate_source(method, anchor)
    elif loaded.matrices:
        matrices = {12: pooled_matrix(loaded.matrices, settings.assumed_obligors)}
        year = str(loaded.matrices[-1].period.end.year)
        source = Reason("pooled_matrix", "pooled from the yearly matrices up to {year}", year=year)
    else:
        return None
    _flag_strangers(name, next(iter(matrices.values())).ratings, loaded, findings)
    calibrated_on = first_curve(context, max(anchor, as_of or anchor), day)
    counted_from = [end + timedelta(1) for end in loaded.ends]
    return Scale(
        name=name,
        matrices=matrices,
        source=source,
        estimates=estimates,
        outcomes=all_outcomes(loaded, spells),
        calibrated_on=calibrated_on,
        outcomes_on=first_curve(context, max([calibrated_on, *counted_from]), day),
    )


def _spells(
    context: Context, name: str, day: date, matrices: Mapping[int, Matrix], findings: Findings
) -> Spells | None:
    """The rating history up to `day`. Beside a loaded matrix, a fault in it is only a flag."""
    if _histories(context).get(name, date.max) > day:
        return None
    borrowers, days, labels = stored.rating_events(context.connection, name, day)
    own = context.settings.credit.of_scale(name).ratings
    try:
        ratings = order_ratings(set(labels), next((m.ratings for m in matrices.values()), own))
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
        return None
    return spells_of(ratings, np.array(borrowers), np.array(days, "datetime64[D]"), labels)


def _loaded_source(as_of: date) -> Reason:
    if as_of == date.min:
        return Reason("matrix_undated", "loaded with no as-of date, so valid on every date")
    return Reason("matrix_as_of", "loaded as of {day}", day=as_of)


def _estimate_source(method: str, day: date) -> Reason:
    if method == "cohort":
        return Reason(
            "cohort_estimate", "cohort estimate from the rating history up to {day}", day=day
        )
    return Reason(
        "duration_estimate", "duration estimate from the rating history up to {day}", day=day
    )


def _flag_strangers(
    name: str, ratings: tuple[str, ...], loaded: LoadedOutcomes, findings: Findings
) -> None:
    labels = {label for outcome in all_outcomes(loaded, None) for label in outcome.rates}
    if strangers := sorted(label for label in labels if place(label, ratings) is None):
        findings.add(
            "flagged",
            Reason(
                "outcomes_off_scale",
                "{scale} has no rating {ratings}, whose outcomes are left out",
                scale=name,
                ratings=", ".join(strangers),
            ),
        )
