"""Store the P&L that becomes known at a date: that of the periods which end on it."""

from dataclasses import replace
from datetime import date

from db.bulk import Row
from db.queries.actual_pnl import earned
from db.tables.contributions import pnl_split
from db.tables.var import pnl
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.pipeline.steps.valuation import engine_of, with_any_var_model
from riskcore.reason import Reason
from riskcore.var.pnl import Period


def _compute(context: Context, day: date, _: str) -> Output:
    end, findings = engine_of(context, day), Findings()
    closes, today = end.market.closes, end.market.today
    horizons = [horizon for horizon in context.settings.var.horizons if horizon <= today]
    actuals = earned(context.connection, closes.day(today - max(horizons, default=0)), day)
    rows: list[Row] = []
    splits: list[Row] = []
    only_gaps = True
    for horizon in horizons:
        start = closes.day(today - horizon)
        period = Period(engine_of(context, start), end)
        for portfolio, book in context.books(start).items():
            key = {"date": start, "end_date": day, "portfolio": portfolio}
            figures: dict[str, float] = {}
            with findings.attempt(portfolio) as attempt:
                hypothetical = period.hypothetical(book)
                if horizon == 1:
                    theoretical = period.risk_theoretical(book)
                    splits.append({**key, **vars(period.split(book))})
                    figures["risk_theoretical"] = theoretical
                attempt.flag(*period.stale_marks(book))
                figures["hypothetical"] = hypothetical
            only_gaps &= attempt.status != "failed" or period.crosses_gap
            actual = period.actual(actuals.get(portfolio, {}))
            rows.append({**key, "horizon": horizon, "actual": actual, **figures, **attempt.columns})
    if not rows:
        raise Skipped(Reason("no_earlier_positions", "no positions were held at an earlier close"))
    output = findings.output({pnl: rows, pnl_split: splits})
    if only_gaps and output.status == "failed":  # No retry can mend it, so it is only reported.
        return replace(output, status="flagged")
    return output


_INPUTS = valuation_inputs() | {"actual_pnl"}
PNL = Step("pnl", _compute, _INPUTS, ("var",), with_any_var_model)
