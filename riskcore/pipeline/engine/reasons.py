"""Keep the code and the values of every reason whose text is being stored."""

from collections.abc import Iterable

import sqlalchemy as sa

from db.queries.reasons import add_reasons
from riskcore.reason import Reason


def store_reasons(connection: sa.Connection, values: Iterable[object]) -> None:
    """Store those of `values` that are reasons."""
    reasons = {value for value in values if isinstance(value, Reason)}
    if reasons:
        add_reasons(connection, {str(reason): reason.as_json() for reason in reasons})
