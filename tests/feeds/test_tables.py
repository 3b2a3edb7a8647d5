"""Users' tables, however they were saved."""

import bz2
import gzip
import io
import lzma
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.tables.backtest import read_backtest
from riskcore.feeds.tables.positions import read_positions
from tests.feeds.files import ERROR_PAGE, batches, read, refusal, workbook, zipped

HEADER = "date,portfolio,instrument,quantity\n"
CLEAN = HEADER + "2025-03-14,Ações,DI1F27,3000\n2025-03-14,Ações,LTN 2030-07-01,-1500.5\n"
DAY = date(2025, 3, 14)
POSITIONS = [("Ações", DAY, "DI1F27", 3000), ("Ações", DAY, "LTN 2030-07-01", -1500.5)]
BRAZILIAN = (
    "Posição da mesa, março\r\n\r\nData;Carteira;Ativo;Quantidade;Obs\r\n"
    "14/03/2025;Ações;di1f27;3.000;\r\n;;;;\r\n14/03/2025; Ações ;ltn 01/07/2030;(1.500,5);ok\r\n"
    "Total;;;1.499,5;\r\n"
)
SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{name: BRAZILIAN.encode(name) for name in ("cp1252", "cp850", "mac_roman")},
    "tabs": CLEAN.replace(",", "\t"),
    "old mac": CLEAN.replace("\n", "\r"),
    "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
    "no last newline": CLEAN.rstrip(),
    "decomposed accents": CLEAN.replace("ç", "c\u0327"),
    "header repeated": CLEAN.replace("3000\n", "3000\n" + HEADER),
    "grouped": CLEAN.replace("3000", '"3,000"').replace("-1500.5", '"−1,500.50"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip from a Mac": zipped({"a/p.csv": CLEAN, "__MACOSX/a/._p.csv": b"\0\5"}),
    "xlsx": workbook(
        Cover=[["Read me"]],
        Book=[
            ["Positions"],
            [],
            [None, "DATE", "Portfolio", "Instrument", "Maturity", "Quantity (units)"],
            [None, datetime.fromisoformat("2025-03-14T18:00"), "Ações", "DI1F27", None, 3000],
            [None, 45730, "Ações", "LTN", date(2030, 7, 1), -1500.5],
        ],
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(form):
    assert read(SAVED[form]) == POSITIONS


@pytest.mark.parametrize(
    "spelling",
    [
        *("14/03/2025", "3/14/2025", "14.03.25", "2025/3/14", "20250314", "14-mar-25", "45730"),
        *('"March 14, 2025"', "14 de março de 2025", "Fri 14 Mar 2025", "3/14/2025 6:00 PM"),
        "2025-03-14T23:30:00-03:00",
    ],
)
def test_date_spellings(spelling):
    assert read(CLEAN.replace("2025-03-14", spelling)) == POSITIONS


@pytest.mark.parametrize(
    ("content", "flag", "settled", "field", "value"),
    [
        (HEADER + "03/02/2025,a,DI1F27,1", "--dates", {"dates": "mdy"}, 1, date(2025, 3, 2)),
        (HEADER + "2025-03-14,a,DI1F27,1.500", "--decimal", {"decimal": "comma"}, 3, 1500),
        (HEADER + "2025-03-14,a,DI1F27,5\n" * 2, "--repeats", {"repeats": "add"}, 3, 10),
        (HEADER + "2025-03-14,a,DI1F27,5\n" * 2, "--repeats", {"repeats": "merge"}, 3, 5),
        (
            (HEADER + "2025-03-14,Стол,DI1F27,1").encode("cp1251"),
            "--encoding",
            {"encoding": "cp1251"},
            0,
            "Стол",
        ),
        ("date,x\n2025-03-14,2900", "--series", {"series": "GOLD"}, 0, "gold"),
        ("date,oil_a,oil_b\n2025-03-14,70,71", "--column", {"column": "oil_b"}, 2, 71),
        ("date,cdi\n2025-03-14,0.149", "--unit", {"unit": "decimal-year"}, 2, 0.149),
        ("a,b,date,rating\nx,y,2025-03-14,AA", "--key", {"key": ("A", "b")}, 1, "x | y"),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, flag, settled, field, value):
    assert flag in refusal(content)
    assert read(content, **settled)[0][field] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "2025-03-14,a,DI1F2,1\n", "file.csv, line 4: DI1F2 is not a contract"),
        (CLEAN + "2025-03-14,a,DI1F27,\n", "line 4: quantity has no value"),
        (CLEAN + "2025-03-14,a,DI1F27,1e999\n", "line 4: quantity is 1e999, which is not a number"),
        (CLEAN + "2025-02-30,a,DI1F27,1\n", "line 4: date is 2025-02-30, which is not a date"),
        (CLEAN + "2150-01-02,a,DI1F27,1\n", "outside the calendar"),
        (CLEAN + "2025-03-14,a,DI1F27,1,5\n", "line 4: has more values than the header's 4"),
        (CLEAN + '2025-03-14,a,DI1F27,"1,5"\n', "1,5 disagrees on the decimal mark with -1500.5"),
        (CLEAN + "2025-03-14,ACOES,DI1F28,1\n", "ACOES is spelt Ações on line 2"),
        (CLEAN + "2025-03-14,a,LTN 2030-07-15,1\n", "first of a month"),
        (CLEAN + "2025-03-14,Aç", "line 4: the file is truncated"),
        (CLEAN.replace(",Ações,DI", ',"Ações,DI'), "line 2: a quote is not closed"),
        (CLEAN.replace("quantity", "size"), "positions needs a column for quantity"),
        (CLEAN.replace("quantity", "Quantidade (mil)"), "is scaled"),
        (CLEAN.replace("quantity", "quantity,Quantity"), "two quantity columns"),
        (HEADER[:-1] + ",side\n2025-03-14,a,DI1F27,5,sell\n", "no quantity is negative"),
        (HEADER, "no rows under the header"),
        ("", "is empty"),
        (ERROR_PAGE, "is a web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "Save it as xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "is not text"),
    ],
)
def test_a_bad_file_says_where_and_why(content, message):
    assert message in refusal(content)


def test_a_last_line_with_no_ending_is_pointed_out():
    assert not batches(CLEAN)[0].notes
    assert "cut off" in batches(CLEAN[:-3])[0].notes[0]


def test_lots_add_up_and_a_book_may_be_called_total():
    text = "portfolio,date,instrument,quantity\nTotal,3/14/2025,DI1F27,5\nTotal,3/14/2025,DI1F27,-2"
    (batch,) = batches(text)
    assert batch.rows == [("Total", DAY, "DI1F27", 3)]
    assert "added" in batch.notes[0]


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([";", ",", "\t"]),
    st.booleans(),
    st.booleans(),
)
def test_numbers_in_the_custom_of_their_separator_are_never_misread(
    units, places, separator, comma, grouped
):
    comma = {";": True, ",": False}.get(separator, comma)
    texts = [f"{n / 10**places:{',' if grouped else ''}.{places}f}" for n in units]
    texts = [t.translate(str.maketrans(",.", ".,")) if comma else t for t in texts]
    lines = [["date", "portfolio", "pnl"], *([DAY, f"b{i}", t] for i, t in enumerate(texts))]
    content = "".join(separator.join(f'"{cell}"' for cell in line) + "\n" for line in lines)
    try:
        values = [row.pnl for row in read(content)]
    except RiskcoreError:
        assert "--decimal" in refusal(content)
        values = [row.pnl for row in read(content, decimal="comma" if comma else "point")]
    assert values == [n / 10**places for n in units]


def test_one_contract_in_several_spellings_is_one_row():
    text = (
        "date,contract_code,maturity,settlement_pu,settlement_rate_pct\n"
        "2025-02-03,F27,,76828.74,\n2025-02-03,di1f27,2027-01-04,,14.875\n"
        "2025-02-03,,2027-01-01,76828.74,14.875\n2025-02-03,G25,,100000,0\n"
        "2002-06-12,JAN3,,87000,\n2009-11-03,JAN0,,98600,\n"
    )
    old, next_decade, january, expiring = read(text)
    assert old[1:3] == ("DI1F03", date(2003, 1, 2))
    assert next_decade.contract == "DI1F10"
    assert january == (date(2025, 2, 3), "DI1F27", date(2027, 1, 4), 479, 76828.74, 0.14875)
    assert expiring[1:] == ("DI1G25", date(2025, 2, 3), 0, 100_000, None)


def test_a_price_comes_from_the_calendar_known_on_its_date():
    (row,) = read("data;contrato;taxa\n02/02/2023;F33;13,067\n")
    assert (row.business_days, row.pu) == (2491, 29701.55)


def test_overlapping_exports_merge_and_real_differences_are_refused():
    text = "date,contract,settlement_pu\n2025-02-03,F26,89843.96\n2025-02-03,DI1F26,{}\n"
    assert [row.pu for row in read(text.format("89843.96000000002"))] == [89843.96]
    message = refusal(text.format("89843.97"))
    assert "line 2 and line 3" in message
    assert "as 89843.96 and as 89843.97" in message


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("F27,2027-04-01,,14", "F27 does not mature on 2027-04-01"),
        (",2027-01-15,,14", "is not an expiry"),
        ("F24,,,14", "expired"),
        ("DOLF27,,6100,", "is not a contract"),
        ("F27,,,", "neither a price nor a rate"),
        ("F27,,,0.14875", "implausible"),
        ("F27,,76.82874,", "outside 1,000 to 100,000"),
        ("H25,,7682.87,", "implausible rate"),
    ],
)
def test_bad_settlements(line, message):
    header = "date,contract_code,maturity,settlement_pu,settlement_rate_pct\n"
    assert message in refusal(f"{header}2025-02-03,{line}\n")


def test_other_commodities_are_left_out():
    text = "refdate,commodity,maturity_code,price\n2025-02-03,DDI,F27,88000\n"
    assert [row.pu for row in read(text + "2025-02-03,DI1,F27,76828.74\n")] == [76828.74]


@pytest.mark.parametrize(
    ("header", "value", "unit"),
    [
        ("valor", "0.055131", None),
        ("valor", "14.9", None),
        ("valor", "14.90%", None),
        ("rate_daily_pct", "0.055131", None),
        ("CDI (% a.a.)", "14.9", None),
        ("rate_decimal", "0.149", None),
        ("CDI % a.m.", "1.164156", None),
        ("valor", "1.164156", "percent-month"),
    ],
)
def test_cdi_in_each_unit_gives_the_published_factor(header, value, unit):
    (row,) = read(f"date,{header}\n2025-07-01,{value}\n", series="cdi", unit=unit)
    assert round((1 + row.value) ** (1 / 252), 8) == 1.00055131


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("rate_daily_pct", "14.9"),
        ("rate_daily_pct", "0.149"),
        ("rate_annual_pct", "0.149"),
        ("valor", "0.149"),
        ("valor", "0.0551"),
        ("valor", "1.16"),
        ("valor", "0.00055131"),
        ("valor", "1.00055131"),
        ("valor", "1490"),
    ],
)
def test_an_implausible_or_unclear_unit_is_refused(header, value):
    assert "--unit" in refusal(f"date,{header}\n2025-07-01,{value}\n", series="cdi")


def test_brazilian_numbers_newest_first():
    text = "Data;Ibovespa;CDI\n09/01/2026;163.370;13,587\n08/01/2026;162.936;13,585\n"
    assert [row.value for row in read(text)] == [162936, 163370, 0.13585, 0.13587]


def test_a_series_is_known_by_its_header_its_name_or_the_flag():
    assert read("DATE,DTB3\n2020-03-25,-0.05\n2020-03-26,.\n") == [
        ("us_rate", date(2020, 3, 25), -0.0005)
    ]
    assert read("2025-03-14;5,75\n", "brl_usd 2025.csv") == [("brl_usd", DAY, 5.75)]
    assert read("when,x\n2025-03-14,-37\n", series="oil") == [("oil", DAY, -37)]
    assert "which is us_rate, not cdi" in refusal("DATE,DTB3\n2025-03-14,4.2\n", series="cdi")
    assert "is not a series" in refusal("date,x\n2025-03-14,1\n", series="ibovepsa")


def test_the_other_market_tables():
    assert read("data;du;taxa\n14/03/2025;1.260;14,5%\n") == [(DAY, 1260, 0.145)]
    assert read("date,business_days,rate\n2025-03-14,21,0.145\n") == [(DAY, 21, 0.145)]
    (mark,) = read("date,bond,maturity,pu\n2024-07-05,ltn,2030-01-01,535.279902\n")
    assert mark.rate == pytest.approx(0.12145, abs=1e-8)
    options = "data;tipo;vencimento;strike;prêmio\n14/03/2025;Venda;01/01/2027;531.000;12,5\n"
    assert read(options) == [(DAY, "put", date(2027, 1, 4), 531_000, 12.5)]
    assert read("date,index,value\n2025-03-14,IDI-09,420000.5\n") == [("IDI2009", DAY, 420000.5)]
    assert read("decision_date\n2027-01-27\n") == [(date(2027, 1, 27),)]
    assert read("data;carteira;resultado\n14/03/2025;a;-R$ 1.234,50\n") == [("a", DAY, -1234.5)]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        ("A,0.9,0.08,0.02\nB,0.1,0.8,0.1", "fraction"),
        ("A,90%,8%,2%\nB,10%,80%,10%", "percent"),
        ("A,90,8,2\nB,10,80,10", "percent"),
        ("A,90,8,2\nB,10,50,10", "count"),
        ("A,7,0,0\nB,0,0,0", "count"),
    ],
)
def test_a_matrix_keeps_its_numbers_and_gains_a_unit(rows, unit):
    cells = read(f"from,A,B,D\n{rows}\n", "bank.v2.csv.gz")
    assert {(cell.scale, cell.as_of, cell.years, cell.unit) for cell in cells} == {
        ("bank", date.min, 1, unit)
    }
    assert cells[0].value == float(rows.split(",")[1].rstrip("%"))
    assert [(c.to_rating, c.to_order) for c in cells[:3]] == [("A", 0), ("B", 1), ("D", 2)]


def test_bad_matrices():
    assert "line 3: the row sums to 0.6" in refusal("from,A,B,D\nA,.9,.1,0\nB,.1,.4,.1\n")
    assert "from B to itself is empty" in refusal("from,A,B,D\nA,90,10,0\nB,10,n/a,10\n")
    assert "C has no column" in refusal("from,A,B,D\nC,.9,.1,0\n")
    assert "must be default" in refusal("from,D,B,A\nA,0,.1,.9\nB,.1,.8,.1\n")


def test_loans_and_rating_histories():
    loans = "date,portfolio,rating,exposure,lgd\n2025-03-14,a,B,10,{}\n2025-03-14,a,A,10,{}\n"
    expected = [("a", DAY, 1, "A", 10, 0.6), ("a", DAY, 2, "B", 10, 0.45)]
    for losses in (("0.45", "0.6"), ("45%", "60%"), ("45", "60")):
        assert read(loans.format(*losses)) == expected
    assert "lgd is 60 where others are at most 1" in refusal(loans.format("0.45", "60"))
    history = "id,date,rating\n7,2025-03-14,A\n7,2025-03-14,B\n"
    assert read(history, name="own") == [("own", "7", DAY, "B")]


def test_a_workbook_s_percent_format_is_its_unit():
    book = openpyxl.Workbook()
    book.active.append(["date", "business_days", "rate_pct"])
    book.active.append([DAY, 252, 0.149])
    book.active["C2"].number_format = "0.00%"
    book.save(stream := io.BytesIO())
    assert read(stream.getvalue()) == [(DAY, 252, 0.149)]


def test_positions_without_a_database(tmp_path):
    rows = [HEADER.strip().split(","), [DAY, "a", "ZERO 252", 5]]
    (path := tmp_path / "book.xlsx").write_bytes(workbook(One=rows, Two=rows))
    with pytest.raises(RiskcoreError, match="--sheet"):
        read_positions(path)
    assert read_positions(path, ReadOptions(sheet="two")) == [("a", DAY, "ZERO 252", 5)]
    with pytest.raises(RiskcoreError, match=r"absent\.csv: cannot be read"):
        read_positions(tmp_path / "absent.csv")


def test_backtest_input(tmp_path):
    path = tmp_path / "var.csv"
    path.write_text(
        "Data;Retorno;VaR hs;VaR garch;Obs\n17/03/2025;-1,5%;2%;;x\n14/03/2025;0;1%;3%;\n"
    )
    read = read_backtest(path)
    assert read.dates.tolist() == [DAY, date(2025, 3, 17)]
    assert list(read.forecasts) == ["VaR hs", "VaR garch"]
    hs, garch = read.forecasts.values()
    assert hs.pnl.tolist() == [0, -0.015]
    np.testing.assert_equal((hs.var, garch.var), ([0.01, 0.02], [0.03, np.nan]))
    assert hs.es is None

    path.write_text("date,pnl,garch,es\n2025-03-14,1,-2,3\n2025-03-14,1,-2,3\n")
    ((name, forecast),) = read_backtest(path).forecasts.items()
    assert (name, forecast.var.tolist(), forecast.es.tolist()) == ("garch", [-2], [3])
    path.write_text("date,pnl,var\n2025-03-14,1,2\n2025-03-14,1,3\n")
    with pytest.raises(RiskcoreError, match="line 3: 2025-03-14 is also on line 2"):
        read_backtest(path)
