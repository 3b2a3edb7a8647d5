"""The terms, marks and indices of private paper that count."""

from collections.abc import Collection
from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch
from db.schema import COUNTS

_AMONG = "(%(codes)s::text[] IS NULL OR code = ANY(%(codes)s))"


def terms(connection: sa.Connection, codes: Collection[str] | None = None) -> list[tuple[Any, ...]]:
    """The columns of `paper_terms` in their order, for some codes or for all."""
    return fetch(
        connection,
        "SELECT code, as_of, kind, coupon, face, accrual_start, maturity, first_coupon, "
        "coupon_months, indexed_to, cdi_share, issuer, sector, rating, lgd, isin "
        f"FROM core.paper_terms WHERE {COUNTS} AND {_AMONG}",
        codes=None if codes is None else list(codes),
    )


def amortisations(
    connection: sa.Connection, codes: Collection[str] | None = None
) -> list[tuple[Any, ...]]:
    """Code, as-of date, due date and share."""
    return fetch(
        connection,
        f"SELECT code, as_of, due, share FROM core.amortisation WHERE {COUNTS} AND {_AMONG}",
        codes=None if codes is None else list(codes),
    )


def marks(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """The columns of `paper_mark` in their order, for the codes that have terms."""
    return fetch(
        connection,
        f"SELECT date, code, source, rate, pu, valued_by, kind FROM core.paper_mark WHERE {COUNTS} "
        f"AND code IN (SELECT code FROM core.paper_terms WHERE {COUNTS})",
    )


def indices(connection: sa.Connection) -> list[tuple[Any, ...]]:
    """Name, dates, levels and durations of each index."""
    return fetch(
        connection,
        "SELECT name, array_agg(date ORDER BY date), array_agg(level ORDER BY date), "
        f"array_agg(duration ORDER BY date) FROM core.debenture_index WHERE {COUNTS} GROUP BY name",
    )


def codes(connection: sa.Connection) -> dict[str, str]:
    """The code that each code, and each ISIN of a table of terms, stands for."""
    query = f"SELECT code, isin FROM core.paper_terms WHERE {COUNTS} ORDER BY as_of, code"
    return {name: code for code, isin in fetch(connection, query) for name in (isin, code) if name}


def last_ratings(connection: sa.Connection, scale: str, day: date) -> dict[str, str]:
    """Each issuer's last rating up to `day` in a scale's rating history."""
    return dict(
        fetch(
            connection,
            "SELECT DISTINCT ON (borrower) borrower, rating FROM core.rating_event "
            f"WHERE {COUNTS} AND scale = %(scale)s AND date <= %(day)s AND borrower IN "
            f"(SELECT coalesce(nullif(issuer, ''), code) FROM core.paper_terms) "
            "ORDER BY borrower, date DESC",
            scale=scale,
            day=day,
        )
    )
