"""Store what needs no VaR model: stressed VaR, stress tests and sensitivities."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa

from db.bulk import Row
from db.tables import stress as tables
from db.tables import var
from riskcore.pipeline.engine.findings import Findings, status_of
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.valuation import books_of, engine_of, with_any_var_model
from riskcore.var.book import Book
from riskcore.var.engine import Engine
from riskcore.var.sensitivity import dv01, sensitivities, shift_pnl
from riskcore.var.settings import CAPITAL_HORIZONS, StressSettings
from riskcore.var.stress import historical_pnl, stressed_var


def _compute(context: Context, day: date, _: str) -> Output:
    engine, findings = engine_of(context, day), Findings()
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    for portfolio, book in books_of(context, day).items():
        key = {"date": day, "portfolio": portfolio}
        with findings.attempt(portfolio):
            for table, row in instant_figures(engine, book, context.settings.stress):
                rows[table].append({**key, **row})
        for horizon in CAPITAL_HORIZONS:
            with findings.attempt(portfolio) as attempt:
                found = stressed_var(engine, book, horizon)
                attempt.flag(*engine.stale_marks(book), *found.doubts)
                window = {"window_start": found.window_start, "window_end": found.window_end}
                rows[var.stressed_var].append(
                    {**key, "horizon": horizon, "var": found.var, **window, **attempt.columns}
                )
    return findings.output(rows)


def instant_figures(
    engine: Engine, book: Book, settings: StressSettings
) -> Iterator[tuple[sa.Table, Row]]:
    stale = engine.stale_marks(book)
    for factor, loss in sensitivities(engine, book).items():
        point = {"family": factor.family, "business_days": factor.business_days}
        yield tables.sensitivity, {**point, "amount": loss}
    for vertex, loss in dv01(engine, book).items():
        yield tables.dv01, {"business_days": vertex, "dv01": loss}
    for name, pnl in shift_pnl(engine, book, settings.shifts).items():
        yield tables.stress, {"scenario": name, "kind": "shift", "pnl": pnl, **status_of(stale)}
    for named, found in historical_pnl(engine, book, settings.days).items():
        status = status_of([*stale, *found.doubts])
        yield (
            tables.stress,
            {"scenario": str(named), "kind": "historical", "pnl": found.pnl, **status},
        )


_INPUTS = valuation_inputs()
STRESS = Step("stress", _compute, _INPUTS, ("var", "stress"), with_any_var_model)
