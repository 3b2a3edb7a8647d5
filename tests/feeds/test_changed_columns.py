"""Every kind of table, with columns renamed, dropped and added: the right rows, or a message."""

import random
from functools import cache
from string import ascii_lowercase

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.registry import KINDS, is_publishers, understand
from riskcore.feeds.rows import agree
from riskcore.feeds.tables import positions
from riskcore.market.calendar import calendars

TRIALS = 120
HARMLESS = {"obs": "ok", "source": "desk 4", "open_interest": "15200", "updated_by": "ana"}
SECOND_TABLE = {("positions", "net_assets"), ("net-assets", "pnl")}
"""Added to this kind, this column rightly gives rows of its own; see test_fund_tables.py."""
every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)


def columns_of(kind):
    header, *lines = (line.split(",") for line in kind.example.splitlines())
    return [(name, cells) for name, *cells in zip(header, *lines, strict=True)]


def outcome(columns, **options):
    """The kind and the rows, or None for a message."""
    lines = zip(*((name, *cells) for name, cells in columns), strict=True)
    content = "".join(",".join(line) + "\n" for line in lines).encode()
    try:
        (reading,) = understand("table.csv", content, ReadOptions(**options), calendars())
    except RiskcoreError as error:
        message = str(error)
    else:
        return reading.kind, [row for batch in reading.batches for row in batch.rows]
    assert message.startswith("table.csv")
    assert "\n" not in message
    return None


def synonyms(kind, header):
    fields = kind.layout.candidates([header])
    return [name for f in fields for name in kind.layout.columns[f].replace("|", "").split()]


@cache
def foreign_columns(kind):
    """Other kinds' columns, less those that could stand for a field of this one."""
    return [
        (name, cells[0])
        for other in KINDS
        for name, cells in columns_of(other)
        if name not in dict(columns_of(kind))
        and (kind.name, name) not in SECOND_TABLE
        and not synonyms(kind, name)
        and not other.layout.candidates([name]).keys() & kind.layout.columns.keys()
    ]


def changed(kind, chance):
    """A column dropped, or up to two given unknown headers; and perhaps another kind's added.

    Much more than that leaves another valid table: a statement without its quantities and with
    no header for its book is a list of prices.
    """
    columns, lost = columns_of(kind), chance.randrange(3)
    if lost == 1 and chance.random() < 0.6:
        columns.pop(chance.randrange(len(columns)))
    else:
        for at in chance.sample(range(len(columns)), lost):
            # Where a header is data, as a rating in a matrix is, another header is another table.
            if synonyms(kind, columns[at][0]) or not kind.layout.open_ended:
                columns[at] = f"campo_{ascii_lowercase[at]}", columns[at][1]
    name, cell = chance.choice(foreign_columns(kind))
    alone = [("date", ["2025-03-14"]), (name, [cell])]
    is_a_table_itself = outcome(alone, portfolio="rates") or name == "isin"  # beside a bond, it is
    if lost < 2 and not (is_a_table_itself and (lost or kind.layout.open_ended)):
        columns.append((name, [cell] * len(columns[0][1])))
    if not kind.layout.open_ended:
        chance.shuffle(columns)
    return columns


@every_kind
def test_its_example_is_read_as_it_with_and_without_the_flag(kind):
    (reading,) = understand("table.csv", kind.example.encode(), ReadOptions(), calendars())
    assert reading.kind is kind
    assert {is_publishers(batch.format) for batch in reading.batches} == {kind.is_publishers}
    assert outcome(columns_of(kind), kind=kind.name) == outcome(columns_of(kind))
    assert [other.name for other in KINDS].count(kind.name) == 1


@every_kind
def test_columns_that_tell_of_nothing_change_nothing(kind):
    columns = columns_of(kind)
    # Any further column of numbers in a matrix is a rating.
    extra = [(name, [cell] * len(columns[0][1])) for name, cell in HARMLESS.items()]
    extra = [each for each in extra if not (kind.layout.open_ended and each[1][0].isdigit())]
    assert outcome(columns + extra) == outcome(columns)


@every_kind
def test_changed_columns_give_the_right_rows_or_a_message(kind):
    _, right = outcome(columns_of(kind))
    chance = random.Random(kind.name)
    for _ in range(TRIALS):
        columns = changed(kind, chance)
        if (found := outcome(columns)) is None:
            continue
        has_dates = columns_of(kind)[0][1] in [cells for _, cells in columns]
        if kind.name == "groups" and (found[0].name == "pnl" or not has_dates):
            continue  # Its dates are optional, and with a column of P&L it is a table of that.
        own = [row for row in found[1] if any(same(row, each) for each in right)]
        assert own == found[1], columns
        assert len(own) == len(right) or kind.layout.open_ended, columns


def same(row, other):
    return type(row) is type(other) and agree(row, other)


@pytest.mark.parametrize("quantities", [("300", "120"), ("-300", "120")])
def test_positions_are_never_market_data_whatever_their_columns_are_called(quantities):
    """Each column takes a header that any kind of table gives it, or none that is known."""
    chance = random.Random(16)
    called = {
        "date": ["date", "Data", "Data Referencia", "refdate"],
        "portfolio": ["carteira", "Conta", "Nome do Fundo", "account_id", "xx", None],
        "instrument": ["contract", "Contrato", "Título", "Papel", "code", "ticker", "yy", None],
        "maturity": ["maturity", "Vencimento", "Data Vencimento", None],
        "quantity": ["qty", "Qtd. Total", "Saldo", "Posição", "Contratos", "Notional", "Lotes"],
        "pu": ["pu", "Preço", "price", "Ajuste", "settlement_pu"],
    }
    cells = dict(columns_of(positions.KIND)) | {"quantity": quantities}
    outcomes = set()
    for _ in range(2 * TRIALS):
        headers = {field: chance.choice(names) for field, names in called.items()}
        found = outcome([(name, cells[field]) for field, name in headers.items() if name])
        outcomes.add(found and found[0])
    assert outcomes == {None, positions.KIND}
