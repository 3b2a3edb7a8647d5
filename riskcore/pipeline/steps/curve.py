"""Store the day's curve at the standard vertices."""

from datetime import date

import numpy as np

from db.tables.curve import curve
from riskcore.market.curve import VERTICES
from riskcore.market.series import NO_DATA
from riskcore.pipeline.engine.inputs import CURVE_INPUTS
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.reason import Reason


def _compute(context: Context, day: date, _: str) -> Output:
    market = context.market(day)
    curves, today = market.curves, market.today
    rates, logs = curves.rates(today, VERTICES), curves.log_discount(today, VERTICES)
    rows = [
        {
            "date": day,
            "business_days": tenor,
            "rate": rate,
            "discount_factor": factor,
            "extrapolated": tenor > curves.longest[today],
        }
        for tenor, rate, factor in zip(VERTICES, rates, np.exp(logs), strict=True)
    ]
    if market.series.get("cdi", NO_DATA).on(day) is None:
        return Output(
            {curve: rows},
            "flagged",
            Reason("curve_without_cdi", "no CDI for the day; the shortest rate stands in"),
        )
    return Output({curve: rows})


CURVE = Step("curve", _compute, CURVE_INPUTS)
