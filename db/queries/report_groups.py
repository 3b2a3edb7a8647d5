"""What the reports show of the tree of groups, the quarter's multiplier and RWA_SENS."""

from datetime import date

import sqlalchemy as sa

from db.bulk import Record, records


def members(connection: sa.Connection, day: date) -> list[Record]:
    return records(connection, "SELECT * FROM risk.group_member WHERE date = %(day)s", day=day)


def quarters(connection: sa.Connection, first: date, last: date) -> list[Record]:
    """The firm's multipliers from the one in force on `first` to the last one fixed by `last`."""
    return records(
        connection,
        """
        SELECT * FROM risk.quarter_multiplier
        WHERE date <= %(last)s AND applies_from + interval '3 months' >= %(first)s ORDER BY date
        """,
        first=first,
        last=last,
    )
