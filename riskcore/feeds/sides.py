"""Words for long and short, under whatever header, and the quantities that they sign.

Buying a DI1 means buying its rate at the exchange and its PU in most statements, so a side column
is applied only on `--sides`. Without it, a short whose quantity has no sign is refused.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto

from riskcore.errors import RiskcoreError
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, says_no, shown


class Side(Enum):
    BOUGHT = auto()
    SOLD = auto()
    RECEIVES_RATE = auto()
    """Long PU, whichever way the file speaks of buying."""
    PAYS_RATE = auto()
    UNCLEAR = auto()
    """It may mean short, and cannot be applied."""


_WORDS = {
    Side.BOUGHT: "buy|bought|long|compra|comprad[oa]s?|compradora?|titular",
    Side.SOLD: "sell|sold|short|shor|venda|vendid[oa]s?|vendedora?|lancad(or|ora|[oa]s?)",
    Side.RECEIVES_RATE: "receiver?|dado|doador|aplicado",
    Side.PAYS_RATE: "pay|payer|tomad[oa]|tomador",
}
_ALONE = {"ativo": Side.BOUGHT, "ativa": Side.BOUGHT, "credito": Side.BOUGHT} | dict.fromkeys(
    ("passivo", "passiva", "debito"), Side.UNCLEAR
)
_LETTERS = {
    **dict.fromkeys(("b", "c", "l", "+"), Side.BOUGHT),
    **dict.fromkeys(("s", "v", "-"), Side.SOLD),
    **dict.fromkeys(("d", "t"), Side.UNCLEAR),
}
_ANY_WORD = re.compile("|".join([*_WORDS.values(), *_ALONE, "crédito|débito|lançad"]))
"""Spares the close reading of a column of free text."""
_NO_SIDE = re.compile(
    r"(para|opcao_de|opcoes_de)_(venda|compra)|(long|short)_(term|end|dated|duration|biased|only)|"
    r"(buy|sell)_side|buy_(and_)?hold"
)
_SIDE_HEADER = re.compile(
    r"side|buy_sell|b_s|long_short|l_s|direction|sign|lado|c_v|cv|d_c|c_d|compra_venda|ponta|sinal|sentido"
)
_SHORT_HEADER = re.compile(r"(is_|qtde?_|quantidade_)?(short|sold|vendid[oa]s?)(_qty|_quantity)?")


def side_columns(table: Table) -> dict[int, dict[Cell, Side]]:
    """Each ignored column that tells a side, with the side of each of its cells that has one."""
    found = {at: _sides_in(table.headers[at], table.cells(at)) for at in table.others()}
    return {at: sides for at, sides in found.items() if sides}


def apply_sides(
    table: Table, quantities: list[float], is_future: Sequence[bool]
) -> tuple[list[float], list[str]]:
    """The quantities with positive for long PU, and notes on how their sides were read."""
    convention = table.options.sides
    columns = {} if convention == "ignore" else side_columns(table)
    notes = []
    applied: dict[int, int] = {}
    for at, sides in columns.items():
        sided = {row: sides[cell] for row, cell in enumerate(table.cells(at)) if cell in sides}
        if convention is None:
            _refuse_unsigned_shorts(table, at, sided, quantities, is_future)
            if any(is_future[row] for row in sided):
                notes.append(
                    f"{table.header(at)} was not applied: a future with a positive quantity is "
                    "long PU. If buying means buying the rate, give --sides rate"
                )
            continue
        for row, side in sided.items():
            if side is Side.UNCLEAR:
                raise _unclear(table, at, row)
            sign = _sign(side, buys_rate=convention == "rate" and is_future[row])
            if applied.setdefault(row, sign) != sign or (sign > 0 > quantities[row]):
                raise table.error(
                    row,
                    f"{table.header(at)} is {shown(table.cells(at)[row])}, against the quantity's "
                    "sign or another column. Correct it, or give --sides ignore",
                )
        table.meanings[at] = "side"
        bought = "PU" if convention == "pu" else "the rate"
        notes.append(f"{table.header(at)} gave the sides, and a bought future is long {bought}")
    return [applied[r] * abs(q) if r in applied else q for r, q in enumerate(quantities)], notes


def _sign(side: Side, *, buys_rate: bool) -> int:
    if side in (Side.RECEIVES_RATE, Side.PAYS_RATE):
        return 1 if side is Side.RECEIVES_RATE else -1
    return 1 if (side is Side.BOUGHT) != buys_rate else -1


def _refuse_unsigned_shorts(
    table: Table,
    at: int,
    sided: dict[int, Side],
    quantities: Sequence[float],
    is_future: Sequence[bool],
) -> None:
    futures = [(side, quantities[row]) for row, side in sided.items() if is_future[row]]
    # Every bought future negative and every sold one positive: sides of the rate, signs of the PU.
    is_of_rate = any(quantity < 0 for _, quantity in futures) and all(
        _sign(side, buys_rate=True) * quantity >= 0 for side, quantity in futures
    )
    for row, side in sided.items():
        if quantities[row] <= 0 or side in (Side.BOUGHT, Side.RECEIVES_RATE):
            continue
        if side is Side.UNCLEAR:
            if min(quantities) >= 0:
                raise _unclear(table, at, row)
        elif not (is_of_rate and is_future[row]):
            signs = (
                "no quantity is negative" if min(quantities) >= 0 else "the quantity is positive"
            )
            raise table.error(
                row,
                f"{table.header(at)} is {shown(table.cells(at)[row])} but {signs}, so this could "
                "be long or short. Give --sides pu if a bought future is long PU, --sides rate if "
                "it is long the rate, or --sides ignore if the quantities have their signs",
            )


def _unclear(table: Table, at: int, row: int) -> RiskcoreError:
    return table.error(
        row,
        f"{table.header(at)} is {shown(table.cells(at)[row])}, which may mean a short. Put the "
        "side in the quantity's sign (positive is long PU), and give --sides ignore",
    )


def _sides_in(header: str, cells: Sequence[Cell]) -> dict[Cell, Side]:
    """A word counts anywhere; a letter only in a column of nothing but sides, or headed as one."""
    written = [cell for cell in dict.fromkeys(cells) if cell]
    if _SHORT_HEADER.fullmatch(key(header)):
        return {c: Side.UNCLEAR for c in written if not says_no(str(c))}
    is_headed = bool(_SIDE_HEADER.fullmatch(key(header)))
    words = {c: side for c in written if str(c)[0].isalpha() and (side := _side_in_words(str(c)))}
    letters = {c: side for c in written if (side := _LETTERS.get(str(c).lower()))}
    if is_headed:
        numbers: dict[Cell, Side] = {
            c: Side.SOLD if str(c) == "-1" else Side.BOUGHT
            for c in written
            if str(c) in ("1", "+1", "-1")
        }
        return dict.fromkeys(written, Side.UNCLEAR) | words | letters | numbers
    # A dash with no plus beside it is an empty cell.
    if "+" not in letters:
        letters.pop("-", None)
    # A D or a T may be anything, unless it stands against another side.
    if set(letters.values()) == {Side.UNCLEAR}:
        return words
    if all(cell in words or cell in letters or cell == "-" for cell in written):
        return words | letters
    return words


def _side_in_words(cell: str) -> Side | None:
    """None where both sides are named, as in a fund called Long Short."""
    if not _ANY_WORD.search(cell.lower()):
        return None
    words = _NO_SIDE.sub("", key(cell))
    named = [side for side, w in _WORDS.items() if re.search(f"(^|_)({w})(_|$)", words)]
    if len(named) != 1:
        return _ALONE.get(words)
    # "Comprado em taxa" says of what, and so needs no convention.
    if named[0] in (Side.BOUGHT, Side.SOLD) and (of := re.search("_(taxa|rate|pu)$", words)):
        is_long_pu = (named[0] is Side.BOUGHT) == (of[1] == "pu")
        return Side.RECEIVES_RATE if is_long_pu else Side.PAYS_RATE
    return named[0]
