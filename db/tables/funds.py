"""Net assets, VaR as a share of them, and the holdings that riskcore cannot value."""

from db.schema import day, input_table, integer, number, result_table, text, view

net_assets = input_table(
    "net_assets",
    "Each book's net assets (patrimônio líquido), from a custodian's file or a table.",
    text("portfolio", "The book.", key=True),
    day("date", "The close.", key=True),
    number("amount", "BRL."),
    text("cnpj", "The fund's CNPJ, without punctuation.", null=True),
    checks={"positive": "amount > 0"},
)

unvalued_price = input_table(
    "unvalued_price",
    "The source's own price of each position whose instrument begins with UNVALUED.",
    text("portfolio", "The book.", key=True),
    day("date", "The date of the snapshot.", key=True),
    text("instrument", "As in risk.position.", key=True),
    text("kind", "asset; derivative; accrual (payable or receivable); or unpriced."),
    number("price", "BRL a unit; for a future, of the day's settlement.", null=True),
)

left_out = result_table(
    "left_out",
    "What every figure of a book leaves out, because riskcore cannot value it.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    integer("holdings", "How many holdings, payables and receivables aside."),
    integer("derivatives", "Those whose value says little of their risk."),
    integer("unpriced", "Those that came with no value."),
    number("amount", "The source's values in BRL, with shorts counted as positive."),
    number("net_assets", "Those of the snapshot, if they are known.", null=True),
    number("share", "The amount over net assets, or else over the gross value.", null=True),
    text("detail", "The same in words, as it flags the book's figures."),
)

view(
    "var_share",
    "VaR and expected shortfall as fractions of net assets, for the books that have them.",
    """
    SELECT v.date, v.portfolio, v.model, v.horizon, v.level, v.var, v.es,
           n.amount AS net_assets, n.date AS net_assets_date,
           v.var / n.amount AS var_share, v.es / n.amount AS es_share, v.status, v.detail
    FROM risk.var v CROSS JOIN LATERAL (
        SELECT date, amount FROM risk.net_assets
        WHERE portfolio = v.portfolio AND date <= v.date ORDER BY date DESC LIMIT 1
    ) n
    """,
    date="The close at which the forecast was made.",
    portfolio="The book.",
    model="The VaR model.",
    horizon="The horizon in trading days.",
    level="The confidence level, such as 0.99.",
    var="Value at risk in BRL.",
    es="Expected shortfall in BRL.",
    net_assets="The last that are known up to the date, in BRL.",
    net_assets_date="Their date.",
    var_share="VaR over net assets; 0.01 is 1%.",
    es_share="Expected shortfall over net assets.",
    status="As in risk.var.",
    detail="Why the status is not ok.",
)
