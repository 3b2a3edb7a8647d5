"""A fund in a user's own table: what cannot be valued, repos and net assets. All are synthetic."""

import pytest

from riskcore.feeds.statement import NetAssets
from riskcore.feeds.unvalued import UnvaluedPrice
from tests.feeds.files import read, refusal
from tests.feeds.funds import (
    DAY,
)
from tests.feeds.holdings import of_type, unvalued, valued

TABLE = "date,fund,ticker,qty,{}\n2025-06-04,a,DI1F27,-40,\n2025-06-04,a,{},{}\n"


@pytest.mark.parametrize(
    ("header", "name", "cells", "kind", "value"),
    [
        ("price", "ZZZZ3", "100,35.5", "asset", 3550),
        ("Valor de Mercado", "Cotas do Fundo Z", "100,250.25", "asset", 250.25),
        ("market_value", "DOLN25", "-2,560000", "derivative", 560_000),
        ("obs", "ZZZZ3", "100,", "unpriced", None),
    ],
)
def test_a_user_s_table_keeps_other_holdings_on_a_flag(header, name, cells, kind, value):
    content = TABLE.format(header, name, cells)
    assert "--unvalued" in refusal(content)
    rows = read(content, unvalued=True)
    assert (valued(rows), unvalued(rows)) == ({"DI1F27": -40}, {name: value})
    assert of_type(rows, UnvaluedPrice)[0].kind == kind


@pytest.mark.parametrize("name", ["DI1F2", "LTN", "NTN-B 2035-05-16", "BRSTNCLTN0A1", "IDIF27C"])
def test_that_flag_hides_no_slip_in_the_name_of_an_instrument(name):
    assert "--unvalued" not in refusal(TABLE.format("price", name, "1,"), unvalued=True)


@pytest.mark.parametrize(
    ("header", "name", "cell", "contract"),
    [
        ("TP_APLIC", "NTN-B 2050-08-15", "Operações Compromissadas", "repo"),
        ("obs", "LTN 2028-01-01", "reverse repo", "repo"),
        ("Data de Retorno", "LTN 2028-01-01", "2025-06-05", "repo"),
        ("Compromissada", "LTN 2028-01-01", "Sim", "repo"),
        ("Tipo", "DI1F28", "Opção de compra", "option"),
        ("Compromissada", "LTN 2028-01-01", "N", None),
        ("strategy", "LTN 2028-01-01", "repo", None),
        ("obs", "DI1F28", "options hedge", None),
    ],
)
def test_a_table_s_repo_is_not_its_collateral(header, name, cell, contract):
    content = TABLE.format(header, name, f"7,{cell}")
    if contract is None:
        assert valued(read(content))[name] == 7
        return
    assert f"line 3: {header} is {cell}" in refusal(content, kind="positions")
    rows = read(content, unvalued=True)
    assert (valued(rows), list(unvalued(rows))) == ({"DI1F27": -40}, [f"{contract} on {name}"])


def test_net_assets_in_a_table_of_their_own_or_beside_positions_or_pnl():
    alone = "data;fundo;Patrimônio Líquido\n04/06/2025;a;1.250.000,50\n"
    beside = TABLE.format("net_assets", "DI1F28", "5,1250000.5")
    for content in (alone, beside):
        assert of_type(read(content), NetAssets) == [("a", DAY, 1_250_000.5, None)]
    assert read("date,fund,pnl,net_assets\n2025-06-04,a,-3,1000\n") == [("a", DAY, -3)]
    assert "is outside" in refusal(alone.replace("1.250", "-1.250"))
