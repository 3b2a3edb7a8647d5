"""Stored holdings that cannot be valued, as the one entry that stands for them in their book."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

import sqlalchemy as sa

from db.queries.funds import unvalued_prices
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.left_out import UNVALUED, LeftOut, Unvalued


def with_left_out(
    connection: sa.Connection,
    day: date,
    books: Mapping[str, dict[Instrument, float]],
    positions: Iterable[tuple[str, str, float]],
) -> dict[str, dict[Instrument, float]]:
    """`books`, each headed by a `LeftOut` if any of its `positions` is unvalued."""
    held: dict[str, dict[str, float]] = defaultdict(dict)
    for portfolio, name, quantity in positions:
        if quantity and name.startswith(UNVALUED):
            held[portfolio][name] = quantity
    found = dict(books)
    rows = unvalued_prices(connection, list(held), day) if held else []
    net_assets = {portfolio: amount for portfolio, amount, *_ in rows}
    priced = {(portfolio, name): (kind, price) for portfolio, _, name, kind, price in rows}
    for portfolio, quantities in held.items():
        holdings = []
        for name, quantity in quantities.items():
            kind, price = priced.get((portfolio, name), ("unpriced", None))
            holdings.append(Unvalued(name, kind, quantity, price))
        rest = books[portfolio]
        found[portfolio] = {
            LeftOut(portfolio, holdings, net_assets.get(portfolio), rest): 1,
            **rest,
        }
    return found


def left_out_of(book: Mapping[Instrument, float]) -> list[LeftOut]:
    """One at most for a stored book, and one for each such book in a total of several."""
    return [each for each in book if isinstance(each, LeftOut)]
