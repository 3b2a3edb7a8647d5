"""Synthetic files that come near another kind, unit or side: the right rows, or a message."""

import pytest

from tests.feeds.files import batches, read, refusal
from tests.feeds.funds import (
    DAY,
    GAMA,
    balance_50,
    cvm_zip,
    fund_401,
    swap_401,
    tag,
    xml_50,
    xml_401,
)
from tests.feeds.holdings import unvalued, valued

TERMS = "code,kind,coupon,face,accrual_start,maturity\nA11,{},{},1000,2024-03-15,2029-03-15\n"
MARKS = "data,codigo,{}\n2025-03-14,ALFA11,{}\n2025-03-14,BETA12,{}\n"
STATEMENT = "Produto;Instituição;Quantidade;Valor Atualizado;{}\nLTN 010128;A;7;4900;{}\n"
OWNER = {"portfolio": "ana", "day": DAY}


@pytest.mark.parametrize(
    ("content", "file", "words"),
    [
        ("date,code,maturity,pu\n2024-07-05,100000,2030-01-01,535.279902\n", "a.csv", "100000 is"),
        ("data,codigo,taxa_indicativa\n2024-07-05,760199,6.45\n", "a.csv", "of NTN-B"),
        ("date,code,indicative_rate_decimal,pu\n2024-07-05,T1,0.12,535.2\n", "a.csv", "bond marks"),
        ("month,first_used,index\n2025-02,2025-02-17,7205.03\n", "a.csv", "projections"),
        ("month,level,projection_pct\n2025-02,7205.03,1.35\n", "a.csv", "projections"),
        ("month,index\n2025-02,7205.03\n", "ipca_projetado.csv", "projections"),
        ("mes,indice\n2025-01-31,126134.94\n", "ibovespa.csv", "named as ibovespa"),
        ("month,index\n2025-01,9900.51\n", "ima-b.csv", "IMA"),
        (MARKS.format("taxa_indicativa", 0.011, 0.079), "a.csv", "--unit"),
        (MARKS.format("PU (% par)", 102.09, 99.5), "a.csv", "in BRL"),
        (MARKS.format("pu", "102.09%", "99.5%"), "a.csv", "in BRL"),
        (TERMS.format("swap", 0.135), "a.csv", "like a decimal"),
        (TERMS.format("ipca_plus", 0.065), "a.csv", "like a decimal"),
        (TERMS.format("cdi_plus", 0.0125), "a.csv", "like a decimal"),
        (
            "code,date,amortisation_pct\n"
            + "".join(f"A11,{year}-03-15,0.3334\n" for year in (2027, 2028, 2029)),
            "a.csv",
            "amortises only",
        ),
        ("date,index,level,duration\n2025-03-14,IDA-IPCA,4000.5,66\n", "a.csv", "is outside"),
    ],
)
def test_another_kind_or_unit_is_refused(content, file, words):
    assert words in refusal(content, file)


def test_a_projection_beside_its_index_is_still_a_projection():
    (row,) = read("month,first_used,projection_pct,index\n2025-02,2025-02-17,1.35,7205.03\n")
    assert row.projection == 0.0135


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("taxa_indicativa", (0.11, 0.079), {"unit": "percent-year"}),
        ("taxa_indicativa", ("0.11%", "0.079%"), {}),
        ("taxa_indicativa", (0.0011, 0.00079), {"unit": "decimal-year"}),
        ("Taxa indicativa (decimal)", (0.0011, 0.00079), {}),
        ("rate_pct", (0.0011, 0.00079), {"unit": "decimal-year"}),
        ("rate_pct", (0.11, 0.079), {}),
    ],
)
def test_small_marks_of_paper_are_read_in_their_stated_unit(header, cells, options):
    rows = read(MARKS.format(header, *cells), **options)
    assert [row.rate for row in rows] == [0.0011, 0.00079]


@pytest.mark.parametrize(("kind", "cell"), [("cdi_plus", 0.15), ("ipca_plus", "0.15%")])
def test_a_small_coupon_may_be_meant(kind, cell):
    assert read(TERMS.format(kind, cell))[0].coupon == 0.0015


def test_a_table_with_b3_s_headers_keeps_its_shorts_and_repos():
    short, repo = STATEMENT.format("C/V", "V"), STATEMENT.format("Tipo", "Compromissada")
    assert "could be long or short" in refusal(short, **OWNER)
    assert valued(read(short, sides="pu", **OWNER)) == {"LTN 2028-01-01": -7}
    assert "could be a repo" in refusal(repo, **OWNER)
    assert unvalued(read(repo, unvalued=True, **OWNER)) == {"repo on LTN 2028-01-01": 4900}


def test_a_table_s_repo_is_not_the_debenture_behind_it():
    table = "date,portfolio,instrument,quantity,tipo\n2025-06-04,a,{},7,Compromissada\n"
    known = {code: code for code in ("ALFA11", "REPO01", "OP 17")}
    assert "could be a repo on ALFA11" in refusal(table.format("ALFA11"), isins=known)
    for own in ("REPO01", "OP 17"):
        assert read(table.format(own), isins=known) == [("a", DAY, own, 7)]


def test_cash_in_another_currency_is_not_riskless():
    rows = read(xml_50(balance_50("CASH", "CAIXA", 1, 1_000_000, DnmtnCcy="USD")))
    assert (valued(rows), unvalued(rows)["cash in USD"]) == ({}, 1_000_000)


def test_the_price_to_compare_is_the_market_s_and_not_the_purchase_s():
    prices = "".join(
        tag("PricDtls", tag("Tp", Cd=kind), tag("Val", Amt=price))
        for kind, price in (("OFFR", 610), ("MRKT", 700))
    )
    bond = balance_50("GOVE", "LTN", 1000, 700_000, due="2028-01-01")
    statement = batches(xml_50(bond.replace("<AggtBal>", f"{prices}<AggtBal>")))[0]
    assert list(statement.prices.values()) == [700]


def test_a_bought_option_with_a_negative_quantity_has_no_side():
    terms = {"callput": "P", "precoexercicio": 531000, "dtvencimento": "20270104"}
    option = tag("opcoesderiv", ativo="IDI", quantidade=-7, classeoperacao="C", **terms)
    for content in (
        xml_401(fund_401(option)),
        xml_50(balance_50("OPTN", "IDIF27P531000", -7, -900)),
    ):
        assert "negative" in refusal(content)


@pytest.mark.parametrize("rate", [0, 0.135])
def test_a_swap_with_no_likely_fixed_rate_is_unvalued(rate):
    rows = read(xml_401(fund_401(swap_401(("PRE", 100, rate), ("DI1", 100, 0)), net_assets="")))
    assert unvalued(rows) == {"swap PRE x DI1 2027-01-04": 12_000}


def test_what_cvm_lists_as_an_obligation_is_owed():
    content = cvm_zip(old="Valores a pagar", new="Obrigações por venda a termo a entregar")
    left_out = unvalued(read(content, **GAMA))
    assert left_out["Obrigações por venda a termo a entregar Taxas"] == -4000
    assert "rest of net assets" not in left_out
