"""Which books make up each desk, and the firm."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from riskcore.errors import NotComputable
from riskcore.reason import Reason
from riskcore.var.book import Book, net

FIRM = "firm"


class Member(NamedTuple):
    """A book or a group. The two may share a name, and that book is then in that group."""

    name: str
    is_group: bool


@dataclass(frozen=True)
class Tree:
    """The groups that have a book at one close."""

    members: Mapping[str, list[Member]]
    """What stands directly under each group."""
    books: Mapping[str, list[str]]
    """Each group's books, at any depth."""

    @staticmethod
    def of(books: Collection[str], parents: Mapping[str, str], with_firm: bool = True) -> "Tree":
        """A name is a group's if it is the parent of another. What has no parent is the firm's."""
        groups = {FIRM, *parents.values()}
        members: dict[str, set[Member]] = defaultdict(set)
        inside: dict[str, list[str]] = defaultdict(list)
        for book in sorted(books):
            member = Member(book, is_group=False)
            for group in [book] * (book in groups) + ancestors(book, parents):
                if with_firm or group != FIRM:
                    members[group].add(member)
                    inside[group].append(book)
                member = Member(group, is_group=True)
        names = sorted(inside)
        return Tree({name: sorted(members[name]) for name in names}, {n: inside[n] for n in names})

    def positions(self, books: Mapping[str, Book]) -> dict[str, Book]:
        """Each group as one book."""
        return {
            group: net(position for name in names for position in books[name].items())
            for group, names in self.books.items()
        }

    def totals(self, amounts: Mapping[str, float], owing: Collection[str]) -> dict[str, float]:
        """Each group's sum of its books' `amounts`. A group has none if a book of `owing` lacks
        its own: a partial sum could hide a loss."""
        return {
            group: math.fsum(amounts[book] for book in books if book in amounts)
            for group, books in self.books.items()
            if any(book in amounts for book in books)
            and all(book in amounts for book in books if book in owing)
        }


def ancestors(name: str, parents: Mapping[str, str]) -> list[str]:
    """The groups above `name`, from its parent to the firm."""
    path = [name]
    while path[-1] != FIRM:
        parent = parents.get(path[-1], FIRM)
        if parent in path:
            circle = " → ".join([*path[path.index(parent) :], parent])
            raise NotComputable(
                Reason("groups_in_circle", "a group is inside itself ({circle})", circle=circle)
            )
        path.append(parent)
    return path[1:]
