"""Custodians', CVM's and B3's statements. All but the delivered files are synthetic."""

import random
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians import elements
from riskcore.feeds.rows import Position
from riskcore.feeds.statement import NetAssets
from riskcore.feeds.tables.isins import Isin
from riskcore.feeds.unvalued import UnvaluedPrice
from riskcore.market.catalogue import PaperMark
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.terms import Terms
from riskcore.var.engine import Engine, Request, build_model
from tests.feeds.files import batches, read, refusal, workbook, zipped
from tests.feeds.funds import (
    CNPJ,
    DAY,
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
    swap_401,
    tag,
    xml_50,
    xml_401,
)
from tests.real import real_market, shared

GAMA = {"fund": ("gama",)}
FORMATS = {"4.01": xml_401(), "5.0": xml_50(), "CVM": cvm_zip()}
every_format = pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)


def of_type(rows, row_type):
    return [row for row in rows if isinstance(row, row_type)]


def valued(rows):
    """The quantity of each instrument but the repos."""
    names = {row.instrument: row.quantity for row in of_type(rows, Position)}
    return {name: names[name] for name in names if not name.startswith(("UNVALUED", "REPO"))}


def repos(rows):
    """The cash lent, whether or not the file gives the terms."""
    names = ("REPO ", "UNVALUED repo on")
    return [row.quantity for row in of_type(rows, Position) if row.instrument.startswith(names)]


def unvalued(rows):
    """The value of each holding that cannot be valued."""
    held = {row[:3]: row.quantity for row in of_type(rows, Position)}
    return {
        row.instrument.removeprefix("UNVALUED "): row.price and row.price * held[row[:3]]
        for row in of_type(rows, UnvaluedPrice)
    }


def holding_401(*holdings, **options):
    return read(xml_401(fund_401(*holdings, net_assets="")), **options)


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


def test_the_three_delivered_files_give_the_same_bonds_futures_repo_and_var():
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


def test_real_rows_of_cvm_keep_repos_apart_from_bonds():
    content = shared("market/positions/cda_fi_BLC_1_202606_excerpt.csv").read_bytes()
    rows = read(content, fund=("00.073.041/0001-08",))
    assert valued(rows) == {"LFT 2027-03-01": 100, "LFT 2029-03-01": 100}
    assert unvalued(rows) == {"repo on BRSTNCLF1RX0": 5_500_431.84}
    assert "only a part of the fund" in batches(content, fund=("boreal",))[0].notes[0]


@pytest.mark.parametrize(
    ("holding", "held", "left_out"),
    [
        (bond_401(classeoperacao="V"), {"LTN 2028-01-01": -1000}, {}),
        (bond_401(classeoperacao="D"), {"LTN 2028-01-01": 1000}, {}),
        (bond_401(classeoperacao="T"), {}, {"LTN 2028-01-01 with an unclear side": -700_000}),
        (bond_401(tag("compromisso", dtretorno="", puretorno=0)), {"LTN 2028-01-01": 1000}, {}),
        (bond_401(codativo=" 100000  ", qtgarantia=""), {"LTN 2028-01-01": 600}, {}),
        (bond_401(dtvencimento="20280117"), {}, {"LTN 2028-01-17": 700_000}),
        (
            bond_401(codativo="950197", isin="BRSTNCNTF0E5"),
            {},
            {"federal bond 950197 BRSTNCNTF0E5 2028-01-01": 700_000},
        ),
        (repo_401("V", txoperacao=""), {}, {"repo on BRSTNCNTB0B2": -200_000}),
        (repo_401(dtretorno="20500815"), {}, {"repo on BRSTNCNTB0B2": 200_000}),
        (tag("caixa", saldo="-12.5"), {"CASH": -12.5}, {}),
        (swap_401(("DOL", 100, 5), ("DI1", 100, 0)), {}, {"swap DOL x DI1 2027-01-04": 12_000}),
        (swap_401(("PRE", 100, 9), ("DI1", 100, 1)), {}, {"swap PRE x DI1 2027-01-04": 12_000}),
        (cdb_401(dtoperacao="20250401"), {}, {"titprivado CDBZ01": 20_600}),
        (cdb_401(puposicao=500), {}, {"titprivado CDBZ01": 10_000}),
        (cdb_401(codativo="LFZ01"), {}, {"titprivado LFZ01": 20_600}),
        (future_401(ativo="DOL", serie="N25"), {}, {"future DOLN25": -1000}),
        (future_401(serie="", dtvencimento="20270104"), {"DI1F27": -40}, {}),
        (
            tag(
                "opcoesderiv",
                ativo="IDI",
                serie="FHK2",
                callput="P",
                quantidade=7,
                precoexercicio="531000.0",
                dtvencimento="20270104",
                classeoperacao="V",
            ),
            {"IDIF27P531000": -7},
            {},
        ),
        (tag("imoveis", logradouro="Rua A", valorcontabil=9000), {}, {"imoveis": 9000}),
        (tag("novidade", campo=1), {}, {"novidade": None}),
    ],
)
def test_lots_of_4_01(holding, held, left_out):
    rows = holding_401(holding)
    assert (valued(rows), unvalued(rows)) == (held, left_out)


@pytest.mark.parametrize(
    ("holding", "code", "quantity", "kind", "coupon", "index"),
    [
        (repo_401(), "REPO 14.4% 2025-06-04 2025-06-05", 200_000, "repo", 0.144, ""),
        (
            repo_401("V", indexadorcomp="SEL", perindexcomp=98, txoperacao=0),
            *("REPO 98% CDI 2025-06-04 2025-06-05", -200_000, "repo", 0.98, "cdi"),
        ),
        (
            swap_401(("DI1", 100, 0), ("PRE", 100, 13.5)),
            *("SWAP 13.5% X 100% CDI 2025-03-03 2027-01-04", -3e6, "swap", 0.135, ""),
        ),
        (
            swap_401(("IAP", 100, 7), ("DI1", 102, 0)),
            *("SWAP IPCA+7% X 102% CDI 2025-03-03 2027-01-04", 3e6, "swap", 0.07, "ipca"),
        ),
        (cdb_401(), "CDBZ01", 20, "pct_cdi", 1.045, "cdi"),
        (cdb_401(percindex=100, coupom=1.2), "CDBZ01", 20, "cdi_plus", 0.012, "cdi"),
        (cdb_401(indexador="PRE", percindex=100, coupom=15), "CDBZ01", 20, "fixed", 0.15, ""),
    ],
    ids=lambda value: value if isinstance(value, str) and "<" not in value else "",
)
def test_terms_that_a_statement_gives(holding, code, quantity, kind, coupon, index):
    rows = holding_401(holding)
    assert of_type(rows, Position) == [(NAME, DAY, code, quantity)]
    (stated,) = of_type(rows, Terms)
    assert (stated.code, stated.kind, stated.coupon, stated.indexed_to) == (
        code,
        kind,
        coupon,
        index,
    )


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


def test_a_long_and_a_short_that_cannot_be_valued_do_not_cancel():
    shares = [
        tag("acoes", codativo="ZZZZ3", qtdisponivel=10, puposicao=35, classeoperacao=side)
        for side in "CTC"
    ]
    assert unvalued(holding_401(*shares)) == {"acoes ZZZZ3": 700, "acoes ZZZZ3 (short)": -350}


def test_net_assets_that_no_holding_explains_are_left_out_too():
    rows = read(xml_401(fund_401(bond_401(), net_assets=1_000_000)))
    assert unvalued(rows) == {"rest of net assets": 300_000}
    assert unvalued(read(xml_401(fund_401(bond_401(), net_assets=703_000)))) == {}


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


@pytest.mark.parametrize("content", [xml_401(), xml_50()], ids=["4.01", "5.0"])
def test_the_xml_readers_have_the_limits_of_the_price_report(content, monkeypatch):
    content = content.split(b"?>")[-1]
    inside = content.index(b">") + 1
    for prefix, inserted, message in [
        (b'<!DOCTYPE a [<!ENTITY e "x">]>', b"", "entities and document type"),
        (b'<!DOCTYPE a SYSTEM "absent.dtd">', b"", "entities and document type"),
        (b"", b"<a>" * 65 + b"</a>" * 65, "nested deeper than the limit of 64"),
        (b"", b'<a b="' + b"x" * 2_000_000 + b'"/>', "longer than the limit of 1 MB"),
    ]:
        at = content.index(b"<", content.index(b"Rpt>") if b"Rpt>" in content else inside)
        assert message in refusal(prefix + content[:at] + inserted + content[at:])
    monkeypatch.setattr(elements, "MOST_ELEMENTS", 20)
    assert "more than the limit of 20 elements" in refusal(content)


@pytest.mark.parametrize("declared", ["UTF-8", "ISO-8859-1"])
@pytest.mark.parametrize("written", ["utf-8", "utf-8-sig", "latin-1"])
def test_an_encoding_that_is_declared_wrongly(declared, written):
    text = xml_401().decode("latin-1").replace("ISO-8859-1", declared)
    assert read(text.encode(written)) == read(xml_401())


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


def investor_statement():
    return workbook(
        Acoes=[
            ("Produto", "Instituição", "Código de Negociação", "Quantidade", "Valor Atualizado"),
            ("ZZZZ3 - SINTETICA S.A.", "CORRETORA A", "ZZZZ3", 100, 3500),
            (None, None, None, None, "Total"),
            (None, None, None, None, 3500),
        ],
        RendaFixa=[
            (
                "Produto",
                "Instituição",
                "Código",
                "Quantidade",
                "Valor Atualizado MTM",
                "Valor Atualizado CURVA",
            ),
            ("CDB - BANCO A", "CORRETORA A", "CDB01", 5, "-", 5400),
        ],
        Tesouro=[
            ("Produto", "Instituição", "Vencimento", "Quantidade", "Valor Atualizado"),
            ("Tesouro Prefixado 2028", "CORRETORA A", "01/01/2028", 2.5, 1750),
            ("Tesouro Prefixado 2028", "CORRETORA B", "01/01/2028", 1, 700),
            ("Tesouro IPCA+ 2035", "CORRETORA A", "15/05/2035", 1, 2300),
            ("Tesouro IPCA+ com Juros Semestrais 2035", "CORRETORA A", "15/05/2035", 2, 8400),
            ("Tesouro Renda+ Aposentadoria Extra 2045", "CORRETORA A", "15/12/2064", 1, 800),
        ],
        Proventos=[
            ("Produto", "Pagamento", "Instituição", "Quantidade", "Valor líquido"),
            ("ZZZZ3 - SINTETICA S.A.", "02/06/2025", "CORRETORA A", 100, 12),
        ],
    )


def test_b3_s_investor_statement_is_one_book_of_all_its_sheets():
    content, name = investor_statement(), "posicao-2025-06-04-18-30-00.xlsx"
    rows = read(content, name, portfolio="ana")
    assert valued(rows) == {
        "LTN 2028-01-01": 3.5,
        "NTN-B 2035-05-15": 2,
        "NTN-B Principal 2035-05-15": 1,
    }
    assert unvalued(rows) == {
        "ZZZZ3 - SINTETICA S.A.": 3500,
        "CDB - BANCO A CDB01": 5400,
        "Tesouro Renda+ Aposentadoria Extra 2045": 800,
    }
    assert {row.date for row in rows} == {DAY}
    assert "Proventos holds no positions" in batches(content, name, portfolio="ana")[0].notes[-1]
    assert refusal(content, name).endswith("Give --portfolio")
    assert refusal(content, "posicao.xlsx", portfolio="ana").endswith("Give --date")


def test_the_delivered_funds_with_other_assets():
    name = "b3_investor_posicao-2021-12-30.xlsx"
    rows = read(shared(f"inputs/{name}").read_bytes(), name, portfolio="ana")
    assert of_type(rows, Position) == [("ana", date(2021, 12, 30), "LTN 2025-01-01", 12.53)]
    assert valued(read(shared("inputs/fund_with_lft_and_ntnb.csv").read_bytes())) == {
        "LFT 2027-09-01": 300,
        "LTN 2025-01-01": 100_000,
        "NTN-B 2030-08-15": 500,
    }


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
