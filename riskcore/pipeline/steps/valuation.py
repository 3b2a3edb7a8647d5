"""What the steps that value books share: the day's engine and its books."""

from collections.abc import Collection, Sequence
from datetime import date

from riskcore.pipeline.engine.step import Context, Skipped
from riskcore.pipeline.engine.stored_market import Books
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason
from riskcore.var.engine import Engine
from riskcore.var.registry import VAR_MODELS


def engine_of(context: Context, day: date) -> Engine:
    settings = context.settings
    return context.memo(
        ("engine", day), lambda: Engine(context.market(day), settings.var, settings.challengers)
    )


def books_of(context: Context, day: date) -> Books:
    if not (books := context.books(day)):
        raise Skipped(Reason("no_positions", "no positions are loaded for the date"))
    return books


def with_any_var_model(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    """The `models` of a step that runs once a date, if any VaR model is selected."""
    return ("",) if any(name in VAR_MODELS for name in selected) else ()
