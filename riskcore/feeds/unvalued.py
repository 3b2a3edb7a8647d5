"""Holdings that riskcore cannot value, as rows.

Each is a position under a name that begins with UNVALUED, so that it is replaced with its snapshot.
Its source's price is stored beside it.
"""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from riskcore.feeds import limits
from riskcore.feeds.names import ISIN, split_name
from riskcore.feeds.rows import Position, keyed_by
from riskcore.feeds.text import folded, tidy
from riskcore.market.instruments.left_out import UNVALUED, HoldingKind

PRICES_FORMAT = "positions (prices of the unvalued)"
_DERIVATIVE = re.compile(
    r"\b([a-z][a-z0-9]{2}f?[fghjkmnquvxz]\d\d([cp]\d+)?|[a-z]{4}[a-x]\d{2,3}|fut|futuros?|futures?|"
    r"opcao|option|call|put|swap|termo|forward|ndf)\b"
)


@keyed_by("portfolio", "date", "instrument")
class UnvaluedPrice(NamedTuple):
    portfolio: str
    date: datetime.date
    instrument: str
    kind: HoldingKind
    price: float | None


class Lot(NamedTuple):
    """One line of a statement. A short has a negative quantity, and a debt a negative value."""

    line: int
    name: str
    kind: HoldingKind
    quantity: float | None
    value: float | None


def is_of_valued_product(name: str) -> bool:
    """Whether a name that could not be read is meant for a future, bond or option that we value."""
    if ISIN.fullmatch(name) or re.match(r"IDI[A-Z]\d|ZERO ?\d|[A-Z]\d\d?$", name.upper()):
        return True
    product, term = split_name(name)
    return product is not None and bool(re.fullmatch(r"|[a-z]{0,4}[\d /.-]+( comdty)?", term))


def is_derivative(name: str) -> bool:
    """Whether a user's name for a holding is that of a future, an option, a swap or a forward."""
    return bool(_DERIVATIVE.search(folded(name)))


def unvalued_name(description: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in description)
    text = tidy(printable).removeprefix(UNVALUED) or "holding"
    return UNVALUED + text[: limits.TEXT_LENGTH - 2 * len(UNVALUED)].strip()


def unvalued_rows(
    portfolio: str, day: datetime.date, lots: Iterable[Lot]
) -> list[tuple[int, Position, UnvaluedPrice]]:
    """The first line, the position and the price of each holding.

    Lots of one name are added up, but longs never cancel shorts: they need not be the same thing.
    """
    sides: dict[str, dict[bool, list[Lot]]] = defaultdict(lambda: defaultdict(list))
    for lot in lots:
        if lot.quantity or lot.value or lot.value is None or lot.kind == "derivative":
            sides[unvalued_name(lot.name)][(lot.quantity or lot.value or 0) < 0].append(lot)
    rows = []
    for name, by_side in sides.items():
        for is_short, alike in by_side.items():
            stored = f"{name} (short)" if is_short and len(by_side) > 1 else name
            quantity, price = _quantity_and_price(alike)
            kind = "unpriced" if price is None else alike[0].kind
            position = Position(portfolio, day, stored, quantity)
            rows.append((alike[0].line, position, UnvaluedPrice(*position[:3], kind, price)))
    return rows


def _quantity_and_price(lots: Sequence[Lot]) -> tuple[float, float | None]:
    """What has no quantity, such as an amount payable, is held in reais at a price of 1."""
    quantity = math.fsum(lot.quantity or 0.0 for lot in lots)
    if any(lot.value is None for lot in lots):
        return quantity or 1.0, None
    value = math.fsum(lot.value or 0.0 for lot in lots)
    if all(lot.quantity for lot in lots):
        return quantity, value / quantity
    return (value, 1.0) if value else (1.0, 0.0)
