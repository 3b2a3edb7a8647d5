"""The first screen's lines on what the books' figures leave out."""

from collections.abc import Iterator

from reports.brief import Brief

_LISTED = 3


def left_out(brief: Brief) -> Iterator[str]:
    """The books with the largest share left out, and a count of the rest."""
    _ = brief.language
    books = brief.books.on("left_out", brief.day, "share DESC, portfolio")
    for book in books[:_LISTED]:
        yield _("Not valued: {reason}.", reason=_.reason(book["detail"]))
    if len(books) > _LISTED:
        yield _("{count} more books have holdings that are not valued.", count=len(books) - _LISTED)
