"""What a report is told, and what it first finds out: its dates and its model."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import sqlalchemy as sa

from db.bulk import Record
from db.queries import report as stored
from db.queries.inputs import StoredInput
from db.queries.report_books import book_names, members, models_run
from reports.language import Language, local_time
from reports.portfolios import Portfolios
from reports.tree import Tree


@dataclass(frozen=True)
class Brief:
    """A report on the dates from `first` to `last`, inside one snapshot of the database."""

    connection: sa.Connection
    language: Language
    first: date
    last: date
    dates_run: Sequence[date]
    """Every date with results, up to `last`."""
    trading_days: Sequence[date]
    """Those from a year before `first` up to `last`."""
    copom_days: Collection[date]
    """The closes that first reflect a rate decision."""
    steps: Sequence[str]
    """In the order of a day."""
    inputs: Sequence[StoredInput]
    regulatory_inputs: Sequence[StoredInput]
    """Those behind the regulatory report's figures, whose files it lists."""
    stale_dates: Sequence[date]
    """The dates with a result that is older than a change to its inputs."""
    label: str
    book: str | None
    charted_books: int

    @property
    def day(self) -> date:
        """The last date with results."""
        return self.dates_run[-1]

    @cached_property
    def settings(self) -> Record:
        return stored.settings_of(self.connection, self.day)

    @property
    def official(self) -> str:
        return str(self.settings["var"]["official"])

    @cached_property
    def tree(self) -> Tree:
        books, edges = book_names(self.connection, self.day), members(self.connection, self.day)
        return Tree.of(self.language, books, edges, self.book)

    @cached_property
    def books(self) -> Portfolios:
        """Under the official model or, if that has no figures, the one with the longest record."""
        models = models_run(self.connection, self.day)
        shown = self.official if self.official in models or not models else models[0]
        return Portfolios(self.connection, shown, self.tree.nodes)

    @property
    def is_official(self) -> bool:
        return self.books.model == self.official

    @cached_property
    def names(self) -> list[str]:
        """The labels of the books and the groups, in the order of the tree."""
        return [node.label for node in self.tree.nodes]

    @cached_property
    def outcomes(self) -> list[Record]:
        """How each step ended on the last date."""
        return stored.outcomes(self.connection, self.day, self.day)

    @cached_property
    def as_of(self) -> str:
        """The `--as-of` that gives this report again."""
        return local_time(stored.last_write(self.connection)).isoformat()

    def why_not(self, step: str, model: str | None = None) -> str:
        """Why a step has no rows on the last date, as a sentence."""
        _ = self.language
        ended = [o for o in self.outcomes if o["step"] == step and model in (None, o["model"])]
        if not ended:
            return _("It was not run for this date.")
        reasons = dict.fromkeys(_.reason(o["detail"]) for o in ended if o["detail"])
        return _("Reason: {reason}.", reason="; ".join(reasons)) if reasons else ""

    def stand_in(self) -> str | None:
        """A warning if the figures are not the official model's."""
        if self.is_official:
            return None
        _ = self.language
        warning = _(
            "These figures are from {shown} and do not set capital: the official model, "
            "{official}, has no VaR on {day}.",
            shown=self.books.model,
            official=self.official,
            day=_.date(self.day),
        )
        return f"{warning} {self.why_not('var', self.official)}"
