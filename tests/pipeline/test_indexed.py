"""Indexed bonds through the whole platform."""

from datetime import date

import pytest

from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.var.registry import VAR_MODELS
from tests.support import results, rows

BOOK = "portfolio = 'synthetic_indexed'"


def test_every_figure_of_the_book_is_stored_with_no_doubt(replayed):
    models = rows(replayed, f"SELECT DISTINCT model FROM risk.var WHERE {BOOK} AND var > 0")
    assert {model for (model,) in models} == set(VAR_MODELS)
    for view in ("position_value", "pnl", "stress", "stressed_var"):
        assert rows(replayed, f"SELECT DISTINCT status FROM risk.{view} WHERE {BOOK}") == [("ok",)]
    families = rows(replayed, f"SELECT DISTINCT family FROM risk.sensitivity WHERE {BOOK}")
    expected = {"real_rate", "dap_basis", "ipca", "igpm_rate", "igpm", "lft_spread"}
    assert {family for (family,) in families} == expected
    splits = rows(replayed, f"SELECT * FROM risk.pnl_split WHERE {BOOK}")
    assert splits
    for day in splits:
        assert day.rest == pytest.approx(day.real_rate + day.inflation, abs=500)
        assert abs(day.real_rate) > 500


def test_implied_inflation_is_the_gap_between_the_stored_curves(replayed):
    points = rows(
        replayed,
        "SELECT c.rate AS nominal, r.rate, implied_inflation "
        "FROM risk.real_curve r JOIN risk.curve c USING (date, business_days)",
    )
    assert len(points) == 5 * 9
    for nominal, real, inflation in points:
        assert (1 + real) * (1 + inflation) == pytest.approx(1 + nominal)


def test_what_is_published_later_changes_nothing_on_the_eve_of_ipca(
    new_platform, synthetic, tmp_path
):
    """The marks have no prices here, so the VNA of NTN-B rests on IPCA alone."""
    eve, found = date(2025, 5, 7), []
    wanted = ("di1_", "cdi", "selic", "ipca", "marks", "dap_", "synthetic_positions")
    for last in (eve, date.max):
        (folder := tmp_path / str(last)).mkdir()
        for path in synthetic.history:
            if any(part in path.name for part in wanted) and "private" not in path.name:
                header, *lines = path.read_text().splitlines()
                lines = [line for line in lines if line[:10] <= str(last)]
                if "positions" in path.name:
                    lines = [line for line in lines if "synthetic_indexed" in line]
                if "indexed_marks" in path.name:
                    lines = [x.rpartition(",")[0] + "," if "NTN-B" in x else x for x in lines]
                (folder / path.name).write_text("\n".join([header, *lines]))
        platform = new_platform()
        load_files(platform, sorted(folder.iterdir()))
        assert run(platform, eve, eve, ["fhs"], workers=1).failures == []
        (released,) = rows(platform, "SELECT max(release_date) FROM risk.ipca")[0]
        assert released == (date(2025, 4, 8) if last == eve else date(2025, 5, 8))
        found.append(results(platform))
    assert len(found[0]["var"]) == 8
    assert found[0] == found[1]
