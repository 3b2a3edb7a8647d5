"""What lies behind the official VaR and the day's P&L."""

from typing import Any

import sqlalchemy as sa

from db.schema import day, integer, number, result_table, text


def _figure() -> list[sa.Column[Any]]:
    return [
        text("model", "The official VaR model."),
        integer("horizon", "The horizon in trading days.", key=True),
        number("level", "The confidence level, such as 0.99.", key=True),
    ]


position_var = result_table(
    "position_var",
    "The official VaR and ES by position, in BRL: at 99% daily, at every level at month ends.",
    day("date", "The close at which the forecast was made."),
    text("portfolio", "The book.", key=True),
    *_figure(),
    text("instrument", "The position's instrument.", key=True),
    number("quantity", "The quantity held."),
    number("market_value", "The quantity times the day's mark; for a future, times its PU."),
    number("var", "The VaR of the position held alone."),
    number("es", "The ES of the position held alone."),
    number("var_contribution", "Its part of the book's VaR; the parts add up to risk.var."),
    number("es_contribution", "Its part of the book's ES; the parts add up to risk.var."),
)

var_scenario = result_table(
    "var_scenario",
    "The scenarios behind the official 99% VaR and ES: for 1 day daily, for 10 at month ends.",
    day("date", "The close at which the forecast was made."),
    text("portfolio", "The book.", key=True),
    *_figure(),
    integer("rank", "1 is the worst.", key=True),
    day("scenario_date", "The day on which the historical move ended.", null=True),
    number("scale", "What the filter multiplied a one-day move by.", null=True),
    number("pnl", "The book's P&L in the scenario, in BRL."),
    number("var_weight", "The VaR is minus the sum of pnl times this."),
    number("es_weight", "The ES is minus the sum of pnl times this."),
)

firm_var = result_table(
    "firm_var",
    "The official VaR and ES of all books together, as positive losses in BRL.",
    day("date", "The close at which the forecast was made."),
    *_figure(),
    number("var", "Value at risk; null if the status says why.", null=True),
    number("es", "Expected shortfall; null if the status says why.", null=True),
    number("sum_of_books", "The sum of the books' own VaRs.", null=True),
    text("status", "ok; flagged; skipped (the history is too short); or failed."),
    text("detail", "Why the status is not ok.", null=True),
    checks={"no_silent_gap": "(var IS NOT NULL) = (status IN ('ok', 'flagged'))"},
)

firm_contribution = result_table(
    "firm_contribution",
    "Each book's part of risk.firm_var, in BRL: at 99% daily, at every level at month ends.",
    day("date", "The close at which the forecast was made."),
    text("portfolio", "The book.", key=True),
    *_figure(),
    number("var_contribution", "Its part of the firm's VaR; the parts add up."),
    number("es_contribution", "Its part of the firm's ES; the parts add up."),
)

pnl_split = result_table(
    "pnl_split",
    "The 1-day hypothetical P&L of risk.pnl by cause, in BRL. The first six parts add up to it.",
    day("date", "The close at which it starts; joins risk.pnl."),
    day("end_date", "The close at which it ends."),
    text("portfolio", "The book.", key=True),
    number("carry", "From the passage of time on an unchanged curve, net of CDI."),
    number("level", "From the mean change in rates."),
    number("slope", "From the curve's tilt."),
    number("curvature", "From its bend."),
    number("spread", "From bonds' spreads over DI."),
    number("rest", "From other changes of the curve, option volatility, indexation and rounding."),
    number("real_rate", "The part of rest that is due to real rates.", null=True, added=True),
    number("inflation", "The part of rest that is a surprise in a VNA.", null=True, added=True),
)
