"""What `load` prints of how it read its files, and of the books in them."""

from datetime import date
from typing import TYPE_CHECKING

from riskcore.cli.common import print_table

if TYPE_CHECKING:
    from riskcore.feeds.registry import Reading
    from riskcore.pipeline.ingest.book_values import BookValue

_FIRST_ROWS = 5


def print_reading(reading: "Reading") -> None:
    """The kind of table, each column's meaning, the ignored columns and the first rows."""
    formats = ", ".join(dict.fromkeys(batch.format for batch in reading.batches))
    flag = f" (--as {reading.kind.name})" if reading.kind else ""
    print(f"{reading.name}: {formats}{flag}\n")
    if reading.columns:
        print_table(("column", "read as"), (column for column in reading.columns if column[1]))
        ignored = [header for header, meaning in reading.columns if not meaning]
        print(f"\nIgnored columns: {', '.join(ignored) or 'none'}\n")
    for batch in reading.batches:
        first = sorted(range(len(batch.rows)), key=batch.lines.__getitem__)[:_FIRST_ROWS]
        rows = ((batch.lines[at], *map(_as_stored, batch.rows[at])) for at in first)
        print_table(("line", *batch.rows[0]._fields), rows)
        if len(batch.rows) > len(first):
            print(f"... and {len(batch.rows) - len(first):,} more.")
        print()


def print_books(books: "list[BookValue]") -> None:
    def money(amount: float | None) -> str | None:
        return None if amount is None else f"{amount:,.2f}"

    print()
    print_table(
        ("portfolio", "date", "long", "short", "note"),
        ((b.portfolio, b.date, money(b.long), money(b.short), b.remark) for b in books),
    )


def _as_stored(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.15g}"
    return None if value == date.min else value
