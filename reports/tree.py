"""The firm, its desks and its books on a report's last date, each under a label of its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from db.bulk import Record
from reports.language import Language
from reports.table import grouped

FIRM = "firm"


@dataclass(frozen=True)
class Node:
    name: str
    is_group: bool
    label: str
    """A book's name. A group's differs from every book's, so rows can be keyed by it."""
    members: Sequence["Node"] = ()


@dataclass(frozen=True)
class Tree:
    roots: Sequence[Node]

    @staticmethod
    def of(_: Language, books: Sequence[str], edges: Sequence[Record], only: str | None) -> "Tree":
        """From the rows of risk.group_member. `only` names a book, or else a group."""
        under, taken = grouped(edges), set(books)
        labels = {}
        for name in sorted(under, key=lambda name: (name == FIRM, name)):
            label = _("Firm") if name == FIRM else name
            while label in taken:
                label = _("{name} (group)", name=label)
            labels[name] = label
            taken.add(label)

        def node(name: str, is_group: bool) -> Node:
            if not is_group:
                return Node(name, False, name)
            inside = [node(row["member"], row["member_is_group"]) for row in under[name]]
            return Node(name, True, labels[name], sorted(inside, key=_groups_first))

        if only is not None:
            return Tree([node(only, only not in books)] if only in (*books, *labels) else [])
        placed = {(row["member"], row["member_is_group"]) for row in edges}
        every = [*((name, True) for name in labels), *((name, False) for name in books)]
        return Tree(sorted((node(*key) for key in every if key not in placed), key=_groups_first))

    @property
    def lead(self) -> Node | None:
        """What the report opens with: the firm, or whatever else holds all the rest."""
        return self.roots[0] if len(self.roots) == 1 else None

    @property
    def nodes(self) -> list[Node]:
        return [node for node, _depth in self.walk()]

    def walk(self, order: Callable[[Node], Any] = lambda node: 0) -> Iterator[tuple[Node, int]]:
        """Each node with its depth, a group before its members. `order` sorts those of a kind."""

        def below(nodes: Sequence[Node], depth: int) -> Iterator[tuple[Node, int]]:
            for node in sorted(nodes, key=lambda each: (not each.is_group, order(each))):
                yield node, depth
                yield from below(node.members, depth + 1)

        return below(self.roots, 0)

    def rows(
        self, figures: Mapping[str, Record], order: Callable[[Node], Any] = lambda node: 0
    ) -> list[Record]:
        """The figures of each label, as the indented rows of a table."""
        return [
            {
                **figures.get(node.label, {}),
                "portfolio": node.label,
                "is_group": node.is_group,
                "strong": node.is_group,
                "depth": depth,
            }
            for node, depth in self.walk(order)
        ]


def _groups_first(node: Node) -> tuple[bool, str, str]:
    return not node.is_group, node.name.casefold(), node.name
