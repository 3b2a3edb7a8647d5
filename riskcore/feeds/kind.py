"""What a kind of table declares about itself, so that it is told from every other."""

from collections.abc import Callable
from dataclasses import dataclass

from riskcore.feeds.layout import Layout
from riskcore.feeds.rows import Batch
from riskcore.feeds.table import Table
from riskcore.market.calendar import Calendars


@dataclass(frozen=True)
class Doubt:
    """Something in a table that speaks against reading it as a kind whose columns it has."""

    evidence: str
    """What was seen, such as "Quantidade is a quantity held"."""
    row: int | None = None
    """Where, unless it was in the header."""
    is_proof: bool = False
    """Whether the reading is impossible. `--as` overrules any other doubt."""
    suggests: str = ""
    """The flags of the reading that it speaks for, if there is one."""


DoubtFinder = Callable[[Table], Doubt | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class TableKind:
    """One line of `registry.KINDS`. `recognition` says how the kinds that fit a header compete."""

    name: str
    """The word for `--as`."""
    layout: Layout
    read: Callable[[Table, Calendars], list[Batch]]
    example: str
    """A small synthetic table as CSV. The tests rename, drop and add columns of it."""
    is_market_data: bool
    """Market data is in doubt whenever a column that it ignores tells of somebody's holdings."""
    signs: tuple[str, ...] = ()
    """The fields that give this kind away: a rival that would ignore their column gives way."""
    doubts: tuple[DoubtFinder, ...] = ()
    """What else speaks against it. `evidence` has the usual ones."""
    is_publishers: bool = False
    """A publisher's own file. Its prices stand against a user's table until that is confirmed."""
    stored_as: str = ""
    """The `format` of its batches, less any remark in brackets, if not the layout's title."""

    @property
    def format(self) -> str:
        return self.stored_as or self.layout.title
