"""A list of trades has the columns of positions, and is no whole book on any date."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.evidence import own_name
from riskcore.feeds.table import Table
from riskcore.feeds.text import key

_OF_A_TRADE = re.compile(
    r"(trade|deal|order|execution)_?(id|no|number|time|price)|ticket|boleta|"
    r"(numero|num|n|id|hora|preco)_(d[ao]_)?(negocio|operacao|boleta|ordem)|"
    r"(tipo_(de_)?)?movimentacao|corretagem|emolumentos|brokerage|commission"
)
_TRADES = re.compile(r"(^|_)(blotter|trades|deals|boletas|negocios|negociacao|movimentacao)(_|$)")
_HELD = re.compile(r"posi[ct]|open|abert|holding|carteira|estoque")


def refuse_trade_columns(table: Table, days: Sequence[date]) -> None:
    """A trade's date that is the line's own, or a trade's number, time or costs."""
    evidence = [at for at in table.others() if _OF_A_TRADE.fullmatch(key(table.headers[at]))]
    if table.has("trade_date"):
        at = table.positions["trade_date"]
        traded = zip(table.cells(at), days, strict=True)
        # Lots that were bought before the snapshot's date are holdings, whatever else they carry.
        is_same_day = all(
            day in (parse_date(cell, "dmy"), parse_date(cell, "mdy")) for cell, day in set(traded)
        )
        evidence = [at] if is_same_day else []
    if evidence:
        _refuse(table, f"it has {table.header(evidence[0])}")


def refuse_trades(
    table: Table, books: Sequence[str], days: Sequence[date], instruments: Sequence[str]
) -> None:
    """Several dates in a file that is named as trades, or holdings that come and go."""
    held: dict[str, dict[date, set[str]]] = defaultdict(lambda: defaultdict(set))
    for book, day, instrument in zip(books, days, instruments, strict=True):
        held[book][day].add(instrument)
    name = own_name(table)
    is_dated = any(len(snapshots) > 1 for snapshots in held.values())
    if is_dated and (word := _TRADES.search(name)) and not _HELD.search(name):
        _refuse(table, f"its name says {word[2]}")
    for book, snapshots in held.items():
        if _come_and_go(snapshots):
            _refuse(table, f"the instruments of {book} come and go from day to day")


def _come_and_go(snapshots: Mapping[date, set[str]]) -> bool:
    """Most of what is held on one date is gone within the week, and something that left is back."""
    kept = dropped = 0
    gone: set[str] = set()
    is_back = False
    for (first, before), (last, after) in pairwise(sorted(snapshots.items())):
        if (last - first).days <= 7:
            kept, dropped = kept + len(before & after), dropped + len(before - after)
            is_back = is_back or bool(after & gone)
            gone |= before - after
    return is_back and dropped > kept


def _refuse(table: Table, evidence: str) -> None:
    if not table.options.kind:
        raise RiskcoreError(
            f"{table.where}: could be positions or, since {evidence}, "
            "trades. Each date's lines would replace the whole book. If they are the whole book, "
            "load the file with --as positions; if they are trades, give the positions after them"
        )
