"""Store the value of every position, and where its price came from."""

from datetime import date

from db.bulk import Row
from db.tables.stress import position_value
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.paper_value import paper_values
from riskcore.pipeline.steps.valuation import books_of, with_any_var_model


def _compute(context: Context, day: date, _: str) -> Output:
    market, findings = context.market(day), Findings()
    rows: list[Row] = []
    for portfolio, book in books_of(context, day).items():
        for instrument, quantity in book.items():
            figures: Row = {}
            with findings.attempt(portfolio) as attempt:
                mark = instrument.mark(market)
                attempt.flag(mark.doubt)
                figures = {
                    "price": mark.price,
                    "value": quantity * mark.price,
                    "source": mark.source,
                }
            key = {"date": day, "portfolio": portfolio, "instrument": str(instrument)}
            rows.append({**key, "quantity": quantity, **figures, **attempt.columns})
    return findings.output({position_value: rows, **paper_values(market, context.books(day))})


POSITION_VALUE = Step("position_value", _compute, valuation_inputs(), models=with_any_var_model)
