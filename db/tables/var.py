"""VaR, P&L and stressed VaR."""

from db.schema import added_status, day, integer, number, result_table, text

var = result_table(
    "var",
    "VaR and expected shortfall of each book, as positive losses in BRL.",
    day("date", "The close at which the forecast was made."),
    text("portfolio", "The book.", key=True),
    text("model", "The VaR model."),
    integer("horizon", "The horizon in trading days.", key=True),
    number("level", "The confidence level, such as 0.99.", key=True),
    number("var", "Value at risk; null if the status says why.", null=True),
    number("es", "Expected shortfall; null if the status says why.", null=True),
    number("std_error", "The Monte Carlo standard error of a simulated VaR.", null=True),
    text("status", "ok; flagged; skipped (never attempted); or failed."),
    text("detail", "Why the status is not ok.", null=True),
    checks={
        "level": "level > 0 AND level < 1 AND horizon > 0",
        "no_silent_gap": "(var IS NOT NULL) = (status IN ('ok', 'flagged'))",
    },
)

pnl = result_table(
    "pnl",
    "P&L of each book in BRL; positive is a gain. It is known at its end date.",
    day("date", "The close at which it starts; joins risk.var."),
    day("end_date", "The close at which it ends."),
    text("portfolio", "The book.", key=True),
    integer("horizon", "The horizon in trading days.", key=True),
    number("hypothetical", "P&L of the unchanged book, net of CDI carry.", null=True),
    number("actual", "The loaded actual P&L over the same days.", null=True),
    number("risk_theoretical", "P&L from the VaR model's risk factors alone.", null=True),
    text("status", "ok; flagged (a mark is not fresh); or failed."),
    text("detail", "Why the status is not ok.", null=True),
    checks={
        "forward": "end_date > date",
        "no_silent_gap": "(hypothetical IS NOT NULL) = (status IN ('ok', 'flagged'))",
    },
)

stressed_var = result_table(
    "stressed_var",
    "99% VaR of each book on the worst 12 months known at the date.",
    day("date", "The close at which it was made."),
    text("portfolio", "The book.", key=True),
    integer("horizon", "The horizon in trading days.", key=True),
    number("var", "Stressed VaR, a positive loss in BRL."),
    day("window_start", "The first day of the stress window."),
    day("window_end", "Its last day."),
    *added_status(),
)
