"""What `load` prints of how it read its files, and of the books in them."""

from datetime import date
from typing import TYPE_CHECKING

from riskcore.cli.common import print_table

if TYPE_CHECKING:
    from riskcore.feeds.registry import Reading
    from riskcore.pipeline.ingest.book_values import BookValue

_FIRST_ROWS = 5
_MOST_UNVALUED = 20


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
    """Each book's long and short value, and the largest holdings that cannot be valued."""
    header = ["portfolio", "date", "long", "short", "net assets", "note"]
    rows = [
        [b.portfolio, b.date, _money(b.long), _money(b.short), _money(b.net_assets), b.remark]
        for b in books
    ]
    if not any(book.net_assets for book in books):
        del header[4]
        for row in rows:
            del row[4]
    print()
    print_table(header, rows)
    unvalued = [(book.portfolio, holding) for book in books for holding in book.unvalued]
    if not unvalued:
        return
    from riskcore.market.instruments.left_out import UNVALUED

    unvalued.sort(key=lambda each: -abs(each[1].value or 0))
    print()
    print_table(
        ("portfolio", "cannot be valued", "kind", "quantity", "the file's value"),
        (
            (
                portfolio,
                h.name.removeprefix(UNVALUED),
                h.kind,
                f"{h.quantity:,.2f}",
                _money(h.value),
            )
            for portfolio, h in unvalued[:_MOST_UNVALUED]
        ),
    )
    if (more := len(unvalued) - _MOST_UNVALUED) > 0:
        print(f"... and {more:,} more, which risk.position lists as UNVALUED.")


def _money(amount: float | None) -> str | None:
    return None if amount is None else f"{amount:,.2f}"


def _as_stored(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.15g}"
    return None if value == date.min else value
