"""Store each group's stressed VaR, stress tests and sensitivities."""

from collections import defaultdict
from datetime import date

import sqlalchemy as sa

from db.bulk import Row
from db.tables import stress as tables
from db.tables import var
from db.tables.groups import TWINS
from riskcore.pipeline.engine.findings import Findings, status_of
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.groups.members import NO_MEMBERS, read_members, unsaid
from riskcore.pipeline.steps.groups.tree import GROUP_INPUTS, groups_of
from riskcore.pipeline.steps.stress import STRESS, Figures
from riskcore.var.settings import CAPITAL_HORIZONS


def _compute(context: Context, day: date, _: str) -> Output:
    groups, figures, findings = groups_of(context, day), Figures(context, day), Findings()
    by_scenario = read_members(context, tables.stress, "scenario", step="stress", day=day)
    by_horizon = read_members(context, var.stressed_var, "horizon", step="stress", day=day)
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    for group, book in groups.positions.items():
        key, inside = {"date": day, "portfolio": group}, groups.tree.books[group]
        with findings.attempt(group):
            for table, row in figures.instant(book):
                members = by_scenario.get((row.get("scenario"),), NO_MEMBERS)
                inherited = members.reason(inside, "flagged")
                status = status_of([inherited]) if inherited else {}
                rows[TWINS[table]].append({**key, **row, **status})
        for horizon in CAPITAL_HORIZONS:
            with findings.attempt(group) as attempt:
                with by_horizon.get((horizon,), NO_MEMBERS).passed_on(attempt, inside):
                    row, doubts = figures.stressed_var(book, horizon)
                attempt.flag(*unsaid(attempt, doubts))
                rows[TWINS[var.stressed_var]].append({**key, **row, **attempt.columns})
    return findings.output(rows)


GROUP_STRESS = Step(
    "group_stress",
    _compute,
    STRESS.inputs | GROUP_INPUTS,
    (*STRESS.sections, "groups"),
    STRESS.models,
    ("stress",),
)
