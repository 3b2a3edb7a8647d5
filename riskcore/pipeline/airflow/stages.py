"""The registry's steps, grouped into the tasks of the daily DAG."""

from typing import Literal

from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.pipeline.engine.registry import MODELS, STEPS, step_named
from riskcore.pipeline.engine.step import Step
from riskcore.pipeline.workspace.settings import Settings

Stage = Literal["checks", "fit", "var", "credit", "backtests"]


def stages(settings: Settings) -> dict[Stage, list[str]]:
    """Each step goes by what it declares, so a new one needs no change to a DAG.

    `checks` has the leading steps that run whatever is selected. `fit` has those that follow them
    and run for one term-structure model at a time. `credit` has those that only the credit model
    selects, `backtests` those that read history, and `var` the rest.
    """
    grouped: dict[Stage, list[str]] = {
        "checks": [],
        "fit": [],
        "var": [],
        "credit": [],
        "backtests": [],
    }
    for name in STEPS:
        step = step_named(name)
        if not step.models(settings, MODELS):  # it runs when another step asks for it
            continue
        selecting = {model for model in MODELS if step.models(settings, [model])}
        if step.reach:
            grouped["backtests"].append(name)
        elif selecting == {"credit"}:
            grouped["credit"].append(name)
        elif not (grouped["fit"] or grouped["var"]) and step.models(settings, []):
            grouped["checks"].append(name)
        elif not grouped["var"] and _is_fit(step, settings, selecting):
            grouped["fit"].append(name)
        else:
            grouped["var"].append(name)
    return grouped


def _is_fit(step: Step, settings: Settings, selecting: set[str]) -> bool:
    return selecting <= set(TERM_STRUCTURE_MODELS) and all(
        list(step.models(settings, [model])) == [model] for model in selecting
    )
