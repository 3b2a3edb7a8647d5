"""Store which books and groups stand under each group, and give the other steps that tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from db.queries import groups as stored
from db.tables.groups import group_member
from riskcore.capital.groups import FIRM, Tree
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.pipeline.steps.valuation import books_of, with_any_var_model
from riskcore.reason import Reason
from riskcore.var.book import Book

GROUP_INPUTS = frozenset({"position", "membership"})


@dataclass(frozen=True)
class Groups:
    tree: Tree
    positions: Mapping[str, Book]
    """Each group as one book."""


def parents_on(context: Context, day: date) -> dict[str, str]:
    return context.memo(("parents", day), lambda: stored.parents(context.connection, day))


def groups_on(context: Context, day: date) -> Groups:
    """Those at the close of `day`. There may be none."""

    def read() -> Groups:
        books = context.books(day)
        tree = Tree.of(books, parents_on(context, day), context.settings.groups.firm)
        return Groups(tree, tree.positions(books))

    return context.memo(("groups", day), read)


def groups_of(context: Context, day: date) -> Groups:
    """`groups_on`, for a step that is skipped without any."""
    books_of(context, day)
    if not (groups := groups_on(context, day)).positions:
        raise Skipped(Reason("no_groups", "the firm is switched off, and no book is in a group"))
    return groups


def _compute(context: Context, day: date, _: str) -> Output:
    books, parents = books_of(context, day), parents_on(context, day)
    rows = [
        {"date": day, "portfolio": group, "member": member.name, "member_is_group": member.is_group}
        for group, members in groups_on(context, day).tree.members.items()
        for member in members
    ]
    # A misspelt name would otherwise leave a book out of its desk unnoticed.
    placed = {name for name, parent in parents.items() if parent != FIRM}
    if unknown := sorted(placed - books.keys() - set(parents.values())):
        reason = Reason(
            "member_without_positions",
            "'{book}' is listed under {group}, but has no positions",
            book=unknown[0],
            group=parents[unknown[0]],
        )
        return Output({group_member: rows}, "flagged", reason)
    return Output({group_member: rows})


GROUPS = Step("groups", _compute, GROUP_INPUTS, ("groups",), with_any_var_model)
