"""Store each term-structure model's fit, and read it back for the steps that follow."""

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from db.queries import results
from db.queries.models import fit_of
from db.tables.models import model_error, model_fit, model_parameter
from riskcore.errors import NotComputable
from riskcore.models.fit import FittedModel, build_model, extension_of
from riskcore.models.sample import TooFewDays
from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.pipeline.engine.inputs import OPTION_INPUTS
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason


def stored_fit(context: Context, day: date, name: str) -> FittedModel:
    """The day's current fit. One that was skipped or failed raises the same, with its reason."""
    result = results.current(context.connection, FIT.name, day).get(name)
    if result is None:
        raise NotComputable(
            Reason("not_fitted_on", "{model} has not been fitted on {day}", model=name, day=day)
        )
    if result.status == "skipped":
        raise Skipped(result.detail)
    if result.status == "failed":
        raise NotComputable(result.detail)
    stored = fit_of(context.connection, result.id)
    model, fallback = build_model(name, stored.parameters), stored.source == "fallback"
    extension = extension_of(name, context.settings.term_structure)
    return FittedModel(model, np.array(stored.states), stored.longest_maturity, fallback, extension)


def _compute(context: Context, day: date, name: str) -> Output:
    from riskcore.models.estimation import fit  # its readers need not load the optimiser

    market, settings = context.market(day), context.settings.term_structure
    if name.endswith("options") and not market.premiums and name not in settings.pinned:
        raise Skipped(Reason("no_option_quotes_yet", "no option quotes are loaded up to the date"))
    try:
        found = fit(market, name, settings)
    except TooFewDays as error:
        raise Skipped(error.reason) from None
    key, fitted = {"date": day, "model": name}, found.fitted
    summary = {
        "log_likelihood": found.log_likelihood,
        "converged": found.converged,
        "parameters": fitted.model.parameters() | settings.exact_parameters(name),
        "source": found.source,
        "anchor_date": found.anchor,
        "observations": found.observations,
        "option_days": found.option_days,
        "longest_maturity": fitted.longest,
        "states": fitted.state,
        "short_rate_volatility": fitted.model.short_rate_volatility(fitted.state),
    }
    rows = {
        model_fit: [key | summary],
        model_parameter: [
            {**key, "parameter": parameter, **vars(estimate)}
            for parameter, estimate in found.estimates.items()
        ],
        model_error: [key | vars(residual) for residual in found.residuals],
    }
    if fitted.fallback:
        detail = Reason(
            "anchor_stands_in",
            "the fit did not converge; the anchor of {anchor} stands in",
            anchor=found.anchor,
        )
        return Output(rows, "flagged", detail)
    return Output(rows)


def selected_models(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    return [name for name in TERM_STRUCTURE_MODELS if name in selected]


FIT = Step("fit", _compute, OPTION_INPUTS, ("term_structure",), selected_models)
