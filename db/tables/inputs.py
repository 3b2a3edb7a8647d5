"""What `load` stores: the files, their rows, and what is held in quarantine."""

import sqlalchemy as sa

from db.schema import (
    AS_OF,
    bigint,
    comments,
    day,
    flag,
    identity,
    input_table,
    integer,
    moment,
    number,
    plain_table,
    reference,
    text,
    view,
)

source_file = plain_table(
    "source_file",
    identity("The file."),
    text("name", "Its name when it was loaded."),
    text("sha256", "The SHA-256 hash of its bytes."),
    bigint("bytes", "Its size."),
    text("format", "The format that it was recognised as."),
    moment("loaded_at", "When it was loaded."),
    sa.Column("content", sa.LargeBinary, nullable=False, doc="Its bytes."),
)
view(
    "source_file",
    "Each file that changed the inputs.",
    f"SELECT id, name, sha256, bytes, format, loaded_at FROM core.source_file "
    f"WHERE loaded_at <= {AS_OF}",
    **comments(*source_file.c["id", "name", "sha256", "bytes", "format", "loaded_at"]),
)

quarantine = plain_table(
    "quarantine",
    identity("The number by which `riskcore accept` knows it."),
    reference("file_id", "source_file", "The file that the data came from."),
    text("kind", "settlement, zero_rate, bond_mark, option_quote, or the name of a series."),
    day("date", "The date of the data."),
    text("reason", "Which check it failed, and by how much."),
    integer("row_count", "How many rows were held."),
    moment("held_at", "When it was held."),
    moment("accepted_at", "When it was accepted by hand.", null=True),
    text("note", "Why it was accepted.", null=True),
    moment("closed_at", "When its rows were replaced, or passed a later check.", null=True),
)
view(
    "quarantine",
    "Suspect data, which does not count unless it is accepted.",
    f"""
    SELECT q.id, kind, date, row_count, reason,
        CASE WHEN accepted_at <= {AS_OF} THEN 'accepted'
            WHEN closed_at <= {AS_OF} THEN 'closed' ELSE 'held' END AS status,
        f.name AS file, file_id, held_at, accepted_at, note, closed_at
    FROM core.quarantine q JOIN core.source_file f ON f.id = q.file_id WHERE held_at <= {AS_OF}
    """,
    status="held; accepted by hand; or closed, once it was replaced or passed a later check.",
    file="The name of the file that the data came from.",
    **comments(*quarantine.c),
)

settlement = input_table(
    "settlement",
    "DI1 settlement prices.",
    day("date", "The trading day.", key=True),
    text("contract", "The contract, such as DI1F27.", key=True),
    day("maturity", "Its expiry, the first business day of its month."),
    integer("business_days", "Business days to expiry, by the calendar known on the date."),
    number("pu", "The settlement price in BRL."),
    number("rate", "The settlement rate, a decimal a year; null on the day of expiry.", null=True),
    checks={"positive": "pu > 0 AND business_days >= 0", "live": "maturity >= date"},
)

zero_rate = input_table(
    "zero_rate",
    "Zero curves loaded as such. They make the curve of a day that has no settlements.",
    day("date", "The trading day.", key=True),
    integer("business_days", "The tenor.", key=True),
    number("rate", "The zero rate, a decimal a year on 252 business days."),
    checks={"plausible": "business_days BETWEEN 1 AND 30000 AND rate > -1"},
)

series = input_table(
    "series",
    "Daily series: CDI, the IDI index and the credit model's factors.",
    text(
        "name",
        "Such as cdi, selic, IDI2009, ipca_pro_rata, ibovespa, sp500, brl_usd, oil or us_rate.",
        key=True,
    ),
    day("date", "The day observed.", key=True),
    number("value", "A decimal a year for cdi, selic and us_rate; otherwise the level."),
)

bond_mark = input_table(
    "bond_mark",
    "Marks of federal bonds.",
    day("date", "The trading day.", key=True),
    text("bond", "LTN, NTN-F, NTN-B, NTN-B Principal, LFT or NTN-C.", key=True),
    day("maturity", "The nominal maturity.", key=True),
    number("rate", "The yield, a decimal a year; derived from the price where none was given."),
    number("pu", "The price in BRL, where one was given.", null=True),
    flag("retail", "Whether it is Tesouro Direto's, which counts only where there is no other."),
    flag(
        "from_b3",
        "Whether it is from B3's curves, which count after ANBIMA's marks and before retail ones.",
        null=True,
        added=True,
    ),
    checks={"plausible": "rate > -1 AND pu > 0"},
)

option_quote = input_table(
    "option_quote",
    "Settlement premiums of IDI options.",
    day("date", "The trading day.", key=True),
    text("type", "call or put.", key=True),
    day("expiry", "The first business day of the month of expiry.", key=True),
    number("strike", "The strike, in index points.", key=True),
    number("premium", "The premium in BRL."),
    checks={"type": "type IN ('call', 'put')", "positive": "strike > 0 AND premium >= 0"},
)

copom_meeting = input_table(
    "copom_meeting",
    "Copom meetings loaded beyond those that ship with riskcore.",
    day("decision_date", "The day of the decision.", key=True),
)

position = input_table(
    "position",
    "Portfolio snapshots. Each holds from its close until the portfolio's next one.",
    text("portfolio", "The book.", key=True),
    day("date", "The close at which it was held.", key=True),
    text("instrument", "Such as DI1F27, LTN 2030-01-01 or ZERO 252.", key=True),
    number("quantity", "Contracts (positive is long PU), bonds, or a zero's face value."),
    checks={"named": "portfolio <> ''"},
)

actual_pnl = input_table(
    "actual_pnl",
    "The P&L that each book really made.",
    text("portfolio", "The book.", key=True),
    day("date", "The day on which it was earned.", key=True),
    number("pnl", "BRL; positive is a gain."),
)

transition_input = input_table(
    "transition_input",
    "Historical transition matrices as they were written, before they are normalised.",
    text("scale", "The rating scale.", key=True),
    day("as_of", "Since when it applies; 0001-01-01 if it applies on every date.", key=True),
    number("years", "The horizon.", key=True),
    text("from_rating", "The rating at the start.", key=True),
    text("to_rating", "The rating at the end.", key=True),
    integer("to_order", "The column's place in the file, from 0 for the best rating."),
    number("value", "The cell."),
    text("unit", "fraction, percent or count."),
    checks={"unit": "unit IN ('fraction', 'percent', 'count')", "positive": "value >= 0"},
)

rating_event = input_table(
    "rating_event",
    "Rating histories.",
    text("scale", "The rating scale.", key=True),
    text("borrower", "The borrower's key.", key=True),
    day("date", "The day of the rating.", key=True),
    text("rating", "The rating given."),
)

loan = input_table(
    "loan",
    "Loan book snapshots. Each holds from its date until the portfolio's next one.",
    text("portfolio", "The loan book.", key=True),
    day("date", "The date of the snapshot.", key=True),
    integer("number", "The loan's place in the snapshot.", key=True),
    text("rating", "The borrower's rating."),
    number("exposure", "The exposure at default in BRL."),
    number("lgd", "The loss given default, from 0 to 1."),
    checks={"plausible": "exposure >= 0 AND lgd BETWEEN 0 AND 1"},
)
