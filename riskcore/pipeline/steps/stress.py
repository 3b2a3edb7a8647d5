"""Store what needs no VaR model: stressed VaR, stress tests and sensitivities."""

from datetime import date

from db.bulk import Row
from db.tables import stress as tables
from db.tables import var
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.valuation import books_of, engine_of, with_any_var_model
from riskcore.var.sensitivity import dv01, sensitivities, shift_pnl
from riskcore.var.settings import CAPITAL_HORIZONS
from riskcore.var.stress import historical_pnl, stressed_var


def _compute(context: Context, day: date, _: str) -> Output:
    engine, settings, findings = engine_of(context, day), context.settings.stress, Findings()
    dv01s: list[Row] = []
    amounts: list[Row] = []
    tests: list[Row] = []
    stressed: list[Row] = []
    for portfolio, book in books_of(context, day).items():
        key = {"date": day, "portfolio": portfolio}
        with findings.attempt(portfolio):
            amounts += [
                {**key, "family": at.family, "business_days": at.business_days, "amount": loss}
                for at, loss in sensitivities(engine, book).items()
            ]
            dv01s += [
                {**key, "business_days": vertex, "dv01": loss}
                for vertex, loss in dv01(engine, book).items()
            ]
            tests += [
                {**key, "scenario": name, "kind": "shift", "pnl": pnl}
                for name, pnl in shift_pnl(engine, book, settings.shifts).items()
            ]
            tests += [
                {**key, "scenario": str(named), "kind": "historical", "pnl": pnl}
                for named, pnl in historical_pnl(engine, book, settings.days).items()
            ]
        for horizon in CAPITAL_HORIZONS:
            with findings.attempt(portfolio):
                stressed.append(
                    {**key, "horizon": horizon, **vars(stressed_var(engine, book, horizon))}
                )
    return findings.output(
        {
            tables.dv01: dv01s,
            tables.sensitivity: amounts,
            tables.stress: tests,
            var.stressed_var: stressed,
        }
    )


_INPUTS = valuation_inputs()
STRESS = Step("stress", _compute, _INPUTS, ("var", "stress"), with_any_var_model)
