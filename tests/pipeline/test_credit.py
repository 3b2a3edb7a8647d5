"""The credit steps on a synthetic market, from loaded files to the analysts' views."""

from datetime import date

import numpy as np
import pytest

from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.credit import invented
from tests.credit.loading import (
    DAY,
    LOANS,
    MATRIX,
    MODELS,
    MONTH_END,
    QUICK,
    credit,
    load,
    load_curves,
    load_series,
)
from tests.real import shared
from tests.support import results, rows


def models(platform, scale, day=DAY):
    query = "SELECT DISTINCT model FROM risk.transition WHERE scale = %s AND date = %s"
    return {row.model for row in rows(platform, query, scale, day)}


@pytest.fixture(scope="module")
def curves(new_platform):
    platform = new_platform()
    load_curves(platform)
    return platform


@pytest.fixture(scope="module")
def factors(new_platform, curves):
    platform = new_platform(copy_of=curves)
    load_series(platform, "us_rate", *invented.VOLATILITY)
    return platform


@pytest.fixture
def loaded(new_platform, factors):
    def make(toml=""):
        platform = new_platform(QUICK + toml, copy_of=factors)
        load(platform, "bank", MATRIX)
        return platform

    return make


def test_a_day_stores_a_year_and_a_month_end_every_horizon(loaded):
    platform = loaded()
    load(platform, "loans", LOANS)
    assert credit(platform, date(2023, 3, 30), MONTH_END) == ("ok", None)
    sums = rows(
        platform,
        "SELECT date, model, horizon_months, sum(probability) AS total, sum(intensity) AS rate, "
        "count(std_error) AS errors FROM risk.transition GROUP BY 1, 2, 3, from_rating",
    )
    assert {row.model for row in sums} == MODELS
    assert {row.horizon_months for row in sums if row.date < MONTH_END} == {12}
    assert {row.horizon_months for row in sums} == {1, 3, 6, 12, 24, 36, 60}
    assert np.array([(row.total - 1, row.rate) for row in sums]) == pytest.approx(0, abs=1e-12)
    assert all(row.errors == (0 if row.model == "historical" else 4) for row in sums)

    def matrix(model, day=MONTH_END):
        query = (
            "SELECT * FROM risk.transition WHERE model = %s AND date = %s AND horizon_months = 12 "
            "ORDER BY from_order, to_order"
        )
        cells = rows(platform, query, model, day)
        assert [c.from_rating + c.to_rating for c in cells[:5]] == ["AA", "AB", "AC", "AD", "BA"]
        assert "valid on every date" in cells[0].source
        return np.reshape([cell.probability for cell in cells], (4, 4))

    assert matrix("historical")[:3] == pytest.approx(invented.MATRIX.probabilities)
    assert matrix("point_in_time")[3].tolist() == [0, 0, 0, 1]
    assert matrix("through_cycle") == pytest.approx(matrix("historical"), abs=0.01)
    assert (matrix("through_cycle") == matrix("through_cycle", date(2023, 3, 30))).all()
    assert (matrix("point_in_time") != matrix("point_in_time", date(2023, 3, 30)))[:3].all()

    query = "SELECT * FROM risk.credit_loss WHERE model = %s AND date = %s ORDER BY level"
    losses = rows(platform, query, "point_in_time", MONTH_END)
    expected = matrix("point_in_time")[:3, 3] @ [500, 2500, 2000]
    assert [row.expected_loss for row in losses] == pytest.approx([expected] * 3)
    assert expected < losses[0].loss_quantile < losses[2].loss_quantile <= 5000
    for view, dated, count in (
        ("credit_borrower", date(2023, 3, 1), 9),
        ("credit_factor", date(2023, 3, 1), 7),
        ("credit_covariance", date(2023, 3, 1), 28),
        ("volatility_contest", date(2023, 1, 2), 7 * 14 + 21 * 9),
        ("factor_diagnostic", date(2023, 1, 2), 7 * (4 + 3 * 3)),
    ):
        found = rows(platform, f"SELECT date, count(*) FROM risk.{view} GROUP BY 1")
        assert found == [(dated, count)], view


def test_a_date_is_the_same_alone_in_a_replay_and_with_later_data(loaded, new_platform, curves):
    replayed, alone = loaded(), new_platform(QUICK, copy_of=curves)
    load_series(alone, "us_rate", *invented.VOLATILITY, until=DAY)
    load(alone, "bank", MATRIX)
    for platform in (alone, replayed):
        load(platform, "loans", LOANS)
    load(replayed, "later", LOANS.replace("2023-01-02", "2023-03-16").replace("0.5", "0.9"))
    credit(alone, DAY)
    credit(replayed, date(2023, 3, 13), date(2023, 3, 16))
    where = f"date = '{DAY}' OR date < '2023-03-13'"
    assert results(alone, where)["credit_loss"]
    assert results(alone, where) == results(replayed, where)
    assert run(alone, DAY, DAY, ["credit"]).stored == 0


def test_without_a_matrix_credit_is_skipped(new_platform, factors):
    status, detail = credit(new_platform(copy_of=factors), DAY)
    assert status == "skipped"
    assert "no transition matrix" in detail


def test_missing_and_stale_factors_are_named(new_platform, curves):
    platform = new_platform(QUICK, copy_of=curves)
    load(platform, "bank", MATRIX)
    load_series(platform, "us_rate", "brl_usd", "oil", "sp500")
    assert credit(platform, DAY) == ("failed", "ibovespa is missing; gold is missing")
    assert models(platform, "bank") == {"historical"}

    load_series(platform, "ibovespa", until=date(2023, 3, 3))
    status, detail = credit(platform, DAY)
    assert status == "failed"
    assert "ibovespa is stale (last value 2023-03-03)" in detail
    assert models(platform, "bank") == MODELS - {"point_in_time"}

    load_series(platform, "ibovespa")
    assert credit(platform, DAY) == ("flagged", "gold is missing")
    assert models(platform, "bank") == MODELS
    status, detail = credit(platform, date(2021, 6, 15))
    assert status == "skipped"
    assert "ibovespa has 5 months of history" in detail


def test_a_dated_matrix_applies_from_its_date(loaded):
    platform = loaded()
    load(platform, "bank", MATRIX.replace("9,78,9,4", "9,70,9,12"), as_of=DAY)
    credit(platform, date(2023, 3, 14), DAY)
    before, after = rows(
        platform, "SELECT * FROM risk.transition_matrix WHERE model = 'through_cycle' ORDER BY date"
    )
    assert (before.calibrated_on, after.calibrated_on) == (date(2023, 3, 1), DAY)
    assert (before.default_rates[1], after.default_rates[1]) == pytest.approx(
        (0.04, 0.12), abs=0.01
    )
    assert after.source == "loaded as of 2023-03-15"


def test_one_failing_scale_or_book_leaves_the_others(loaded):
    platform = loaded('scales = [{ scale = "wrong", betas = [1.0] }, { scale = "typo" }]')
    load(platform, "wrong", MATRIX)
    load(platform, "o'dd", "id,date,rating\n1,2021-01-04,red\n1,2022-06-01,green\n")
    load(platform, "loans", LOANS + "2023-01-02,other,Z,1,0.5\n")
    status, detail = credit(platform, DAY)
    assert status == "failed"
    for words in ("1 betas for wrong", "o'dd: the order of", "loan book other fits no scale"):
        assert words in detail
    assert "credit.scales names typo" in detail
    assert (models(platform, "bank"), models(platform, "wrong")) == (MODELS, {"historical"})
    assert rows(platform, "SELECT DISTINCT portfolio FROM risk.credit_loss") == [("book",)]


def test_a_rating_history_counts_as_it_stood_and_flags_what_it_never_saw(new_platform, factors):
    platform = new_platform(
        QUICK + 'scales = [{ scale = "own", ratings = ["A", "B", "D"] }]', factors
    )
    events = "id,date,rating\n1,2021-01-04,A\n1,2022-06-01,A\n1,2023-03-20,D\n"
    load(platform, "own", events)
    assert credit(platform, DAY) == ("flagged", "own has no observation of B")
    cells = rows(
        platform,
        "SELECT from_rating || to_rating, observed FROM risk.transition "
        "WHERE model = 'historical' AND probability = 1 ORDER BY from_order",
    )
    assert cells == [("AA", True), ("BB", False), ("DD", True)]
    methods = rows(platform, "SELECT DISTINCT method FROM risk.transition_estimate ORDER BY 1")
    assert methods == [("cohort",), ("duration",)]


def test_every_published_matrix_and_history_runs(new_platform, factors):
    folder, platform = shared("market/credit"), new_platform(QUICK, copy_of=factors)
    matrices = sorted(folder.glob("transition_[bs]*.csv"))
    load_files(platform, [*matrices, folder / "rating_history_openrisk.csv"])
    corporates = folder / "rating_history_us_corporates.csv"
    load_files(platform, [corporates], ReadOptions(key=("agency", "cik")))
    assert credit(platform, MONTH_END) == ("ok", None)
    fits = rows(
        platform,
        "SELECT scale, cell_error FROM risk.transition_matrix "
        "WHERE model = 'through_cycle' AND horizon_months = 12",
    )
    assert len(fits) == len(matrices) + 2
    assert all(row.cell_error < 0.009 for row in fits), fits
    longer = "SELECT horizon_months FROM risk.transition_matrix WHERE model = 'historical'"
    assert {row.horizon_months for row in rows(platform, longer)} == {12, 24, 36, 60}


def test_a_not_rated_column_is_never_taken_for_default(new_platform, curves):
    platform = new_platform(QUICK, copy_of=curves)
    spellings = ("not_rated", "Not-Rated", "N.R", "sem_rating")
    for number, spelling in enumerate(spellings):
        load(platform, f"bank{number}", MATRIX.replace("NR", spelling))
    credit(platform, DAY)
    found = rows(platform, "SELECT default_rates FROM risk.transition_matrix")
    assert [row.default_rates for row in found] == [pytest.approx([0.01, 0.04, 0.2])] * 4
