"""Groups of books: who belongs to which, and a group's twin of each table of the books' figures.

The twins are tables of their own, because analysts sum over the books' views.
"""

import sqlalchemy as sa

from db.schema import day, flag, input_table, integer, number, result_table, text
from db.tables import backtest, contributions, stress, var

membership = input_table(
    "membership",
    "The group that each book or group belongs to. A row holds until the portfolio's next one.",
    text("portfolio", "The book or the group.", key=True),
    day("date", "The close from which it holds; 0001-01-01 if it always has.", key=True),
    text("parent", "The group that it belongs to."),
    checks={"named": "portfolio <> '' AND parent <> ''"},
)

group_member = result_table(
    "group_member",
    "The tree of each close: every book and group that stands directly under a group.",
    day("date", "The close."),
    text("portfolio", "The group, or firm."),
    text("member", "The book or the group under it.", key=True),
    flag("member_is_group", "Whether the member is a group.", key=True),
)

group_contribution = result_table(
    "group_contribution",
    "Each member's part of its group's official 99% VaR and ES, in BRL.",
    day("date", "The close at which the forecast was made."),
    text("portfolio", "The group, or firm."),
    text("model", "The official VaR model."),
    integer("horizon", "The horizon in trading days.", key=True),
    number("level", "The confidence level, 0.99."),
    text("member", "The book or the group directly under it.", key=True),
    flag("member_is_group", "Whether the member is a group.", key=True),
    number("var_contribution", "Its part of the VaR; the parts add up to risk.group_var."),
    number("es_contribution", "Its part of the ES; the parts add up to risk.group_var."),
)

quarter_multiplier = result_table(
    "quarter_multiplier",
    "The firm's multiplier as Circular 3.646 fixes it, on the last trading day of each quarter.",
    day("date", "The quarter's last close.", key=True),
    day("applies_from", "The first business day of May, August, November or February."),
    text("model", "The official VaR model."),
    integer("observations", "The days of 1-day 99% VaR tested, at most 250."),
    integer("exceptions_hypothetical", "Exceptions on hypothetical P&L."),
    integer("exceptions_actual", "Exceptions on actual P&L; null if none is loaded.", null=True),
    integer("exceptions", "The larger of the two."),
    number("add_on", "What the exceptions add."),
    number("multiplier", "The base multiplier, the add-on and the qualitative add-on."),
    text("status", "ok; or flagged, with under 250 days or with days that lack actual P&L."),
    text("detail", "Why it is flagged.", null=True),
)


def _twin(table: sa.Table) -> sa.Table:
    columns = [
        sa.Column(
            column.name,
            column.type,
            nullable=column.nullable,
            info=dict(column.info),
            doc="The group, or firm." if column.name == "portfolio" else _of_groups(column.doc),
        )
        for column in table.c
        if column.name != "result_id"
    ]
    checks = {
        str(rule.name).removeprefix(f"{table.name}_"): str(rule.sqltext)
        for rule in table.constraints
        if isinstance(rule, sa.CheckConstraint)
    }
    del checks["finite"]
    comment = f"As risk.{table.name}, for each group of books and for the firm."
    return result_table(
        f"group_{table.name}", comment, *columns, checks=dict(sorted(checks.items()))
    )


def _of_groups(comment: str | None) -> str:
    return str(comment).replace("risk.var", "risk.group_var").replace("risk.pnl", "risk.group_pnl")


TWINS = {
    table: _twin(table)
    for table in (
        var.var,
        var.pnl,
        var.stressed_var,
        contributions.pnl_split,
        stress.sensitivity,
        stress.dv01,
        stress.stress,
        backtest.backtest,
        backtest.model_ranking,
        backtest.fitted_quantile,
        backtest.risk_exposure,
        backtest.traffic_light,
        backtest.frtb,
        backtest.var_exception,
    )
}
"""For a table of the books, that of the groups."""
