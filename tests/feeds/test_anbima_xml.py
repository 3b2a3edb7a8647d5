"""ANBIMA's position files, 4.01 and 5.0. All are synthetic."""

import pytest

from riskcore.feeds.custodians import elements
from riskcore.feeds.rows import Position
from riskcore.market.terms import Terms
from tests.feeds.files import read, refusal
from tests.feeds.funds import (
    DAY,
    NAME,
    bond_401,
    cdb_401,
    fund_401,
    future_401,
    repo_401,
    swap_401,
    tag,
    xml_50,
    xml_401,
)
from tests.feeds.holdings import of_type, unvalued, valued


def holding_401(*holdings, **options):
    return read(xml_401(fund_401(*holdings, net_assets="")), **options)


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
