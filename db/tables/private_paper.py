"""The terms and marks of debentures, CDBs, swaps and repos, and the debenture indices."""

from db.schema import day, input_table, integer, number, result_table, text

_AS_OF = "Since when it applies; 0001-01-01 if it applies from the start."

paper_terms = input_table(
    "paper_terms",
    "The terms of one unit of each instrument that positions name by a code.",
    text("code", "The name that positions use.", key=True),
    day("as_of", _AS_OF, key=True),
    text("kind", "fixed, cdi_plus, pct_cdi, ipca_plus, swap or repo."),
    number("coupon", "A decimal a year, or a share of the overnight rate: 1.1 is 110%."),
    number("face", "At issue, in BRL: a swap's notional, or a repo's cash."),
    day("accrual_start", "The first day of interest."),
    day("maturity", "The nominal maturity."),
    day("first_coupon", "The maturity, if all interest is paid then."),
    integer("coupon_months", "Months between coupons; 0 if there are none."),
    text("indexed_to", "cdi, selic or ipca; empty for a fixed rate."),
    number("cdi_share", "The share of CDI that a swap's floating leg pays."),
    text("issuer", "Empty if it was not given, as are the next two."),
    text("sector", "The issuer's sector."),
    text("rating", "The issuer's rating."),
    number("lgd", "The loss given default, from 0 to 1."),
    text("isin", "Another name that positions may use; empty if it was not given."),
    checks={
        "plausible": "face > 0 AND lgd BETWEEN 0 AND 1",
        "in_order": "accrual_start < first_coupon AND first_coupon <= maturity",
    },
)

amortisation = input_table(
    "amortisation",
    "Amortisation schedules. Whatever a schedule leaves is repaid at maturity.",
    text("code", "The paper.", key=True),
    day("as_of", _AS_OF, key=True),
    day("due", "The nominal date of the payment.", key=True),
    number("share", "The share of the face at issue that is repaid."),
    checks={"plausible": "share BETWEEN 0 AND 1"},
)

paper_mark = input_table(
    "paper_mark",
    "Marks of debentures and CDBs.",
    day("date", "The trading day.", key=True),
    text("code", "The paper.", key=True),
    text("source", "anbima, user or custodian. The first that marks a day counts.", key=True),
    number("rate", "As a decimal: a spread, a share of CDI or a yield, by its kind.", null=True),
    number("pu", "The price in BRL.", null=True),
    text("valued_by", "pu if it has one, or else rate."),
    text("kind", "The kind of paper that the source takes it for; empty if that is not said."),
    checks={"plausible": "rate > -1 AND pu > 0", "given": "rate IS NOT NULL OR pu IS NOT NULL"},
)

debenture_index = input_table(
    "debenture_index",
    "ANBIMA's debenture indices, which stand in for the spread of paper with too few marks.",
    day("date", "The business day.", key=True),
    text("name", "IDA-DI or IDA-IPCA.", key=True),
    number("level", "The total return index."),
    number("duration", "Its duration in business days."),
    checks={"positive": "level > 0 AND duration > 0"},
)

paper_value = result_table(
    "paper_value",
    "Each debenture or CDB that a book holds: its value, and the source of its spread risk.",
    day("date", "The close.", key=True),
    text("code", "The paper, as in risk.position_value.instrument.", key=True),
    number("price", "The value of one unit in BRL."),
    number("par", "Its outstanding face with accrued interest."),
    number("rate", "As a decimal: a spread, a share of CDI or a yield, by its kind."),
    number("spread", "Over CDI, DI or NTN-B, a decimal a year; null with no curve.", null=True),
    number("duration", "The duration of its spread, in business days."),
    text("mark_source", "anbima, user or custodian; null if it has no mark.", null=True),
    day("mark_date", "The day of its last mark.", null=True),
    text("spread_source", "What moves its spread in VaR: own marks, IDA-DI or IDA-IPCA."),
    integer("own_moves", "On how many of the last 126 closes its marked rate moved."),
)
