"""The log of changes to the inputs, from which a result knows that it is stale."""

from bisect import bisect_right
from datetime import date, datetime
from itertools import accumulate

import sqlalchemy as sa

from db.connect import lock
from db.schema import AS_OF
from db.tables.lineage import change


def begin_changes(connection: sa.Connection) -> datetime:
    """Become the only writer of inputs for this transaction, and give its moment."""
    lock(connection, "inputs")
    now: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return now


def record_change(connection: sa.Connection, kind: str, first_date: date, now: datetime) -> None:
    """Note that results dated `first_date` or later which read `kind` may now differ."""
    connection.execute(change.insert().values(kind=kind, first_date=first_date, changed_at=now))


def last_change(connection: sa.Connection) -> tuple[int, datetime] | None:
    """What identifies the present state of the inputs."""
    newest = sa.select(change.c.id, change.c.changed_at).order_by(change.c.id.desc()).limit(1)
    row = connection.execute(newest).first()
    return None if row is None else (row.id, row.changed_at)


class ChangeLog:
    """The changes made so far, or up to `riskcore.as_of`."""

    def __init__(self, connection: sa.Connection) -> None:
        listed = sa.select(change.c.first_date, change.c.id, change.c.kind).where(
            change.c.changed_at <= sa.literal_column(AS_OF)
        )
        self._changes = connection.execute(listed.order_by(change.c.first_date)).all()
        self._versions: dict[frozenset[str], tuple[list[date], list[int]]] = {}

    def input_version(self, kinds: frozenset[str], day: date) -> int:
        """The last change that can alter a result dated `day` which reads `kinds`, or 0."""
        if kinds not in self._versions:
            read = [row for row in self._changes if row.kind in kinds]
            newest = accumulate((row.id for row in read), max, initial=0)
            self._versions[kinds] = [row.first_date for row in read], list(newest)
        firsts, versions = self._versions[kinds]
        return versions[bisect_right(firsts, day)]
