"""Whether a period's results have changed since its report was written."""

from datetime import date, datetime

import sqlalchemy as sa

from db.bulk import fetch


def now(connection: sa.Connection) -> datetime:
    """By the clock that stamps the results."""
    moment: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return moment


def changed_since(connection: sa.Connection, moment: datetime, *, first: date, last: date) -> bool:
    """Whether a result of the period was stored or retired after `moment`."""
    query = (
        "SELECT 1 FROM core.result WHERE date BETWEEN %(first)s AND %(last)s "
        "AND greatest(valid_from, valid_to) > %(moment)s LIMIT 1"
    )
    return bool(fetch(connection, query, first=first, last=last, moment=moment))
