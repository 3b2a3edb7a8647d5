"""Reading IPCA, its projections, DAP and the marks of indexed bonds."""

from collections import Counter
from datetime import date

import pytest

from riskcore.feeds.rows import BondMark, DapSettlement, Observation, Settlement
from tests.feeds import indexed_files
from tests.feeds.files import batches, read, refusal, workbook, zipped
from tests.feeds.indexed_files import YIELD_FORM, ibge, ibge_periods, taxa_swap
from tests.real import shared

DAY, JANUARY = date(2025, 2, 11), date(2025, 1, 1)
DAPK35 = (date(2021, 4, 23), "DAPK35", date(2035, 5, 15), 3532, 59369.91, 0.0379)


def sample(name):
    return read(shared(f"market/publishers/{name}").read_bytes(), name)


@pytest.mark.parametrize(
    "month", ["2025-01", "01/2025", "jan/25", "202501", "Janeiro de 2025", "2025M01", "31/01/2025"]
)
def test_a_month_in_any_usual_spelling(month):
    assert read(f"Mês;Número-índice\n{month};7.111,86\n") == [(JANUARY, 7111.86, None)]


def test_ipca_counts_from_its_release_or_else_the_15th():
    sheet = [
        ["month", "index", "release_date"],
        [JANUARY, 7111.86, DAY],
        [DAY.replace(day=1), 7205],
    ]
    assert [row.date for row in read(workbook(One=sheet))] == [DAY, date(2025, 3, 15)]


@pytest.mark.parametrize(
    ("content", "file", "words"),
    [
        ("month,ipca\n2025-01,0.16\n", "a.csv", "outside 900"),
        ("month,index\n2025-13,7111.86\n", "a.csv", "2025-13"),
        ("month,index\n2025-02-11,7111.86\n", "a.csv", "neither the start nor the end"),
        ("month,index,release_date\n2025-01,7111.86,2025-01-31\n", "a.csv", "cannot have been"),
        ("month,index\n2025-01,1200.775\n", "igpm.csv", "IGPM"),
        ("month,index,series\n2025-01,7000,IPCA-15\n", "a.csv", "IPCA-15"),
        ("month,first_used,projection\n2025-01,2025-01-15,0.0046\n", "a.csv", "like a decimal"),
        ("month,first_used,projection\n2025-01,2026-01-15,0.46\n", "a.csv", "too far"),
        ("date,bond,maturity,pu\n2025-02-11,NTN-B,2035-05-15,3980.5\n", "a.csv", "price alone"),
        ("date,bond,maturity,rate\n2025-02-11,LFT,2030-03-01,0.0013\n", "a.csv", "--unit"),
        ("date,bond,maturity,rate\n2025-02-11,NTN-B,2025-05-15,0.2\n", "a.csv", "--unit"),
        ("date,bond,maturity,rate\n2025-02-11,NTN-B,2035-05-01,7.6\n", "a.csv", "day 15"),
        ("date,contract,maturity,rate\n2021-04-23,DAPK35,2035-05-02,3.79\n", "a.csv", "expiry"),
        ("date,contract,rate\n2021-04-23,DI1F25,7.9\n", "a.csv", None),
    ],
)
def test_what_is_wrong_or_open_is_refused(content, file, words):
    if words:
        assert words in refusal(content, file)
    else:
        assert "contract of DI1" in refusal(content, file, kind="dap-settlements")


@pytest.mark.parametrize(
    ("header", "value"),
    [("projection_pct", "-0.28"), ("projecao", "-0.28%"), ("projection_decimal", "-0.0028")],
)
def test_a_projection_is_stored_as_a_decimal(header, value):
    content = f"month,first_used,{header}\n2025-01,2025-01-15,{value}\n"
    assert read(content) == [(JANUARY, date(2025, 1, 15), -0.0028)]


@pytest.mark.parametrize("scale", [1, 0.01])
def test_a_column_of_every_kind_of_rate_has_one_unit(scale):
    rates = {"LFT,2026-03-01": 0, "LFT,2030-03-01": 0.1282, "NTN-B,2025-05-15": -1.5}
    rates["NTN-B,2035-05-15"] = 7.6642
    lines = "".join(f"{DAY},{bond},{rate * scale:.8f}\n" for bond, rate in rates.items())
    found = read("date,bond,maturity,rate\n" + lines)
    assert [row.rate for row in found] == [0, 0.001282, -0.015, 0.076642]


def test_an_indexed_price_with_no_rate_is_left_out_with_a_note():
    (found,) = batches(
        "date,bond,maturity,pu\n2024-07-05,LTN,2030-01-01,535.279902\n"
        "2024-07-05,NTN-B,2035-05-15,4200.5\n"
    )
    assert [row.bond for row in found.rows] == ["LTN"]
    assert "1 row(s) of indexed bonds with no rate" in found.notes[0]


@pytest.mark.parametrize(
    ("content", "file"),
    [
        ("date,contract,pu\n2021-04-23,DAPK35,59369.91\n", "a.csv"),
        ("date,ticker,rate\n2021-04-23,WLK35 Comdty,3.79\n", "a.csv"),
        ("date,code,rate (DAP)\n2021-04-23,K35,3.79\n", "a.csv"),
        ("data;vencimento;taxa\n23/04/2021;15/05/2035;3,79\n", "ajustes_dap.csv"),
        ("refdate,commodity,maturity_code,price\n2021-04-23,DAP,K35,59369.91\n", "a.csv"),
    ],
)
def test_dap_as_b3_settled_it(content, file):
    (row,) = read(content, file)
    assert (type(row), row) == (DapSettlement, DAPK35)


def test_di1_and_dap_in_one_table_are_kept_apart():
    found = read("date,contract,rate\n2021-04-23,DAPK21,-1.2\n2021-04-23,DI1F25,7.9\n")
    assert [(type(row), row.rate) for row in found] == [
        (Settlement, 0.079),
        (DapSettlement, -0.012),
    ]
    assert found[1].pu > 100_000


def bonds_of(curves):
    pre, *of_bonds = batches(taxa_swap(DAY, curves))
    rows = [row for each in of_bonds for row in each.rows]
    return {f"{row.bond} {row.maturity}": row.rate for row in rows}, pre.notes


def test_yields_are_read_at_maturities_and_not_at_coupon_dates():
    found, notes = bonds_of(YIELD_FORM)
    assert not notes
    assert {name: rate for name, rate in found.items() if not name.startswith("LTN")} == {
        "LFT 2030-03-01": 0.001282,
        "NTN-B 2026-08-15": 0.079,
        "NTN-B 2035-05-15": 0.076642,
        "NTN-F 2027-01-01": 0.148123,
    }


@pytest.mark.parametrize(
    ("changed", "left_out"),
    [
        ({"095": YIELD_FORM["010"]}, {"NTN-F", "NTN-B"}),
        ({"010": {}}, {"NTN-F", "NTN-B"}),
        ({"076": {day: rate + 1e-6 for day, rate in YIELD_FORM["076"].items()}}, {"NTN-B"}),
        ({"021": {date(2030, 3, 1): 14.0}}, {"LFT"}),
    ],
)
def test_a_curve_whose_form_is_in_doubt_is_left_out(changed, left_out):
    found, notes = bonds_of(YIELD_FORM | changed)
    assert {note.split()[3] for note in notes} == left_out
    assert {name.split()[0] for name in found} - {"LTN"} == {"NTN-F", "NTN-B", "LFT"} - left_out


def test_ibge_is_dated_by_a_modification_in_the_next_month_only():
    index = ibge({"199401": "141.31", "202412": "7100.50", "202501": "7111.86", "202502": "..."})
    periods = ibge_periods({"202412": "12/03/2025", "202501": "11/02/2025"})
    assert read(zipped({"a.json": index, "b.json": periods})) == [
        (date(2024, 12, 1), 7100.5, None),
        (JANUARY, 7111.86, DAY),
    ]
    assert "one zip" in refusal(periods)
    assert "variable 2266" in refusal(ibge({"202501": "0.16"}, variable="63"))
    assert "period 202501" in refusal(ibge({"202501": "0.16"}))
    assert "truncated" in refusal(index[:-9])


def test_a_retail_price_of_an_indexed_bond_is_not_kept():
    assert read(indexed_files.tesouro(DAY)) == [
        BondMark(DAY, "NTN-B", date(2035, 5, 15), 0.0776, None, retail=True)
    ]


def test_the_real_files_give_their_indexed_rows():
    marks = sample("anbima/ms260206.txt")
    assert (date(2026, 2, 6), "NTN-B", date(2035, 5, 15), 0.075841, 4209.369049) in [
        row[:5] for row in marks
    ]
    assert Counter(row.bond for row in marks)["NTN-B"] == 15
    traded = sample("b3/TradeInformationConsolidatedFile_20250127_1.csv")
    assert ("DAPH25", 100232.4, -0.01757) in [(row.contract, row.pu, row.rate) for row in traded]
    assert Counter(map(type, sample("b3/SPRD260112.zip"))) == {Settlement: 42, DapSettlement: 20}
    values = {"ibovespa": 48001, "selic": 0.1165, "ipca_pro_rata": 4027.416}
    expected = {Observation(name, date(2014, 12, 12), value) for name, value in values.items()}
    assert expected <= set(sample("b3/Indic_20141212.txt"))
