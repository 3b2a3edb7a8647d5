"""The check on a table of groups that needs the stored rows too."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

import sqlalchemy as sa

from db.queries.groups import memberships
from riskcore.capital.groups import ancestors
from riskcore.errors import NotComputable, RiskcoreError
from riskcore.feeds.tables.groups import Membership
from riskcore.pipeline.ingest.versions import Source


def refuse_circles(connection: sa.Connection, sources: Sequence[Source]) -> None:
    """Refuse files that, with what is stored, put a group inside itself on any date."""
    offered: dict[tuple[date, str], tuple[str, str]] = {
        (row.date, row.portfolio): (row.parent, f"{source.name}, line {line}")
        for source in sources
        for batch in source.batches
        if isinstance(batch.rows[0], Membership)
        for row, line in zip(map(Membership._make, batch.rows), batch.lines, strict=True)
    }
    if not offered:
        return
    rows = {(day, name): parent for name, day, parent in memberships(connection)}
    rows |= {key: parent for key, (parent, _) in offered.items()}
    parents: dict[str, str] = {}
    places: dict[str, str] = {}
    for _, of_day in groupby(sorted(rows), lambda key: key[0]):
        for key in of_day:
            parents[key[1]] = rows[key]
            if key in offered:
                places[key[1]] = offered[key][1]
        for name, place in places.items():
            try:
                ancestors(name, parents)
            except NotComputable as error:
                raise RiskcoreError(f"{place}: {error}") from None
