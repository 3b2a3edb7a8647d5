"""Funds' books, net assets and unvalued holdings."""

from datetime import date
from typing import Any

import sqlalchemy as sa

from db.bulk import fetch
from db.schema import COUNTS


def books_by_cnpj(connection: sa.Connection) -> dict[str, str]:
    """The book under which each fund was last loaded."""
    query = (
        "SELECT DISTINCT ON (cnpj) cnpj, portfolio FROM core.net_assets "
        "WHERE cnpj IS NOT NULL ORDER BY cnpj, id DESC"
    )
    return dict(fetch(connection, query))


def unvalued_prices(
    connection: sa.Connection, portfolios: list[str], day: date
) -> list[tuple[Any, ...]]:
    """Portfolio, net assets, instrument, kind and price, of each book's last snapshot up to `day`.

    The net assets are the last up to `day`, unless they are older than the snapshot.
    """
    return fetch(
        connection,
        f"""
        SELECT name, amount, instrument, kind, price FROM unnest(%(portfolios)s::text[]) name
        CROSS JOIN LATERAL (
            SELECT max(date) AS taken FROM core.position
            WHERE {COUNTS} AND portfolio = name AND date <= %(day)s
        ) snapshot
        LEFT JOIN LATERAL (
            SELECT amount FROM core.net_assets
            WHERE {COUNTS} AND portfolio = name AND date BETWEEN taken AND %(day)s
            ORDER BY date DESC LIMIT 1
        ) total ON true
        CROSS JOIN LATERAL (
            SELECT instrument, kind, price FROM core.unvalued_price
            WHERE {COUNTS} AND portfolio = name AND date = taken OFFSET 0
        ) priced
        """,
        portfolios=portfolios,
        day=day,
    )
