"""Store RWA_SENS with every step, for each book alone, each group and the firm."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from db.bulk import Row
from db.tables import rwa_sens as tables
from riskcore.capital.aggregation import SCENARIOS
from riskcore.capital.groups import FIRM, Member
from riskcore.capital.resolution import Resolution
from riskcore.capital.standardised import Sensitivities, Sensitivity, Standardised
from riskcore.pipeline.engine.findings import Attempt, Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.groups.members import Members
from riskcore.pipeline.steps.groups.tree import GROUP_INPUTS, groups_on
from riskcore.pipeline.steps.valuation import books_of, engine_of, with_any_var_model


def _compute(context: Context, day: date, _: str) -> Output:
    rules, findings = Resolution(context.settings.rwa_sens), Findings()
    sensitivity, groups = Sensitivity(engine_of(context, day), rules), groups_on(context, day)
    attempts: dict[Member, Attempt] = {}
    valued: dict[Member, Sensitivities] = {}
    for name, book in books_of(context, day).items():
        with findings.attempt(name) as attempt:
            attempt.flag(*sensitivity.doubts(book))
            valued[Member(name, False)] = sensitivity.of(book)
        attempts[Member(name, False)] = attempt
    members = Members({each.subject: (each.status, each.detail) for each in attempts.values()})
    for name, netted in groups.positions.items():
        with findings.attempt(name) as attempt, members.passed_on(attempt, groups.tree.books[name]):
            valued[Member(name, True)] = sensitivity.of(netted)
        attempts[Member(name, True)] = attempt

    keys = {m: {"date": day, "portfolio": m.name, "is_group": m.is_group} for m in attempts}
    charged, in_rows = Standardised(list(valued.values()), rules), [keys[m] for m in valued]
    totals = dict(zip(valued, _totals(charged, list(valued)), strict=True))
    return findings.output(
        {
            tables.rwa_sens: [
                {**keys[member], **totals.get(member, {}), **attempt.columns}
                for member, attempt in attempts.items()
            ],
            tables.rwa_sens_charge: list(_charges(charged, in_rows)),
            tables.rwa_sens_bucket: list(_buckets(charged, in_rows)),
            tables.rwa_sens_factor: list(_factors(charged, in_rows)),
        }
    )


def _totals(charged: Standardised, portfolios: Sequence[Member]) -> Iterator[Row]:
    firm = Member(FIRM, True)
    parts = charged.contributions(portfolios.index(firm)) if firm in portfolios else None
    for row in range(len(portfolios)):
        yield {
            "capital": charged.capital[row],
            "rwa": charged.rwa[row],
            "scenario": SCENARIOS[charged.worst[row]],
            **dict(zip(SCENARIOS, charged.totals[row].tolist(), strict=True)),
            "contribution": None if parts is None else parts[row],
        }


def _charges(charged: Standardised, keys: Sequence[Row]) -> Iterator[Row]:
    for component in charged.components:
        names = {"risk_class": component.risk_class, "measure": component.measure}
        exposed = {row for part in component.buckets.values() for row in _exposed(charged, part)}
        for row in sorted(exposed):
            amounts: Row = {each: component.charges[each].amount[row] for each in SCENARIOS}
            yield {**keys[row], **names, **amounts}


def _buckets(charged: Standardised, keys: Sequence[Row]) -> Iterator[Row]:
    for component in charged.components:
        names = {"risk_class": component.risk_class, "measure": component.measure}
        for place, (bucket, columns) in enumerate(component.buckets.items()):
            figures = {}
            for scenario, charge in component.charges.items():
                figures[f"k_{scenario}"] = charge.buckets[place].risk
                figures[f"s_{scenario}"] = charge.buckets[place].total
            for row in _exposed(charged, columns):
                amounts = {name: values[row] for name, values in figures.items()}
                yield {**keys[row], **names, "bucket": bucket, **amounts}


def _factors(charged: Standardised, keys: Sequence[Row]) -> Iterator[Row]:
    for column, factor in enumerate(charged.factors):
        names = {**factor._asdict(), "weight": charged.weights[column]}
        for row in _exposed(charged, slice(column, column + 1)):
            yield {
                **keys[row],
                **names,
                "sensitivity": charged.sensitivities[row, column],
                "weighted": charged.weighted[row, column] + 0.0,  # A weight of 0 could give -0.0.
            }


def _exposed(charged: Standardised, columns: slice) -> list[int]:
    """The rows with a sensitivity to any of some factors."""
    return list(np.flatnonzero(charged.sensitivities[:, columns].any(axis=1)).tolist())


RWA_SENS = Step(
    "rwa_sens",
    _compute,
    valuation_inputs() | GROUP_INPUTS,
    ("groups", "rwa_sens"),
    with_any_var_model,
)
