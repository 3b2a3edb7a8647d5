"""A group's figure is no better than its books' own: it takes on their failures and their flags."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from db.queries import groups as stored
from riskcore.errors import NotComputable, TooLittleHistory
from riskcore.pipeline.engine.findings import Attempt
from riskcore.pipeline.engine.step import Context
from riskcore.reason import Reason, about


@dataclass(frozen=True)
class Members:
    """How one figure ended for each book: its status and its detail."""

    ended: Mapping[str, tuple[str, str | None]]

    @contextmanager
    def passed_on(self, attempt: Attempt, books: Sequence[str]) -> Iterator[None]:
        """Around the work on a group of `books`. It raises if one of them has no figure."""
        if reason := self.reason(books, "failed"):
            raise NotComputable(reason)
        if reason := self.reason(books, "skipped"):
            raise TooLittleHistory(reason)
        yield
        # Only now, since the group's own error says more: often that the history is too short.
        if absent := [book for book in books if book not in self.ended]:
            raise NotComputable(_of(absent, Reason("member_without_figure", "it has no figure")))
        attempt.flag(self.reason(books, "flagged"))

    def reason(self, books: Sequence[str], status: str) -> str | None:
        """Why the first of the books with a status has it, and how many more do."""
        found = [book for book in books if book in self.ended and self.ended[book][0] == status]
        return _of(found, self.ended[found[0]][1] or status) if found else None


NO_MEMBERS = Members({})


def read_members(
    context: Context, table: sa.Table, keys: str, *, step: str, day: date, model: str = ""
) -> dict[tuple[Any, ...], Members]:
    """The books' rows in one result of `step`, by the values of the columns `keys`."""
    found: dict[tuple[Any, ...], dict[str, tuple[str, str | None]]] = {}
    rows = stored.statuses(context.connection, table, keys, step=step, day=day, model=model)
    for portfolio, status, detail, *key in rows:
        found.setdefault(tuple(key), {})[portfolio] = status, detail
    return {key: Members(ended) for key, ended in found.items()}


def unsaid(attempt: Attempt, doubts: Iterable[str]) -> list[str]:
    """Those of a group's own doubts that it has not inherited."""
    return [doubt for doubt in doubts if doubt not in (attempt.detail or "")]


def _of(books: Sequence[str], reason: str) -> Reason:
    first, *others = books
    if not others:
        return about(first, reason)
    subject = Reason("and_more_books", "{first} and {count} more", first=first, count=len(others))
    return about(subject, reason)
