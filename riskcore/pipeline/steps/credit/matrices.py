"""The day's transition matrices and loan losses, for every rating scale in force."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date
from functools import cache, partial
from typing import TypeVar

import numpy as np

from db.bulk import Row
from db.tables.credit import credit_loss, transition_matrix
from riskcore.credit.estimation import LongRun
from riskcore.credit.factors import unavailable
from riskcore.credit.matrices import Matrix, cell_error, generator, mobility, square
from riskcore.credit.migration import default_chances, migrate
from riskcore.credit.models import PAPER_MODELS, Scenarios, outlook
from riskcore.credit.settings import MODELS
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.credit.calibration import (
    CALIBRATION,
    FACTOR_INPUTS,
    calibration_of,
    factor_seed,
    long_run_on,
    simulate_index,
)
from riskcore.pipeline.steps.credit.losses import LoanBook, loan_books, loss_rows
from riskcore.pipeline.steps.credit.scales import Scale, scales_on
from riskcore.pipeline.steps.credit.volatility import VOLATILITY, contest_date
from riskcore.reason import Reason

_T = TypeVar("_T")


def _compute(context: Context, day: date, name: str) -> Output:
    settings, findings = context.settings.credit, Findings()
    scales = scales_on(context, day, findings)
    for anchor in sorted({scale.calibrated_on for scale in scales}):
        context.ensure(CALIBRATION, anchor, name)
    context.ensure(VOLATILITY, contest_date(context, day), name)
    extra = settings.month_end_horizons if context.full_grid else ()
    horizons = tuple(sorted({*settings.daily_horizons, *extra}))

    matrices: list[Row] = []
    losses: list[Row] = []
    for scale in scales:
        matrices += context.memo((scale, horizons), partial(_historical, scale, horizons))
        if unseen := _unobserved(scale.target):
            findings.add(
                "flagged",
                Reason(
                    "unobserved_ratings",
                    "{scale} has no observation of {ratings}",
                    scale=scale.name,
                    ratings=", ".join(unseen),
                ),
            )
    findings.add("flagged", *unavailable(context.market(day), settings).values())
    if long_run := long_run_on(context, day, findings):
        modelled, losses = _run_models(context, day, scales, long_run, horizons, findings)
        matrices += modelled
    rows = {transition_matrix: matrices, credit_loss: losses}
    return findings.output({table: [{"date": day, **row} for row in rows[table]] for table in rows})


def _run_models(
    context: Context,
    day: date,
    scales: Sequence[Scale],
    long_run: LongRun,
    horizons: tuple[int, ...],
    findings: Findings,
) -> tuple[list[Row], list[Row]]:
    """The rows of matrices and of losses. A model or a scale that fails leaves a note."""
    matrices: list[Row] = []
    losses: list[Row] = []
    books = loan_books(context, day, scales, findings)
    for model in MODELS:
        try:
            run = _ModelRun(context, day, model, long_run)
        except NotComputable as error:
            findings.add(
                "failed",
                Reason("no_credit_model", "no {model}: {reason}", model=model, reason=error.reason),
            )
            continue
        for scale in scales:
            try:
                if not calibration_of(context, scale, model, long_run).converged:
                    findings.add(
                        "flagged",
                        Reason(
                            "calibration_diverged",
                            "{scale}: {model}'s calibration did not converge",
                            scale=scale.name,
                            model=model,
                        ),
                    )
                matrices += [run.matrix(scale, months, horizons) for months in horizons]
                if model not in PAPER_MODELS and books[scale.name]:
                    losses += run.losses(scale, books[scale.name], horizons)
            except NotComputable as error:
                findings.add("failed", error.reason)
    return matrices, losses


class _ModelRun:
    """One model on one day. All scales share its simulations."""

    def __init__(self, context: Context, day: date, model: str, long_run: LongRun) -> None:
        self._context, self._day, self._model, self._long_run = context, day, model, long_run
        self._settings = context.settings.credit
        self._view = outlook(model, long_run, context.market(day), self._settings)
        self._simulate: Callable[[tuple[int, ...], int], dict[int, Scenarios]] = cache(
            partial(simulate_index, context, day, self._view, long_run)
        )

    def matrix(self, scale: Scale, months: int, horizons: tuple[int, ...]) -> Row:
        def compute() -> Row:
            fit = calibration_of(self._context, scale, self._model, self._long_run)
            market = self._simulate(horizons, self._settings.paths)[months]
            found = migrate(fit.borrowers, market, self._settings)
            target = scale.target
            matrix = Matrix(
                target.ratings, months, found.probabilities, target.observed, found.std_errors
            )
            index = self._long_run.names.index(self._settings.equity_index)
            return {
                **_matrix_row(scale, self._model, matrix),
                "calibrated_on": scale.calibrated_on,
                "index_volatility": np.sqrt(self._view.factors.variance[index]),
                "index_gap": self._view.index_gap,
            }

        return self._once((scale, months), compute)

    def losses(
        self, scale: Scale, books: Sequence[LoanBook], horizons: tuple[int, ...]
    ) -> list[Row]:
        def compute(months: int) -> list[Row]:
            fit = calibration_of(self._context, scale, self._model, self._long_run)
            market = self._simulate(daily, self._settings.tail_paths)[months]
            chances = default_chances(fit.borrowers, market, self._settings)
            rates = self.matrix(scale, months, horizons)["default_rates"]
            return [
                {"scale": scale.name, "model": self._model, "horizon_months": months, **row}
                for book in books
                for row in loss_rows(self._context, self._day, book, rates, chances)
            ]

        daily = tuple(sorted(set(self._settings.daily_horizons)))
        found = [self._once((scale, months, *books), partial(compute, months)) for months in daily]
        return [row for rows in found for row in rows]

    def _once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """`through_cycle` takes nothing from the day, so the whole month shares its figures."""
        day = None if self._model == "through_cycle" else self._day
        return self._context.memo((self._model, day, key), compute)


def _historical(scale: Scale, horizons: Sequence[int]) -> list[Row]:
    return [
        _matrix_row(scale, "historical", matrix)
        for months, matrix in scale.matrices.items()
        if months in horizons or matrix is scale.target
    ]


def _unobserved(matrix: Matrix) -> list[str]:
    return [matrix.ratings[row] for row in np.flatnonzero(~matrix.observed)]


def _matrix_row(scale: Scale, model: str, matrix: Matrix) -> Row:
    if not np.isfinite(matrix.probabilities).all():
        raise NotComputable(
            Reason(
                "matrix_not_finite",
                "{scale}: {model} gives no finite matrix",
                scale=scale.name,
                model=model,
            )
        )
    whole = square(matrix.probabilities)
    intensities, generator_error = generator(whole, matrix.months / 12)
    row = {
        "scale": scale.name,
        "model": model,
        "horizon_months": matrix.months,
        "ratings": list(matrix.ratings),
        "probabilities": whole.ravel(),
        "generator": intensities.ravel(),
        "generator_error": generator_error,
        "default_rates": matrix.probabilities[:, -1],
        "unobserved": _unobserved(matrix),
        "m_svd": mobility(whole),
        "m_svd_without_default": mobility(whole[:-1, :-1]),
        "source": scale.source,
    }
    if matrix.std_errors is not None:
        row["std_errors"] = np.append(matrix.std_errors, np.zeros(len(whole)))
    if history := scale.matrices.get(matrix.months):
        row["m_svd_difference"] = mobility(whole) - mobility(square(history.probabilities))
        row["cell_error"] = cell_error(matrix.probabilities, history)
    return row


CREDIT = Step(
    "credit",
    _compute,
    FACTOR_INPUTS | {"loan"},
    ("credit",),
    models=lambda _, selected: ["credit"] if "credit" in selected else [],
    seed=lambda day, _: factor_seed(day),
    has_grid=True,
)
