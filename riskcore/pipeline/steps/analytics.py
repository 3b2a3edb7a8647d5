"""Store the analytics of the yield curve: from the data alone, and as each model implies them."""

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np
import sqlalchemy as sa

from db.bulk import Row
from db.tables import models as tables
from riskcore.market.curve import VERTICES
from riskcore.models import analytics
from riskcore.models.gaussian import Gaussian
from riskcore.models.sample import TooFewDays, too_few_curves
from riskcore.pipeline.engine.inputs import OPTION_INPUTS
from riskcore.pipeline.engine.step import Context, Output, Rows, Skipped, Step
from riskcore.pipeline.steps.fit import FIT, selected_models, stored_fit
from riskcore.pipeline.workspace.settings import Settings


def _empirical(context: Context, day: date) -> Rows:
    curves, settings = context.market(day).curves, context.settings.term_structure
    if len(curves) < settings.min_days:
        raise too_few_curves(len(curves), settings.min_days)
    changes = analytics.principal_components(curves, settings.window)
    holdings = analytics.holding_returns(curves, settings.window)
    excess = {
        days: {
            "excess_return": returns[-1] if holdings.last_day == day else None,
            "excess_return_mean": returns.mean(),
            "excess_return_sd": returns.std(ddof=1),
        }
        for days, returns in zip(holdings.tenors.tolist(), holdings.excess.T, strict=True)
    }
    key, total = {"date": day}, changes.variances.sum()
    statistics = zip(
        changes.tenors.tolist(), changes.volatilities, changes.correlations, strict=True
    )
    components = enumerate(zip(changes.variances, changes.loadings, strict=True), 1)
    slopes = zip(holdings.tenors, holdings.slopes, holdings.std_errors, strict=True)
    return {
        tables.yield_statistic: [
            {**key, "business_days": days, "volatility": volatility, "correlations": correlations}
            | excess.get(days, {})
            for days, volatility, correlations in statistics
        ],
        tables.principal_component: [
            {**key, "component": n, "variance": size, "share": size / total, "loadings": loadings}
            for n, (size, loadings) in components
        ],
        tables.campbell_shiller: [
            {**key, "model": "empirical", "business_days": days, "slope": slope, "std_error": error}
            for days, slope, error in slopes
        ],
    }


def _implied(context: Context, day: date, name: str) -> Rows:
    fitted, settings = stored_fit(context, day, name), context.settings.term_structure
    model, exact = fitted.model, settings.maturities(name).exact
    key = {"date": day, "model": name}
    tenors = [days for days in VERTICES if days <= fitted.longest]
    rows: dict[sa.Table, Sequence[Row]] = {
        tables.state_weight: [
            {**key, "state": state, "business_days": days, "weight": weight}
            for state, weights in enumerate(model.state_coefficients(exact), 1)
            for days, weight in zip([0, *exact], weights, strict=True)
        ],
        tables.risk_premium: [
            {**key, "business_days": days, "premium": premium}
            for days, premium in zip(tenors, model.risk_premia(fitted.state, tenors), strict=True)
        ],
    }
    if isinstance(model, Gaussian):
        months = np.array(analytics.TENORS[1:])
        slopes = analytics.implied_slopes(model, months, settings.window)
        rows[tables.campbell_shiller] = [
            {**key, "business_days": days, "slope": slope}
            for days, slope in zip(months, slopes, strict=True)
        ]
    return rows


def _compute(context: Context, day: date, name: str) -> Output:
    try:
        return Output(_implied(context, day, name) if name else _empirical(context, day))
    except TooFewDays as error:
        raise Skipped(error.reason) from None


def _selected(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    """The data's own figures go under no model's name."""
    models = selected_models(settings, selected)
    return ["", *models] if models else []


ANALYTICS = Step("analytics", _compute, OPTION_INPUTS, FIT.sections, _selected, (FIT.name,))
