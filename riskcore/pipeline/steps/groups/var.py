"""Store each group's VaR and ES under the official model and `hs250`, and its members' parts."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import cache

from db.bulk import Row
from db.tables.groups import TWINS, group_contribution
from db.tables.var import var
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.groups.members import NO_MEMBERS, read_members, unsaid
from riskcore.pipeline.steps.groups.tree import GROUP_INPUTS, groups_of
from riskcore.pipeline.steps.var import MODEL_INPUTS, MODEL_SECTIONS, MODEL_STEPS, VAR, model_of
from riskcore.pipeline.workspace.settings import Settings
from riskcore.var.forecast import Forecast, contribution_of
from riskcore.var.settings import CAPITAL_LEVEL

_BENCHMARK = "hs250"


def _compute(context: Context, day: date, name: str) -> Output:
    settings, findings = context.settings.var, Findings()
    groups, books = groups_of(context, day), context.books(day)
    members = read_members(context, var, "horizon, level", step="var", day=day, model=name)
    prepared = cache(lambda: model_of(context, day, name)[0])
    rows: list[Row] = []
    parts: list[Row] = []
    for group, inside in groups.tree.books.items():
        # Positions that cancel across books stay, so that each member can be valued on its own.
        held = sorted({instrument for book in inside for instrument in books[book]}, key=str)
        whole = {**dict.fromkeys(held, 0.0), **groups.positions[group]}
        for horizon in settings.horizons:
            key = {"date": day, "portfolio": group, "model": name, "horizon": horizon}
            forecast = None
            for level in settings.levels:
                figures: Row = {}
                with findings.attempt(group) as attempt:
                    with members.get((horizon, level), NO_MEMBERS).passed_on(attempt, inside):
                        forecast = forecast or prepared()(whole, horizon)
                        estimate = forecast.estimate(level)
                    if (name, level) == (settings.official, CAPITAL_LEVEL):
                        found = _contributions(context, day, group, forecast)
                        parts += [{**key, "level": level, **part} for part in found]
                    attempt.flag(*unsaid(attempt, forecast.doubts))
                    figures = vars(estimate)
                rows.append({**key, "level": level, **figures, **attempt.columns})
    return findings.output({TWINS[var]: rows, group_contribution: parts})


def _contributions(context: Context, day: date, group: str, forecast: Forecast) -> Iterator[Row]:
    groups, books = groups_of(context, day), context.books(day)
    units = forecast.unit_contributions(CAPITAL_LEVEL)
    for member, is_group in groups.tree.members[group]:
        part = contribution_of((groups.positions if is_group else books)[member], units)
        yield {
            "member": member,
            "member_is_group": is_group,
            "var_contribution": part.var,
            "es_contribution": part.es,
        }


def _selected(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    return [n for n in VAR.models(settings, selected) if n in (settings.var.official, _BENCHMARK)]


GROUP_VAR = Step(
    "group_var",
    _compute,
    MODEL_INPUTS | GROUP_INPUTS,
    (*MODEL_SECTIONS, "groups"),
    _selected,
    (*MODEL_STEPS, "var"),
    seed=VAR.seed,
)
