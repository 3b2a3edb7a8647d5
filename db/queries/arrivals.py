"""The results that a DAG run has to answer for."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch


def failures(connection: sa.Connection, days: Sequence[date]) -> list[tuple[Any, ...]]:
    """The days' failed results: step, date, model, status, detail, and that they are not new."""
    return fetch(
        connection,
        "SELECT step, date, model, status, detail, false FROM core.result "
        "WHERE date = ANY(%(days)s) AND status = 'failed' AND valid_to IS NULL ORDER BY date, id",
        days=list(days),
    )
