"""IPCA, its projections, DAP settlements, and the curve of real rates."""

from db.schema import day, input_table, integer, number, result_table, text

ipca = input_table(
    "ipca",
    "The IPCA index.",
    day("month", "The first day of the month measured.", key=True),
    number("level", "The index; December 1993 is 100."),
    day(
        "release_date", "When IBGE published it; if null, the next month's 15th counts.", null=True
    ),
    checks={"plausible": "level > 0 AND release_date >= month + interval '1 month'"},
)

ipca_projection = input_table(
    "ipca_projection",
    "ANBIMA's projections of IPCA, by which the VNA accrues until the month is released.",
    day("month", "The first day of the month projected.", key=True),
    day("first_used", "The first close that used it.", key=True),
    number("projection", "The month's inflation, as a decimal."),
    checks={"plausible": "projection > -1"},
)

dap_settlement = input_table(
    "dap_settlement",
    "DAP settlement prices.",
    day("date", "The trading day.", key=True),
    text("contract", "The contract, such as DAPK35.", key=True),
    day("maturity", "Its expiry, the 15th of its month or the next business day."),
    integer("business_days", "Business days to expiry, by the calendar known on the date."),
    number("pu", "The settlement price in points."),
    number("rate", "The real rate, a decimal a year; null on the day of expiry.", null=True),
    checks={"positive": "pu > 0 AND business_days >= 0", "live": "maturity >= date"},
)

real_curve = result_table(
    "real_curve",
    "Zero rates over IPCA and the inflation that they imply, at the vertices that marks reach.",
    day("date", "The close.", key=True),
    integer("business_days", "The tenor.", key=True),
    number("rate", "The real rate of NTN-B, or of DAP on a day with no marks; a decimal a year."),
    number("implied_inflation", "(1 + DI) / (1 + rate) - 1."),
    number("dap_rate", "The real rate of DAP, on a day that has settlements.", null=True),
)
