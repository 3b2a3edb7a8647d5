"""What a step of the daily run declares, is given and returns."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, TypeVar, cast

import sqlalchemy as sa

from db.bulk import Row
from db.queries.changes import ChangeLog
from db.queries.results import Packed
from riskcore.errors import RiskcoreError
from riskcore.market.snapshot import Market
from riskcore.pipeline.engine.stored_market import Books, StoredMarket, read_books
from riskcore.pipeline.workspace.settings import Settings

Status = Literal["ok", "flagged", "skipped", "failed"]
Rows = Mapping[sa.Table, Sequence[Row]]
_T = TypeVar("_T")


class Skipped(RiskcoreError):
    """The inputs that a model needs were never loaded. This is no failure."""


@dataclass(frozen=True)
class Output:
    """The rows of one step, date and model. Any status but `ok` comes with its reason."""

    rows: Rows = field(default_factory=dict)
    status: Status = "ok"
    detail: str | None = None
    batches: Sequence[Packed] = ()
    """Further rows, of books that were worked through in batches."""


@dataclass
class Context:
    """What a step may read while it computes one date."""

    settings: Settings
    connection: sa.Connection
    stored: StoredMarket
    days: Sequence[date]
    """The dates being run together, all in one month, for a step that reads history once."""
    full_grid: bool
    """Whether to store every horizon and level: at a month's end, and on request."""
    ensure: Callable[["Step", date, str], None]
    """Bring another step's result up to date now, such as a month's anchor."""
    workers: int = 1
    """How many processes may share the date's books."""
    _memo: dict[Hashable, Any] = field(default_factory=dict)

    def market(self, day: date) -> Market:
        """The market as known at the close of `day`."""
        return self.memo(("market", day), lambda: self.stored.market.as_of(day))

    def books(self, day: date) -> Books:
        return self.memo(("books", day), lambda: read_books(self.connection, day))

    def memo(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """Keep a value for the rest of this month's work."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(_T, self._memo[key])


def no_model(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    """The `models` of a step that runs once a date, whatever is selected."""
    return ("",)


@dataclass(frozen=True)
class Step:
    """One transaction a date. A result is computed again only when what it reads has changed."""

    name: str
    compute: Callable[[Context, date, str], Output]
    """The result for a date and a model. It may raise `Skipped` or `NotComputable`."""
    inputs: frozenset[str] = frozenset()
    """The loaded data that it reads, by the `Input.logged_as` of each."""
    sections: tuple[str, ...] = ()
    """The sections of the settings that it reads, besides `market`."""
    models: Callable[[Settings, Collection[str]], Sequence[str]] = no_model
    """Which of the selected models it runs for."""
    after: tuple[str, ...] = ()
    """The steps whose stored results it reads."""
    reach: Callable[[Settings], int] | None = None
    """For a step that reads earlier dates' results, how many calendar days back. Such a step runs
    after the months up to its own have finished, and again when earlier dates are added."""
    seed: Callable[[date, str], int | None] = lambda day, model: None
    """The seed of the paths that it simulates for a date and a model, to store with the result."""
    has_grid: bool = False
    """Whether `Context.full_grid` changes what it stores."""
    inputs_with: tuple[tuple[str, frozenset[str]], ...] = ()
    """An input, and the others that it reads only on dates that have that one."""

    def input_version(self, changes: ChangeLog, day: date) -> int:
        """The last change that can alter its result of `day`."""
        inputs = self.inputs
        for first, others in self.inputs_with:
            if changes.input_version(frozenset({first}), day):
                inputs |= {first, *others}
        return changes.input_version(inputs, day)
