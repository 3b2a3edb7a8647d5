"""Store the Black volatility of each IDI quote, and at the money."""

from datetime import date

from db.bulk import Row
from db.tables.options import implied_vol, option_vol
from riskcore.errors import NotComputable
from riskcore.market.volatility import atm_volatility, implied_quotes
from riskcore.pipeline.engine.inputs import OPTION_INPUTS
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.reason import Reason, all_of


def _compute(context: Context, day: date, _: str) -> Output:
    market, settings = context.market(day), context.settings
    if not market.premiums.get(day):
        raise Skipped(Reason("no_option_quotes", "no IDI option quotes for the day"))
    quotes: list[Row] = [
        {
            "date": day,
            "instrument": str(quote.option),
            "type": "call" if quote.option.is_call else "put",
            "expiry": quote.option.expiry(market.business),
            "business_days": quote.business_days,
            "strike": quote.option.strike,
            "premium": quote.premium,
            "index_base": quote.base,
            "forward": quote.forward,
            "implied_vol": quote.volatility,
            "reason": quote.reason,
        }
        for quote in implied_quotes(market, day)
    ]
    levels: list[Row] = []
    reasons = []
    for days in sorted(
        {settings.term_structure.option_maturity, *settings.options.more_maturities}
    ):
        try:
            volatility = atm_volatility(market, day, days)
        except NotComputable as error:
            reasons.append(error.reason)
        else:
            levels.append({"date": day, "business_days": days, "atm_vol": volatility})
    rows = {implied_vol: quotes, option_vol: levels}
    return Output(rows, "flagged", all_of(reasons)) if reasons else Output(rows)


OPTION_VOL = Step(
    "option_vol",
    _compute,
    OPTION_INPUTS,
    ("options", "term_structure"),
)
