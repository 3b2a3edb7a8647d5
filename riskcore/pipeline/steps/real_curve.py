"""Store the day's real rates and implied inflation."""

from datetime import date

from db.tables.inflation import real_curve
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.real_curve import SHORTEST, dap_curve, implied_inflation, ipca_curve
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.reason import Reason


def _compute(context: Context, day: date, _: str) -> Output:
    market = context.market(day)
    curve, futures = ipca_curve(market), dap_curve(market)
    if not curve or curve.day != day:
        raise Skipped(Reason("no_real_rates", "no NTN-B marks or DAP settlements for the day"))
    dap_reach = futures.business_days[-1] if futures and futures.day == day else 0
    rows = [
        {
            "date": day,
            "business_days": tenor,
            "rate": float(curve.rates(tenor)),
            "implied_inflation": float(implied_inflation(market, curve, tenor)),
            "dap_rate": float(futures.rates(tenor)) if futures and tenor <= dap_reach else None,
        }
        for tenor in REAL_RATE.vertices
        if SHORTEST <= tenor <= max(curve.business_days[-1], SHORTEST)
    ]
    return Output({real_curve: rows})


REAL_CURVE = Step("real_curve", _compute, REAL_RATE.inputs)
