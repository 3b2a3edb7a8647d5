"""What every custodian's format must do alike. All but the shared files are synthetic."""

import random
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.rows import Position
from riskcore.feeds.statement import NetAssets
from riskcore.feeds.tables.isins import Isin
from riskcore.market.catalogue import PaperMark
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.terms import Terms
from riskcore.var.engine import Engine, Request, build_model
from tests.feeds.files import batches, read, refusal, zipped
from tests.feeds.funds import (
    CNPJ,
    DAY,
    GAMA,
    HELD,
    NAME,
    NET_ASSETS,
    balance_50,
    bond_401,
    cdb_401,
    cvm_blocks,
    cvm_zip,
    fund_401,
    future_401,
    repo_401,
    xml_50,
    xml_401,
)
from tests.feeds.holdings import of_type, repos, unvalued, valued
from tests.real import real_market, shared

FORMATS = {"4.01": xml_401(), "5.0": xml_50(), "CVM": cvm_zip()}
every_format = pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)


@every_format
def test_each_format_gives_the_same_fund(content):
    found = batches(content, **GAMA)
    rows = [row for batch in found for row in batch.rows]
    assert valued(rows) == HELD
    assert repos(rows) == [200_000]
    assert set(unvalued(rows).values()) - {200_000} == {-4000, 105_000}
    assert of_type(rows, NetAssets) == [(NAME, DAY, NET_ASSETS, CNPJ)]
    assert of_type(rows, Isin) == [("BRSTNCLTN0A1", "LTN 2028-01-01", date(2028, 1, 1))]
    assert found[0].listed == {(NAME, DAY): NET_ASSETS}
    assert found[0].prices[NAME, DAY, "LTN 2028-01-01"] == 700
    assert "long PU. If it is long the rate, give --sides rate" in found[0].notes[0]


@every_format
def test_the_flags_for_sides_book_and_date(content):
    rows = read(content, sides="rate", portfolio="mine", day=DAY, **GAMA)
    assert valued(rows) == HELD | {"DI1F27": 40}
    assert {row.portfolio for row in of_type(rows, Position)} == {"mine"}
    assert "but --date is 2025-06-03" in refusal(content, day=date(2025, 6, 3), **GAMA)


@every_format
def test_a_damaged_file_gives_a_message_or_the_same_positions_and_never_a_crash(content):
    chance = random.Random(16)
    for cut in chance.sample(range(1, len(content) - 2), 40):
        refusal(content[:cut], **GAMA)
    for at in chance.sample(range(len(content)), 150):
        try:
            rows = read(content[:at] + chance.choice([b"<", b"\xff", b"&"]) + content[at:], **GAMA)
        except RiskcoreError:
            continue
        assert valued(rows).items() <= HELD.items()
        assert valued(rows) == HELD or len(unvalued(rows)) > len(unvalued(read(content, **GAMA)))


def test_the_three_shared_files_give_the_same_bonds_futures_repo_and_var():
    names = ("anbima_401_invented.xml", "anbima_50_invented.xml", "cda_fi_202605_invented.zip")
    engine = Engine(real_market())
    figures = set()
    for name in names:
        rows = read(shared(f"market/positions/{name}").read_bytes(), fund=("alfa",))
        assert {row.date for row in of_type(rows, Position)} == {date(2026, 5, 29)}
        expected = {
            "CASH": 25_000,
            "DAPQ30": -40,
            "DI1F27": 50,
            "DI1F29": -100,
            "LFT 2028-09-01": 500,
            "LTN 2029-01-01": 10_000,
            "NTN-B 2030-08-15": 2000,
            "NTN-F 2031-01-01": 5000,
        }
        coded = {each.code for each in of_type(rows, Terms)}
        assert {name: q for name, q in valued(rows).items() if name not in coded} == expected
        assert repos(rows) == [2_441_764.29]
        assert "rest of net assets" not in unvalued(rows)
        book = {parse_instrument(each): valued(rows)[each] for each in expected}
        figures.add(build_model(Request("hs250", engine))(book, 1).estimate(0.99).var)
    assert len(figures) == 1
    assert figures.pop() > 0


def test_paper_whose_terms_are_loaded_takes_only_its_price_from_a_statement():
    debenture = "Debêntures;Debênture simples;100.000000;105000.00;ZZEN11"
    blocks = cvm_blocks()
    blocks["cda_fi_BLC_8.csv"] = blocks["cda_fi_BLC_8.csv"].replace("DS_ATIVO", "CD_ATIVO")
    for content in (
        xml_401(fund_401(cdb_401(codativo="ZZEN11", qtdisponivel=100, puposicao=1050))),
        xml_50(balance_50("DEBE", "ENERGIA", 100, 105_000, isin="BRZZENDBS006")),
        cvm_zip(blocks, "Ações;Ação ordinária;3000.000000;105000.00;ZZZZ3", debenture),
    ):
        assert 105_000 in unvalued(read(content, **GAMA)).values()
        rows = read(content, isins={"ZZEN11": "ZZEN11", "BRZZENDBS006": "ZZEN11"}, **GAMA)
        assert valued(rows)["ZZEN11"] == 100
        assert [row[:5] for row in of_type(rows, PaperMark)] == [
            (DAY, "ZZEN11", "custodian", None, 1050)
        ]
        assert not of_type(rows, Terms)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xml_401(fund_401(bond_401(classeoperacao=""))), "line 3: classeoperacao is missing"),
        (xml_401(fund_401(bond_401(qtdisponivel="1.000,5"))), "qtdisponivel is 1.000,5"),
        (xml_401(fund_401(bond_401(dtvencimento="01/02/28"))), "dtvencimento is 01/02/28"),
        (xml_401(fund_401(repo_401(""))), "classecomp is missing"),
        (xml_401(fund_401(future_401(classeoperacao="C", quantidade=-4))), "cannot be negative"),
        (xml_401(fund_401(), fund_401()), "is also on line 2"),
        (xml_401(fund_401(name="", cnpj="")), "Give --portfolio"),
        (xml_401().replace(b"20250604", b"", 1), "dtposicao is missing"),
        (xml_401(" "), "holds no fund"),
        (xml_50().replace(b"COMP", b"DELT"), "lists changes"),
        (xml_50().replace(b"<LastPgInd>true", b"<LastPgInd>false"), "one page of several"),
        (xml_50().replace(b"BRL", b"USD"), "is in USD"),
        (xml_50(balance_50("FUTU", "DI1FF27", 4, 0, side="")), "ShrtLngInd is missing"),
        (cvm_zip(old="700000.00", new="7e+x"), "BLC_1.csv, line 2: VL_MERC_POS_FINAL is 7e+x"),
        (cvm_zip(old=";QT_POS_FINAL", new=";QT"), "has no QT_POS_FINAL column"),
        (cvm_zip(old=";100000;2028", new=";2028"), "line 2: has 10 values under a header of 11"),
        (cvm_zip(cvm_blocks() | {"copy.csv": cvm_blocks()["cda_fi_BLC_1.csv"]}), "same block"),
        (cvm_blocks()["cda_fi_BLC_1.csv"][:-30], "truncated"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(content, message):
    assert message in refusal(content, fund=() if content[:1] == b"<" else (CNPJ,))


def test_funds_are_chosen_by_cnpj_or_name_across_an_archive():
    delta = fund_401(
        bond_401(qtdisponivel="bad"), name="FUNDO SINTÉTICO DELTA", cnpj="98765432000110"
    )
    for content in (
        xml_401(delta, fund_401()),
        zipped({"a.xml": xml_401(delta), "b.xml": xml_50()}),
        cvm_zip(),
    ):
        for wanted in ("01.234.567/0001-89", "1234567000189", "sintetico gama", NAME):
            assert valued(read(content, fund=(wanted,))) == HELD
        assert "has no fund" in refusal(content, fund=("gam",))
        assert "has no fund" in refusal(content, fund=(CNPJ, "11111111000111"))
    assert "Give its CNPJ" in refusal(cvm_zip(), fund=("sintetico",))
    assert "holds 2 funds. Choose each with --fund" in refusal(cvm_zip())
    assert "Choose one with --fund" in refusal(cvm_zip(), fund=("gama", "delta"), portfolio="a")
    assert "--fund" in refusal("date,fund,ticker,qty\n2025-06-04,a,DI1F27,1\n", fund=("a",))


def test_two_funds_of_one_name_stay_two_books():
    rows = read(xml_401(fund_401(), fund_401(cnpj="98765432000110")))
    assert {row.portfolio for row in of_type(rows, Position)} == {
        f"{NAME} {CNPJ}",
        f"{NAME} 98765432000110",
    }
