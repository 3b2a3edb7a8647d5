"""The tables of terms, amortisations and marks, ANBIMA's debenture file and the IDA indices."""

from datetime import date

import pytest

from riskcore.market.terms import ALWAYS
from tests.feeds.files import read, refusal
from tests.feeds.paper_files import ANBIMA, index_history
from tests.real import shared

HEADER = (
    "code,kind,coupon_pct,face_at_issue,accrual_start,maturity,first_coupon,coupon_months,index"
)


def test_terms_in_portuguese():
    (row,) = read(
        "Código;Tipo;Taxa de emissão;VNE;Início da rentabilidade;Vencimento;Meses entre cupons;"
        "Emissor\ncdb alfa 27;% do CDI;107,25;1.000,00;04/03/2024;15/03/2027;6;Banco Alfa\n"
    )
    assert row[:5] == ("CDB ALFA 27", ALWAYS, "pct_cdi", 1.0725, 1000)
    assert row[5:10] == (date(2024, 3, 4), date(2027, 3, 15), date(2024, 3, 15), 6, "cdi")
    assert row.issuer == "Banco Alfa"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A11,cdi,1,1000,2024-03-15,2029-03-15,,,", "cdi is not a kind"),
        ("A11,fixed,,1000,2024-03-15,2029-03-15,,,", "coupon_pct has no value"),
        ("A11,fixed,12,1000,2024-03-15,,,,", "maturity has no value"),
        ("A11,fixed,12,0,2024-03-15,2029-03-15,,,", "must be positive"),
        ("A11,fixed,12,1000,2029-03-15,2024-03-15,,,", "not after its accrual_start"),
        ("A11,fixed,12,1000,2024-03-15,2029-03-15,2030-01-15,6,", "first coupon on 2030-01-15"),
        ("A11,fixed,12,1000,2024-03-15,2029-03-15,2024-09-15,,", "but no coupon_months"),
        ("A11,fixed,12,1000,2024-03-15,2029-03-15,,2.5,", "not a whole number of months"),
        ("A11,fixed,0.12,1000,2024-03-15,2029-03-15,,,", "in percent a year, from 0.5 to 60"),
        ("A11,cdi_plus,110,1000,2024-03-15,2029-03-15,,,", "in percent a year"),
        ("A11,pct_cdi,1.1,1000,2024-03-15,2029-03-15,,,", "in percent of CDI"),
        ("A11,repo,100,1000,2024-03-15,2024-03-18,,,", "Check its kind, index and unit"),
        ("A11,fixed,12,1000,2024-03-15,2029-03-15,,,ipca", "whose index is fixed, not ipca"),
        ("A11,swap,12,1000,2024-03-15,2029-03-15,,,igpm", "igpm is not an index"),
        ("A11,swap,12,1000,2024-03-15,2029-03-15,,6,", "pays once"),
        ("DI1F27,swap,12,1000,2024-03-15,2029-03-15,,,", "already names DI1F27"),
        ("caixa,repo,12,1000,2024-03-15,2029-03-15,,,", "already names CASH"),
        ("=1+1,repo,12,1000,2024-03-15,2029-03-15,,,", "is not a code"),
    ],
)
def test_missing_or_contradictory_terms_are_refused(line, cause):
    message = refusal(f"{HEADER}\n{line}\n")
    assert message.startswith("file.csv, line 2: ")
    assert cause in message


@pytest.mark.parametrize("header", ["Periodicidade", "coupon_frequency", "Amortização"])
def test_terms_in_a_column_that_is_not_read_are_not_dropped(header):
    table = f"code,kind,coupon_pct,face_at_issue,accrual_start,maturity,{header}\n"
    assert f"{header} is not read" in refusal(f"{table}A11,fixed,12,1000,2024-03-15,2029-03-15,6\n")


def test_two_sets_of_terms_for_one_code_are_refused():
    lines = "".join(f"A11,fixed,{rate},1000,2024-03-15,2029-03-15,,,\n" for rate in (12, 13))
    assert "line 2 and line 3: A11" in refusal(f"{HEADER}\n{lines}")


@pytest.mark.parametrize(
    ("first", "second", "cause"), [(50, 100, "150% in all"), (0.5, 0.5, "only 1% in all")]
)
def test_a_schedule_in_another_unit_is_refused(first, second, cause):
    table = f"code,date,amortisation_pct\nA11,2028-03-15,{first}\nA11,2029-03-15,{second}\n"
    assert cause in refusal(table)


def test_anbimas_file_is_dated_by_its_name():
    day = date(2025, 2, 11)
    assert read(ANBIMA, "db250211.txt") == [
        (day, "ALFA11", "anbima", 0.014633, 1044.107358, "pu", "cdi_plus"),
        (day, "BETA12", "anbima", 1.125, None, "rate", "pct_cdi"),
    ]
    assert read(ANBIMA, "marks.txt", day=day) == read(ANBIMA, "db250211.txt")
    assert "dated by its name alone" in refusal(ANBIMA, "marks.txt")
    assert "its name says 2025-02-12" in refusal(ANBIMA, "db250212.txt", day=day)


def test_anbimas_real_file():
    rows = read(shared("market/publishers/anbima/db250211.txt").read_bytes(), "db250211.txt")
    assert len(rows) > 950
    assert rows[0][1:5] == ("AALM12", "anbima", 0.014633, 1044.107358)
    assert {row.kind for row in rows} <= {"cdi_plus", "pct_cdi", "ipca_plus", "igpm_plus"}


def test_futures_are_not_taken_for_paper():
    (row,) = read("date,code,pu\n2025-02-03,DI1F27,76828.74\n")
    assert type(row).__name__ == "Settlement"


def test_an_index_history_as_anbima_serves_it():
    first = ("IDA-DI", date(2009, 1, 2), 754.837, None)
    history = index_history(first, ("IDA - DI", date(2009, 1, 5), 755.572589, 512))
    rows = read(history, "IDADI-HISTORICO.xls")
    assert rows == [(date(2009, 1, 5), "IDA-DI", 755.572589, 512)]


def test_another_index_or_a_duration_in_years_is_refused():
    header = "date,index,level,duration\n"
    assert "IMA-B is not" in refusal(f"{header}2025-03-14,IMA-B,9000.5,1500\n")
    assert "outside 126 to" in refusal(f"{header}2025-03-14,IDA-DI,4000.5,2.3\n")
