"""The books' and the groups' figures read as one, with each row under its label in the tree."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

import sqlalchemy as sa

from db.bulk import Record
from db.queries.report_books import Books
from db.tables.groups import TWINS
from reports.tree import Node


@dataclass(frozen=True)
class Portfolios:
    """Each method is that of `Books`. The groups' rows come first."""

    connection: sa.Connection
    model: str
    nodes: Sequence[Node]

    def among(self, labels: Collection[str]) -> "Portfolios":
        return replace(self, nodes=[node for node in self.nodes if node.label in labels])

    def on(self, view: str, day: date, order: str = "portfolio") -> list[Record]:
        """A view that has no twin for groups gives the books' rows alone."""
        has_twin = any(table.name == view for table in TWINS)
        return self._read(
            lambda books: books.on(view, day, order) if has_twin or not books.prefix else []
        )

    def latest(self, view: str, first: date, last: date) -> date | None:
        found = (books.latest(view, first, last) for books in self._readers())
        return max(filter(None, found), default=None)

    def standing(self, day: date) -> dict[str, Record]:
        return _by_label(self._read(lambda books: books.standing(day)))

    def tests(self, day: date) -> dict[str, Record]:
        return _by_label(self._read(lambda books: books.tests(day)))

    def lights(self, first: date, last: date) -> list[Record]:
        return self._read(lambda books: books.lights(first, last))

    def days(self, first: date, last: date) -> list[Record]:
        return self._read(lambda books: books.days(first, last))

    def register(self, first: date, last: date, official: bool) -> list[Record]:
        rows = self._read(lambda books: books.register(first, last, official))
        return sorted(rows, key=lambda row: row["date"])

    def contributions(self, day: date, of: Collection[str]) -> list[Record]:
        """To the 1-day 99% VaR: a book's positions and a group's members, under `part`."""
        labels = self._labels()
        return [
            {**row, "part": labels.get((row["part"], row["part_is_group"]), row["part"])}
            for row in self.among(of)._read(lambda books: books.contributions(day))
        ]

    def rwa_sens(self, view: str, first: date, last: date) -> list[Record]:
        """The rows of risk.rwa_sens or of one of its steps, in the order of the tree."""
        places = {node.label: place for place, node in enumerate(self.nodes)}
        rows = self._read(lambda books: books.rwa_sens(view, first, last))
        return sorted(rows, key=lambda row: places[row["portfolio"]])

    def _readers(self) -> list[Books]:
        groups = [node.name for node in self.nodes if node.is_group]
        books = [node.name for node in self.nodes if not node.is_group]
        both = (
            Books(self.connection, self.model, groups, "group_"),
            Books(self.connection, self.model, books),
        )
        return [reader for reader in both if reader.only]

    def _labels(self) -> dict[tuple[str, bool], str]:
        return {(node.name, node.is_group): node.label for node in self.nodes}

    def _read(self, read: Callable[[Books], list[Record]]) -> list[Record]:
        labels, rows = self._labels(), []
        for reader in self._readers():
            for row in read(reader):
                row["is_group"] = bool(reader.prefix)
                row["portfolio"] = labels[row["portfolio"], row["is_group"]]
                rows.append(row)
        return rows


def _by_label(rows: Sequence[Record]) -> dict[str, Record]:
    return {row["portfolio"]: row for row in rows}
