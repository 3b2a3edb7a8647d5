"""The month's factor parameters and calibrated borrowers.

They are a pure function of the inputs up to their date, so every process that needs them makes
the same ones, and the step stores them to be read.
"""

from collections.abc import Iterator
from datetime import date
from itertools import combinations_with_replacement, product

import numpy as np

from db.bulk import Row
from db.tables.credit import (
    credit_borrower,
    credit_covariance,
    credit_factor,
    credit_sensitivity,
    transition_estimate,
)
from riskcore.credit.estimation import LongRun, estimate, needed_factors
from riskcore.credit.factors import FactorHistory, Realised, factor_history, realise
from riskcore.credit.forecast import Fit, factor_seed, fit_to_matrix, fit_to_outcomes
from riskcore.credit.models import CALIBRATED_MODELS, PAPER_MODELS, rate_sensitivity
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import CURVE_INPUTS
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.credit.outcomes import OUTCOME_INPUTS
from riskcore.pipeline.steps.credit.scales import Scale, scales_on
from riskcore.reason import Reason

FACTOR_INPUTS = CURVE_INPUTS | {"factor", "transition_input", "rating_event"}
FIT_INPUTS = FACTOR_INPUTS | OUTCOME_INPUTS


def factors_on(context: Context, day: date) -> FactorHistory:
    """The factors as known on `day`."""
    market, settings = context.stored.market, context.settings.credit
    return context.memo("credit factors", lambda: factor_history(market, settings)).until(day)


def realised_before(context: Context, day: date) -> Realised:
    """The complete months before `day`'s."""
    return context.memo(
        ("realised", day.replace(day=1)),
        lambda: realise(factors_on(context, day).levels, day, context.settings.credit),
    )


def long_run_on(context: Context, day: date, findings: Findings) -> LongRun | None:
    """None, with the reason in `findings`, without the factors that borrowers need."""
    realised, settings = realised_before(context, day), context.settings.credit
    findings.add("flagged", *realised.left_out.values())
    if absent := [name for name in needed_factors(settings) if name in realised.left_out]:
        for name in absent:
            loaded = name == "br_rate" or len(factors_on(context, day).levels[name])
            findings.add("skipped" if loaded else "failed", realised.left_out[name])
        return None
    long_run = context.memo(("long run", day.replace(day=1)), lambda: estimate(realised, settings))
    if change := long_run.correlation_repair:
        findings.add(
            "flagged",
            Reason(
                "correlations_repaired",
                "the correlations could not all hold and moved by up to {change:.3f}",
                change=change,
            ),
        )
    return long_run


def fit_of(context: Context, scale: Scale, model: str, long_run: LongRun) -> Fit:
    """`point_in_time` has the fit of `through_cycle`. The paper's models take no outcomes."""
    fitted, settings = model if model in PAPER_MODELS else "through_cycle", context.settings.credit
    day, own = scale.fitted_on(fitted), settings.of_scale(scale.name)

    def compute() -> Fit:
        history = factors_on(context, day)
        try:
            fit = fit_to_matrix(fitted, scale.target, long_run, history, own=own, settings=settings)
            if fitted in PAPER_MODELS:
                return fit
            return fit_to_outcomes(fit, scale.outcomes, history, own)
        except ValueError as error:  # the search met a value that is not finite
            raise NotComputable(
                Reason(
                    "not_calibrated",
                    "{scale}: {model} cannot be calibrated ({cause})",
                    scale=scale.name,
                    model=fitted,
                    cause=error,
                )
            ) from error

    return context.memo(("credit fit", scale.name, day, fitted), compute)


def no_model_because(model: str, error: NotComputable) -> Reason:
    return Reason("no_credit_model", "no {model}: {reason}", model=model, reason=error.reason)


def _compute(context: Context, day: date, _: str) -> Output:
    findings = Findings()
    scales = scales_on(context, day, findings)
    fresh = [scale for scale in scales if scale.calibrated_on == day]
    rows = {transition_estimate: [row for scale in fresh for row in _estimates(day, scale)]}
    if long_run := long_run_on(context, day, findings):
        realised = realised_before(context, day)
        rows[credit_factor] = list(_factors(day, realised, long_run))
        rows[credit_covariance] = list(_covariances(day, realised, long_run))
        rows[credit_borrower], rows[credit_sensitivity] = [], []
        for scale, model in product(scales, CALIBRATED_MODELS):
            if scale.fitted_on(model) != day:
                continue
            try:
                fit = fit_of(context, scale, model, long_run)
            except NotComputable as error:
                findings.add("failed", error.reason)
                continue
            rows[credit_borrower] += _borrowers(day, scale, model, fit)
            if model not in PAPER_MODELS:
                rows[credit_sensitivity].append(_sensitivities(day, scale, fit))
    return findings.output(rows)


def _estimates(day: date, scale: Scale) -> Iterator[Row]:
    for method, found in scale.estimates.items():
        for (i, j), probability in np.ndenumerate(found.matrix.probabilities):
            yield {
                "date": day,
                "scale": scale.name,
                "method": method,
                "from_rating": found.matrix.ratings[i],
                "to_rating": found.matrix.ratings[j],
                "probability": probability,
                "lower": found.lower[i, j],
                "upper": found.upper[i, j],
                "moves": found.moves[i, j],
                "borrower_years": found.exposure[i],
            }


def _factors(day: date, realised: Realised, long_run: LongRun) -> Iterator[Row]:
    rates = len(long_run.mean_reversion)
    for i, name in enumerate(long_run.names):
        yield {
            "date": day,
            "factor": name,
            "months": np.isfinite(realised.variances[:, i]).sum(),
            "volatility": np.sqrt(long_run.variance[i]),
            "mean_reversion": long_run.mean_reversion[i] if i < rates else None,
            "growth": None if i < rates else long_run.growth[i - rates],
            "persistence": long_run.persistence[i],
            "rmse_decay": long_run.rmse_decay[i],
            "matched_decay": long_run.matched_decay[i],
            "reverting_decay": long_run.reverting_decay[i],
            "correlation_decay": long_run.correlation_decay,
        }


def _covariances(day: date, realised: Realised, long_run: LongRun) -> Iterator[Row]:
    for i, j in combinations_with_replacement(range(len(long_run.names)), 2):
        last = realised.covariances[-1, i, j]
        yield {
            "date": day,
            "factor": long_run.names[i],
            "other_factor": long_run.names[j],
            "realised": last if np.isfinite(last) else None,
            "correlation": long_run.correlation[i, j],
        }


def _borrowers(day: date, scale: Scale, model: str, fit: Fit) -> Iterator[Row]:
    borrowers = fit.calibration.borrowers
    for i, rating in enumerate(scale.target.ratings[:-1]):
        yield {
            "date": day,
            "scale": scale.name,
            "model": model,
            "rating": rating,
            "rating_order": i,
            "threshold": borrowers.thresholds[i],
            "debt_to_value": borrowers.debt_to_value[i],
            "beta": borrowers.beta[i],
            "firm_volatility": borrowers.firm_volatility[i],
            "jump_rate": borrowers.jump_rate[i],
            "jump_size": borrowers.jump_size[i],
            "default_jump_rate": borrowers.default_jump_rate[i],
            "drag": borrowers.variance_drag[i],
            "free_parameters": fit.calibration.free_parameters,
            "converged": fit.calibration.converged,
            "default_level": None if fit.default_level is None else fit.default_level[i],
        }


def _sensitivities(day: date, scale: Scale, fit: Fit) -> Row:
    return {
        "date": day,
        "scale": scale.name,
        "market_share": fit.settings.market_share,
        "volatility_link": fit.settings.volatility_link,
        "rating_lag_months": fit.settings.rating_lag_months,
        "rate_sensitivity": rate_sensitivity(fit.settings),
        "hidden_factor": fit.hidden_factor,
        "estimated_from": fit.estimated_from,
        "anchored_on": fit.anchored_on,
    }


CALIBRATION = Step(
    "credit_calibration",
    _compute,
    FIT_INPUTS,
    ("credit",),
    models=lambda *_: (),
    seed=lambda day, _: factor_seed(day),
)
