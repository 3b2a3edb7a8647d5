"""The ISINs that loaded files have explained."""

from db.schema import day, input_table, text

isin = input_table(
    "isin",
    "The federal bond behind each ISIN, by which positions may name it.",
    text("isin", "The ISIN.", key=True),
    text("instrument", "The bond, such as LTN 2030-01-01."),
    day("maturity", "Its nominal maturity."),
)
