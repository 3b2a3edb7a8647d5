"""Store each model's VaR and ES for every book."""

import logging
from collections.abc import Collection, Sequence
from datetime import date
from functools import cache
from itertools import product

from db.bulk import Row
from db.queries.results import Packed
from db.tables.var import var
from riskcore.market.copom import calendar_warning
from riskcore.market.snapshot import Market
from riskcore.models.fit import FittedModel
from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.pipeline.engine.batches import each_batch
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.fit import stored_fit
from riskcore.pipeline.steps.valuation import books_of, engine_of
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason, all_of
from riskcore.var.book import Book
from riskcore.var.engine import Model, Request, build_model
from riskcore.var.explanation import Explanation, explain
from riskcore.var.forecast import Forecast
from riskcore.var.monte_carlo import path_seed
from riskcore.var.registry import VAR_MODELS
from riskcore.var.settings import CAPITAL_LEVEL

log = logging.getLogger("riskcore")

MODEL_INPUTS = valuation_inputs() | {"copom_meeting"}
MODEL_SECTIONS = ("var", "challengers", "term_structure")
MODEL_STEPS = ("fit",)
_MOST_BOOKS_KEPT = 100


def model_of(context: Context, day: date, name: str) -> tuple[Model, str | None]:
    """The model for the day's books, and what a reader of its figures should be warned of."""
    engine = engine_of(context, day)
    fit = stored_fit(context, day, name) if name in TERM_STRUCTURE_MODELS else None
    return build_model(Request(name, engine, fit)), caveat(name, engine.market, fit)


def caveat(name: str, market: Market, fit: FittedModel | None) -> str | None:
    if fit and fit.fallback:
        return Reason("var_from_anchor", "the day's fit failed, and the last good anchor stands in")
    return calendar_warning(market) if name == "fhs" else None


Explanations = dict[tuple[str, int], Explanation]
"""By book and horizon."""


def kept_explanations(context: Context, day: date) -> Explanations:
    """Those of the official 99% VaR, if this run has just computed it. They spare the step that
    stores them a second revaluation of every book."""
    return context.memo(("explanations", day), dict)


class _Forecaster:
    """One model on a date's books."""

    def __init__(self, context: Context, day: date, name: str) -> None:
        self.books, self._engine = books_of(context, day), engine_of(context, day)
        self._settings, self._key = context.settings.var, {"date": day, "model": name}
        self._prepared = cache(lambda: model_of(context, day, name))
        # A fit may be replaced before they are used, and a month of many books would fill memory.
        self._explains = (
            name == self._settings.official
            and name not in TERM_STRUCTURE_MODELS
            and (len(context.days) == 1 or len(self.books) <= _MOST_BOOKS_KEPT)
        )

    def of_batch(self, batch: Sequence[str]) -> tuple[Packed, Findings, Explanations]:
        findings, explanations = Findings(), {}
        rows: list[Row] = []
        for portfolio, horizon in product(batch, self._settings.horizons):
            key = {**self._key, "portfolio": portfolio, "horizon": horizon}
            forecast, doubt, found = None, None, {}
            for level in self._settings.levels:
                figures: Row = {}
                with findings.attempt(portfolio) as attempt:
                    if forecast is None:
                        forecast, doubt = self._forecast(self.books[portfolio], horizon)
                    found[level] = forecast.estimate(level)
                    figures = vars(found[level])
                    attempt.flag(doubt)
                rows.append({**key, "level": level, **figures, **attempt.columns})
            if self._explains and forecast and len(found) == len(self._settings.levels):
                with Findings().attempt(portfolio):  # A fault here is not the VaR's.
                    explanations[portfolio, horizon] = explain(forecast, found, [CAPITAL_LEVEL])
        return Packed.of({var: rows}), findings, explanations

    def _forecast(self, book: Book, horizon: int) -> tuple[Forecast, str]:
        """With the reasons to flag it, if there are any."""
        model, warning = self._prepared()
        forecast = model(book, horizon)
        doubts = (warning, *self._engine.stale_marks(book), *forecast.doubts)
        return forecast, all_of(filter(None, doubts))


def _compute(context: Context, day: date, name: str) -> Output:
    forecaster, findings, batches = _Forecaster(context, day, name), Findings(), []
    for packed, found, explained in each_batch(
        context, list(forecaster.books), forecaster.of_batch
    ):
        batches.append(packed)
        findings.extend(found)
        kept_explanations(context, day).update(explained)
    output = findings.output({}, batches)
    # A failure fails the run by itself, and in a replay one warning a month is enough.
    doubtful = output.status in ("flagged", "skipped")
    if doubtful and name == context.settings.var.official and day == context.days[-1]:
        log.warning("The official VaR is %s on %s: %s.", output.status, day, output.detail)
    return output


def _selected(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    return [name for name in VAR_MODELS if name in selected]


def _seed(day: date, name: str) -> int | None:
    return path_seed(day, name) if name in TERM_STRUCTURE_MODELS else None


VAR = Step("var", _compute, MODEL_INPUTS, MODEL_SECTIONS, _selected, MODEL_STEPS, seed=_seed)
