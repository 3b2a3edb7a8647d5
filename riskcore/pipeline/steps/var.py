"""Store each model's VaR and ES for every book."""

import logging
from collections.abc import Collection, Sequence
from datetime import date
from functools import cache
from itertools import product

from db.bulk import Row
from db.tables.var import var
from riskcore.market.copom import calendar_warning
from riskcore.market.snapshot import Market
from riskcore.models.fit import FittedModel
from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.pipeline.engine.batches import rows_in_batches
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Rows, Step
from riskcore.pipeline.steps.fit import stored_fit
from riskcore.pipeline.steps.valuation import books_of, engine_of
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason, all_of
from riskcore.var.engine import Model, Request, build_model
from riskcore.var.monte_carlo import path_seed
from riskcore.var.registry import VAR_MODELS

log = logging.getLogger("riskcore")

MODEL_INPUTS = valuation_inputs() | {"copom_meeting"}
MODEL_SECTIONS = ("var", "challengers", "term_structure")
MODEL_STEPS = ("fit",)


def model_of(context: Context, day: date, name: str) -> tuple[Model, str | None]:
    """The model for the day's books, and what a reader of its figures should be warned of."""
    engine = engine_of(context, day)
    fit = stored_fit(context, day, name) if name in TERM_STRUCTURE_MODELS else None
    return build_model(Request(name, engine, fit)), caveat(name, engine.market, fit)


def caveat(name: str, market: Market, fit: FittedModel | None) -> str | None:
    if fit and fit.fallback:
        return Reason("var_from_anchor", "the day's fit failed, and the last good anchor stands in")
    return calendar_warning(market) if name == "fhs" else None


def _compute(context: Context, day: date, name: str) -> Output:
    settings, books, findings = context.settings.var, books_of(context, day), Findings()
    engine, prepared = engine_of(context, day), cache(lambda: model_of(context, day, name))

    def of_books(batch: Sequence[str], found: Findings) -> Rows:
        rows: list[Row] = []
        for portfolio, horizon in product(batch, settings.horizons):
            key = {"date": day, "portfolio": portfolio, "model": name, "horizon": horizon}
            book, forecast, doubt = books[portfolio], None, None
            for level in settings.levels:
                figures: Row = {}
                with found.attempt(portfolio) as attempt:
                    model, warning = prepared()
                    forecast = forecast or model(book, horizon)
                    figures = vars(forecast.estimate(level))
                    if doubt is None:
                        doubts = (warning, *engine.stale_marks(book), *forecast.doubts)
                        doubt = all_of(filter(None, doubts))
                    attempt.flag(doubt)
                rows.append({**key, "level": level, **figures, **attempt.columns})
        return {var: rows}

    output = findings.output({}, rows_in_batches(context, list(books), findings, of_books))
    # A failure fails the run by itself, and in a replay one warning a month is enough.
    doubtful = output.status in ("flagged", "skipped")
    if doubtful and name == settings.official and day == context.days[-1]:
        log.warning("The official VaR is %s on %s: %s.", output.status, day, output.detail)
    return output


def _selected(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    return [name for name in VAR_MODELS if name in selected]


def _seed(day: date, name: str) -> int | None:
    return path_seed(day, name) if name in TERM_STRUCTURE_MODELS else None


VAR = Step("var", _compute, MODEL_INPUTS, MODEL_SECTIONS, _selected, MODEL_STEPS, seed=_seed)
