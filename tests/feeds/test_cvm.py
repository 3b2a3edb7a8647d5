"""CVM's monthly holdings. All but the real excerpt are synthetic."""

from datetime import date

import pytest

from riskcore.feeds.rows import Position
from tests.feeds.files import batches, read, refusal
from tests.feeds.funds import (
    CNPJ,
    GAMA,
    HELD,
    cvm_blocks,
    cvm_zip,
)
from tests.feeds.holdings import of_type, unvalued, valued
from tests.real import shared


def test_real_rows_of_cvm_keep_repos_apart_from_bonds():
    content = shared("market/positions/cda_fi_BLC_1_202606_excerpt.csv").read_bytes()
    rows = read(content, fund=("00.073.041/0001-08",))
    assert valued(rows) == {"LFT 2027-03-01": 100, "LFT 2029-03-01": 100}
    assert unvalued(rows) == {"repo on BRSTNCLF1RX0": 5_500_431.84}
    assert "only a part of the fund" in batches(content, fund=("boreal",))[0].notes[0]


def test_cvm_s_month_end_is_its_last_close_and_its_bare_semicolons_are_text():
    blocks = cvm_blocks(date(2025, 5, 31), 'GAMA; "FIF"')
    rows = read(cvm_zip(blocks, "ZZZZ3", "ZZZZ3; ON"), fund=(CNPJ,))
    assert {row[:2] for row in of_type(rows, Position)} == {('GAMA; "FIF"', date(2025, 5, 30))}
    assert valued(rows) == HELD
    assert unvalued(rows)["Ação ordinária ZZZZ3; ON"] == 105_000


@pytest.mark.parametrize(
    ("old", "new", "held"),
    [
        ("FUT DI1/F27", "DI1FUTF27", HELD),
        ("CNPJ_FUNDO_CLASSE", "CNPJ_FUNDO", HELD),
        (";100000;", ";100.000;", HELD),
        ("\r\n", ";\r\n", HELD),
        ("Ação ordinária", "Ação\r\nordinária", HELD),
        ("vendidas", "compradas", HELD | {"DI1F27": 40}),
        ("FUT DI1/F27", "Futuro de DI1", {"LTN 2028-01-01": 1000}),
        ("FUT DI1/F27", "FUT DI1/F27 x DI1/F29", {"LTN 2028-01-01": 1000}),
        ("FUT DI1/F27", "FUT DDI/F27", {"LTN 2028-01-01": 1000}),
        ("Títulos Públicos", "Obrigações por compra a termo a pagar", {"DI1F27": -40}),
    ],
)
def test_lines_of_cvm(old, new, held):
    assert valued(read(cvm_zip(old=old, new=new), **GAMA)) == held


def test_a_fund_that_cvm_lists_under_two_types_is_not_counted_twice():
    blocks = cvm_blocks()
    blocks["cda_fi_BLC_1.csv"] += (
        blocks["cda_fi_BLC_1.csv"].split("\n")[1].replace("CLASSES - ", "")
    )
    assert "would count twice" in refusal(cvm_zip(blocks), **GAMA)
