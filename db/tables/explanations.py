"""What analysts wrote about each exception, of a book or of a group."""

import sqlalchemy as sa

from db.schema import comments, current, day, identity, moment, plain_table, text, view


def _explanations(prefix: str, whose: str) -> sa.Table:
    name = f"{prefix}exception_explanation"
    table = plain_table(
        name,
        identity("The version."),
        day("date", f"The day of the exception; joins risk.{prefix}var_exception."),
        text("portfolio", whose),
        text("explanation", "What happened, in the analyst's words."),
        text("author", "Who wrote it."),
        moment("valid_from", "When it was recorded."),
        moment("valid_to", "When it was superseded; null if it was not.", null=True),
        sa.Index(
            f"{name}_current_ix",
            "date",
            "portfolio",
            unique=True,
            postgresql_where=sa.text("valid_to IS NULL"),
        ),
        checks={"written": "explanation <> '' AND author <> ''"},
    )
    shown = table.c["date", "portfolio", "explanation", "author", "valid_from"]
    names = ", ".join(column.name for column in shown)
    view(
        name,
        "The explanation of each exception, as recorded by `riskcore explain`.",
        f"SELECT {names} FROM core.{name} t WHERE {current('t')}",
        **comments(*shown),
    )
    view(
        f"{name}_versions",
        f"Every version of risk.{name}.",
        f"SELECT {names}, valid_to FROM core.{name}",
        **comments(*shown, table.c.valid_to),
    )
    return table


exception_explanation = _explanations("", "The book.")
group_exception_explanation = _explanations("group_", "The group, or firm.")
