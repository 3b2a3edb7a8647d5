"""The usual names of instruments. The ISINs here are invented, unless they come from real data."""

import csv
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.names import Naming, canonical_name
from tests.feeds.files import batches, read, refusal
from tests.real import shared

HEADER = "date,portfolio,instrument,maturity,quantity\n"
SPELLINGS = {
    "DI1F25": (
        *("ODF25 Comdty", "odf25", "ODF5 Comdty", "DI1FF25", "DI1FUTF25", "FUT DI1/F25", "F25"),
        *("DI1 JAN/25", "DI1 02-jan-2025", "DI1|2025-01-02", "DI1|F25", "DI Futuro|01/01/2025"),
    ),
    "DAPK35": ("DAPK35", "DAPFK35", "FUT DAP/K35", "WLK35 Comdty", "DAP|15/05/2035"),
    "DAPQ26": ("DAP|17/08/2026",),
    "LTN 2025-01-01": (
        *("LTN 010125", "LTN 250101", "LTN 20250101", "LTN 2025-01-02", "LTN 02/01/2025"),
        *("LTN JAN25", "LTN JAN25|2025-01-01", "LTN 01/2025", "BLTN 0 01/01/25 Govt"),
        *("100000|2025-01-01", "Tesouro Prefixado 2025|01/01/2025", "BRSTNCLTN0X0|2025-01-01"),
        "LETRAS DO TESOURO NACIONAL|2025-01-01",
    ),
    "LTN 2024-07-01": ("LTN 01/07/2024", "LTN 07/01/2024", "ltn-010724", "BLTN 0 07/01/24"),
    "NTN-F 2031-01-01": (
        *("NTN-F 010131", "NTNF|01/01/2031", "950199|2031-01-01", "BNTNF 10 01/01/31 Govt"),
        *("Tesouro Prefixado com Juros Semestrais 2031", "NTN–F 2031-01-01"),
        "NOTAS DO TESOURO NACIONAL - SERIE F|2031-01-01",
    ),
    "NTN-B 2035-05-15": (
        *("NTN-B 150535", "NTNB MAI/35", "760199|15/05/2035", "BNTNB 6 05/15/35 Govt"),
        *("Tesouro IPCA+ com Juros Semestrais 2035", "Notas do Tesouro Nacional Série B|49444"),
    ),
    "NTN-B Principal 2045-05-15": (
        *("NTN-B Principal 2045-05-15", "NTN-B Princ 150545", "NTNB-P 15/05/2045"),
        *("Tesouro IPCA+ 2045", "760198|2045-05-15", "Tesouro IPCA+ 2045 (NTNB Princ)"),
    ),
    "LFT 2029-03-01": (
        *("LFT 010329", "210100|2029-03-01", "Tesouro Selic 2029|01/03/2029", "BLFT 0 03/01/29"),
        *("LETRAS FINANCEIRAS DO TESOURO|2029-03-01", "BRSTNCLF10X0|2029-03-01"),
    ),
    "LFT 2007-01-17": ("LFT 2007-01-17",),
    "NTN-C 2031-01-01": ("NTN-C 010131", "770100|2031-01-01", "Tesouro IGPM+ 2031|01/01/2031"),
}


def translated(spelling, **naming):
    name, _, maturity = spelling.partition("|")
    return canonical_name(name, Naming(maturity=maturity, day=date(2021, 12, 30), **naming))


@pytest.mark.parametrize("canonical", SPELLINGS)
def test_each_spelling_gives_the_canonical_one(canonical):
    found = {spelling: translated(spelling) for spelling in SPELLINGS[canonical]}
    assert found == dict.fromkeys(SPELLINGS[canonical], canonical)


@pytest.mark.parametrize(
    "name", ["DI1F2", "DDIF25", "OD1 Comdty", "ZERO 252", "CASH", "LTNX11", "DAPX1A", "NTN-B1 2040"]
)
def test_any_other_name_is_left_as_it_is(name):
    assert translated(name) == name


@pytest.mark.parametrize(
    ("spelling", "message"),
    [
        ("BRSTNCLTN0X0", "no loaded file says which"),
        ("BRSTNCNTB0X0|2045-05-15", "an NTN-B or an NTN-B Principal"),
        ("760197|2036-02-15", "strip"),
        ("Tesouro Prefixado 2024", "does not say when it matures"),
        ("Tesouro Prefixado 2025|2026-01-01", "does not mature on 2026-01-01"),
        ("F25|2025-01-15", "first of a month"),
        ("NTN-B 2035-05-01", "15th of a month"),
        ("LTN 04/01/2027", "could mature on 2027-01-04 or on 2027-04-01"),
    ],
)
def test_a_name_that_does_not_settle_the_instrument_is_refused(spelling, message):
    with pytest.raises(RiskcoreError, match=message):
        translated(spelling)


def test_the_file_s_order_of_dates_tells_a_payment_day_from_another_bond():
    assert translated("LTN 04/01/2027", order="dmy") == "LTN 2027-01-01"
    assert translated("LTN 04/01/2027", order="mdy") == "LTN 2027-04-01"


def test_positions_take_these_names_and_add_them_up():
    names = ("ODF25 Comdty,", "DI1,2025-01-02", "100000,2025-01-01", "BRSTNCLTN0X0,")
    content = HEADER + "".join(f"2021-12-30,a,{n},{q}\n" for q, n in enumerate(names, 1))
    assert "line 5: BRSTNCLTN0X0" in refusal(content)
    held = read(content, isins={"BRSTNCLTN0X0": "LTN 2025-01-01"})
    assert [row[2:] for row in held] == [("DI1F25", 3), ("LTN 2025-01-01", 7)]


def test_other_columns_tell_the_product_of_a_bare_series_or_isin():
    header = HEADER.replace("quantity", "quantity,produto")
    assert "DDIF25 is not an instrument" in refusal(header + "2021-12-30,a,F25,,1,DDI\n")
    assert read(header + "2021-12-30,a,F25,,1,DI1\n")[0].instrument == "DI1F25"
    assert "code of a strip" in refusal(header + "2021-12-30,a,NTN-F,2037-01-01,1,950198\n")
    named = header + "2021-12-30,a,BRSTNCNTF0X0,,1,Tesouro Prefixado com Juros Semestrais 2031\n"
    assert read(named)[0].instrument == "NTN-F 2031-01-01"


def test_a_table_of_isins_tells_an_ntnb_from_its_principal():
    content = (
        "isin,type,selic_code,maturity\nBRSTNCNTB0X1,NTN-B,760199,2045-05-15\n"
        "BRSTNCNTB0X2,NTN-B,760198,2045-05-15\nBRSTNCNTB0X3,NTN-B,760197,2036-02-15\n"
    )
    (found,) = batches(content)
    assert [row[1] for row in found.rows] == ["NTN-B 2045-05-15", "NTN-B Principal 2045-05-15"]
    assert "strips" in found.notes[0]
    assert "is not the ISIN of" in refusal("isin,bond,maturity\nBRSTNCLTN0X0,LFT,2029-03-01\n")


def test_tesouro_direto_s_years_give_the_maturities_that_banco_central_lists():
    names = {"950199": "Prefixado com Juros Semestrais", "760198": "IPCA+"}
    names["760199"] = "IPCA+ com Juros Semestrais"
    with shared("market/positions/federal_isin_table.csv").open() as table:
        bonds = [row for row in csv.DictReader(table) if row["selic_code"] in names]
    assert len(bonds) > 25
    for bond in bonds:
        name = f"Tesouro {names[bond['selic_code']]} {bond['maturity'][:4]}"
        assert translated(name).endswith(bond["maturity"])


def test_the_shared_names():
    content = shared("inputs/names_other_spellings.csv").read_bytes()
    assert "line 8: BRSTNCLTN7W3" in refusal(content)
    held = read(content, isins={"BRSTNCLTN7W3": "LTN 2025-01-01"})
    assert {row.instrument: row.quantity for row in held} == {
        "DI1F25": 4,
        "LTN 2024-07-01": 1,
        "LTN 2025-01-01": 8,
        "NTN-F 2031-01-01": 3,
    }
