"""The regulatory workbook, read back by openpyxl."""

from datetime import datetime

import openpyxl
import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.report import explain_exception, write_regulatory
from tests.support import rows


def records(sheet):
    """The rows under the label, the title and the header."""
    header, *body = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in body]


def test_the_series_has_the_databases_numbers_and_real_dates(world):
    series = records(openpyxl.load_workbook(world.workbook)["Daily series"])
    written = {(row["Book"], row["Date"].date()): row for row in series}
    stored = rows(
        world.platform,
        "SELECT portfolio, end_date, date, var, hypothetical FROM risk.pnl "
        "JOIN risk.var USING (date, portfolio, horizon) "
        "WHERE model = 'fhs' AND horizon = 1 AND level = 0.99",
    )
    assert len(series) == len(stored) == world.books * 23
    for day in stored:
        row = written[day.portfolio, day.end_date]
        assert row["VaR made on"].date() == day.date
        assert row["VaR"] == pytest.approx(day.var, rel=1e-14)
        assert row["Hypothetical P&L"] == pytest.approx(day.hypothetical, rel=1e-14)


def test_the_registers_causes_add_up_and_it_has_the_explanation(world):
    register = records(openpyxl.load_workbook(world.workbook)["Exceptions"])
    assert [(len(register),)] == rows(world.platform, "SELECT count(*) FROM risk.var_exception")
    for row in register:
        causes = ("Carry", "Level", "Slope", "Curvature", "Spread", "Rest")
        assert sum(row[cause] for cause in causes) == pytest.approx(row["Hypothetical P&L"])
    [explained] = [row for row in register if row["Explanation"]]
    assert (explained["Explanation"], explained["Author"]) == (world.explanation, "<i>Ana</i>")
    assert explained["Actual P&L"] == -9e6
    assert isinstance(explained["Recorded at"], datetime)


def test_the_firm_and_every_step_of_rwa_sens_have_sheets_of_their_own(world):
    book = openpyxl.load_workbook(world.workbook)
    assert {row["Group"] for row in records(book["Group series"])} == {"Firm"}
    assert "Firm" not in {cell.value for name in ("Summary", "Capital") for cell in book[name]["A"]}
    for sheet, title, view, column in (
        ("RWA_SENS factors", "WS = s × RW", "rwa_sens_factor", "weighted"),
        ("RWA_SENS buckets", "K, low", "rwa_sens_bucket", "k_low"),
        ("RWA_SENS charges", "High", "rwa_sens_charge", "high"),
        ("RWA_SENS", "RWA_SENS", "rwa_sens", "rwa"),
    ):
        query = f"SELECT {column} FROM risk.{view} WHERE date = %s ORDER BY 1"
        stored = [value for (value,) in rows(world.platform, query, world.days[-1])]
        assert sorted(row[title] for row in records(book[sheet])) == pytest.approx(stored)


def test_the_input_files_include_those_of_credit_and_those_with_no_date(world):
    listed = {
        row["File"]: row for row in records(openpyxl.load_workbook(world.workbook)["Input files"])
    }
    assert listed["synthetic_ibovespa.csv"]["To"].date() == world.days[-1]
    # The matrix has no as-of date, and every amortisation falls due after the period.
    for name in ("synthetic_ratings.csv", "synthetic_amortisations.csv"):
        assert (listed[name]["From"], listed[name]["To"]) == (None, None)
    assert "synthetic_loans.csv" not in listed


def test_no_cell_is_a_formula_and_every_sheet_is_labelled(world):
    book = openpyxl.load_workbook(world.workbook)
    every = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in every} == {"s", "n", "d"}
    assert set(world.hostile) <= {cell.value for cell in every}
    assert [sheet["A1"].value for sheet in book] == ["Synthetic data"] * 15


def test_text_that_looks_like_the_sheets_own_markup_stays_text(world, new_platform):
    platform = new_platform("[report]\nlabel = 'Synthetic'", copy_of=world.platform)
    day, text = world.days[-1], "<r>a & <b</r>"
    explain_exception(platform, "=1+1", day, text, "{=1+1}")
    _, path = write_regulatory(platform, day, day, book="=1+1")
    [row] = records(openpyxl.load_workbook(path)["Exceptions"])
    assert (row["Explanation"], row["Author"]) == (text, "{=1+1}")


def test_portuguese_sheets_and_dates(world, tmp_path):
    period = (world.platform, world.days[1], world.days[-1], tmp_path)
    _, path = write_regulatory(*period, language="pt", book="d'Água")
    sheet = openpyxl.load_workbook(path)["Série diária"]
    assert [cell.value for cell in sheet[3][:3]] == ["Carteira", "Data", "VaR"]
    assert (sheet["A4"].value, sheet["B4"].number_format) == ("d'Água", "dd/mm/yyyy")
    assert isinstance(sheet["C4"].value, float)


def test_a_series_that_a_sheet_cannot_hold_is_refused_not_cut(world, tmp_path, monkeypatch):
    monkeypatch.setattr("reports.workbook.MOST_ROWS", 100)
    with pytest.raises(RiskcoreError, match=f"{world.books * 23} rows do not fit on a sheet"):
        write_regulatory(world.platform, world.days[1], world.days[-1], tmp_path)
    assert not list(tmp_path.iterdir())
