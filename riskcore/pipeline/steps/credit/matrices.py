"""The day's transition matrices and loan losses, for every rating scale in force."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

import numpy as np

from db.bulk import Row
from db.tables.credit import credit_loss, transition_matrix
from riskcore.credit.estimation import LongRun
from riskcore.credit.factors import unavailable
from riskcore.credit.forecast import Fit, Forecast, factor_seed
from riskcore.credit.matrices import Matrix, cell_error, generator, mobility, square
from riskcore.credit.models import PAPER_MODELS
from riskcore.credit.settings import MODELS
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.credit.backtest import ensure_backtests
from riskcore.pipeline.steps.credit.calibration import (
    CALIBRATION,
    FIT_INPUTS,
    factors_on,
    fit_of,
    long_run_on,
    no_model_because,
)
from riskcore.pipeline.steps.credit.losses import LoanBook, loan_books, loss_rows
from riskcore.pipeline.steps.credit.scales import Scale, scales_on
from riskcore.pipeline.steps.credit.volatility import VOLATILITY, contest_date
from riskcore.reason import Reason

_T = TypeVar("_T")


def _compute(context: Context, day: date, name: str) -> Output:
    settings, findings = context.settings.credit, Findings()
    scales = scales_on(context, day, findings)
    for anchor in sorted({scale.fitted_on(model) for scale in scales for model in MODELS}):
        context.ensure(CALIBRATION, anchor, name)
    context.ensure(VOLATILITY, contest_date(context, day), name)
    extra = settings.month_end_horizons if context.full_grid else ()
    horizons = tuple(sorted({*settings.daily_horizons, *extra}))

    matrices: list[Row] = []
    losses: list[Row] = []
    for scale in scales:
        ensure_backtests(context, scale, day, findings)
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
    findings.add("flagged", *unavailable(factors_on(context, day), settings).values())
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
        for scale in scales:
            try:
                fit = fit_of(context, scale, model, long_run)
            except NotComputable as error:
                findings.add("failed", error.reason)
                continue
            if not fit.calibration.converged:
                findings.add(
                    "flagged",
                    Reason(
                        "calibration_diverged",
                        "{scale}: {model}'s calibration did not converge",
                        scale=scale.name,
                        model=model,
                    ),
                )
            try:
                run = _ModelRun(context, day, model, scale, fit)
                matrices += run.matrices(horizons)
                if model not in PAPER_MODELS and books[scale.name]:
                    losses += run.losses(books[scale.name], horizons)
            except NotComputable as error:
                findings.add("failed", no_model_because(model, error))
    return matrices, losses


class _ModelRun:
    """One model on one scale and day."""

    def __init__(self, context: Context, day: date, model: str, scale: Scale, fit: Fit) -> None:
        self._context, self._day, self._model, self._scale = context, day, model, scale
        self._settings = context.settings.credit
        self._forecast = Forecast(model, fit, factors_on(context, day))

    def matrices(self, horizons: tuple[int, ...]) -> list[Row]:
        def compute() -> list[Row]:
            view = self._forecast.view
            index = view.factors.names.index(self._settings.equity_index)
            return [
                {
                    **_matrix_row(self._scale, self._model, matrix),
                    "calibrated_on": self._scale.fitted_on(self._model),
                    "index_volatility": np.sqrt(view.factors.variance[index]),
                    "index_gap": view.index_gap,
                }
                for matrix in self._forecast.matrices(horizons).values()
            ]

        return self._once(("matrices", horizons), compute)

    def losses(self, books: Sequence[LoanBook], horizons: tuple[int, ...]) -> list[Row]:
        """At the daily horizons."""

        def compute() -> list[Row]:
            rows: list[Row] = []
            for matrix in self.matrices(horizons):
                if (months := matrix["horizon_months"]) in self._settings.daily_horizons:
                    chances, rates = self._forecast.default_chances(months), matrix["default_rates"]
                    key = {name: matrix[name] for name in ("scale", "model", "horizon_months")}
                    for book in books:
                        found = loss_rows(self._context, self._day, book, rates, chances)
                        rows += [{**key, **row} for row in found]
            return rows

        return self._once(("losses", *books), compute)

    def _once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """`through_cycle` takes nothing from the day, so the whole month shares its figures."""
        day = None if self._model == "through_cycle" else self._day
        return self._context.memo((self._model, day, self._scale, key), compute)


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
    FIT_INPUTS | {"loan"},
    ("credit",),
    models=lambda _, selected: ["credit"] if "credit" in selected else [],
    seed=lambda day, _: factor_seed(day),
    has_grid=True,
    inputs_with=(("paper_terms", valuation_inputs()),),
)
