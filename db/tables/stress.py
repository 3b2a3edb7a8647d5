"""What needs no VaR model: the value of each position, sensitivities and stress tests."""

from db.schema import added_status, day, integer, number, result_table, text

position_value = result_table(
    "position_value",
    "The value of each position at the close, in BRL.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    text("instrument", "The position's instrument.", key=True),
    number("quantity", "The quantity held."),
    number("price", "The mark of one unit; for a future, its PU.", null=True),
    number("value", "The quantity times the price; null if the status says why.", null=True),
    text("source", "Where the price came from; the manual's page on SQL lists them.", null=True),
    text("status", "ok; flagged; or failed."),
    text("detail", "Why the status is not ok.", null=True),
)

sensitivity = result_table(
    "sensitivity",
    "Each book's sensitivity to each vertex of each family of risk factors that it depends on.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    text(
        "family", "The curve, group of spreads or volatility, such as di or ltn_spread.", key=True
    ),
    integer("business_days", "The vertex. A rise there fades linearly to the next.", key=True),
    number("amount", "The loss in BRL on a rise of one basis point, or of 1% of a volatility."),
)

dv01 = result_table(
    "dv01",
    "DV01 of each book by vertex. A vertex that the book does not depend on has no row.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    integer("business_days", "The vertex.", key=True),
    number("dv01", "The loss in BRL when the rate at the vertex rises by one basis point."),
)

stress = result_table(
    "stress",
    "P&L of each book if a historical day's move, or a shift of the curve, came at once.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    text("scenario", "The historical day as YYYY-MM-DD, or the name of the shift.", key=True),
    text("kind", "historical or shift."),
    number("pnl", "BRL; positive is a gain."),
    *added_status(),
)
