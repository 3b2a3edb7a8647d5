"""Realised defaults from their files to the backtests, alerts and reports; and users' scenarios."""

import json
from datetime import date

import numpy as np
import openpyxl
import pytest

from riskcore.credit.models import Shock
from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow.alerts import check_results
from riskcore.pipeline.commands.credit_scenario import credit_scenario
from riskcore.pipeline.commands.report import write_daily, write_regulatory
from tests.credit.loading import (
    DAY,
    LOANS,
    MATRIX,
    MODELS,
    QUICK,
    credit,
    load,
    load_curves,
    load_series,
)
from tests.support import results, riskcore, rows

START, END = date(2022, 1, 3), date(2022, 12, 31)
COUNTS = "date,rating,obligors,defaults\n"
YEAR_2021 = "2021-12-31,A,1000,12\n2021-12-31,B,1000,50\n2021-12-31,C,500,110\n"
YEAR_2022 = "2022-12-31,A,1000,9\n2022-12-31,B,1000,900\n2022-12-31,C,500,100\n"


@pytest.fixture(scope="module")
def market(new_platform):
    platform = new_platform(QUICK)
    load_curves(platform)
    load_series(platform, "ibovespa")
    return platform


@pytest.fixture(scope="module")
def first_year(new_platform, market):
    """2021 is loaded, and the first day of 2022 has been run."""
    platform = new_platform(QUICK, copy_of=market)
    load(platform, "bank", MATRIX)
    load(platform, "loans", LOANS)
    load(platform, "counts", COUNTS + YEAR_2021, name="bank")
    credit(platform, START)
    return platform


@pytest.fixture(scope="module")
def tested(new_platform, first_year):
    """2022 is loaded too, and a day of 2023 has been run."""
    platform = new_platform(QUICK, copy_of=first_year)
    load(platform, "counts", COUNTS + YEAR_2022, name="bank")
    assert credit(platform, DAY)[0] == "flagged"  # the other factors are missing
    return platform


def test_the_forecast_is_the_one_stored_on_the_first_trading_day(tested):
    found = rows(
        tested,
        "SELECT b.*, probability FROM risk.credit_backtest b JOIN risk.transition t "
        "ON (t.date, t.scale, t.model, from_rating, to_rating, t.horizon_months) = "
        "(forecast_date, b.scale, b.model, rating, 'D', 12) WHERE b.date = %s",
        END,
    )
    assert {(row.model, row.rating) for row in found} == {(m, r) for m in MODELS for r in "ABC"}
    for row in found:
        assert (row.forecast_date, row.forecast) == (START, row.probability)
        expected = {"A": (0.009, 0.012, 0.01), "B": (0.9, 0.05, 0.04), "C": (0.2, 0.22, 0.2)}
        assert (row.realised, row.last_rate, row.historical) == pytest.approx(expected[row.rating])
        assert row.lower < row.forecast < row.upper
        assert row.zone == ("red" if row.rating == "B" else "green")
    intervals = {row.model: (row.lower, row.upper) for row in found if row.rating == "C"}
    assert intervals["historical"] == pytest.approx(intervals["through_cycle"], abs=0.01)
    scores = rows(tested, "SELECT * FROM risk.credit_score WHERE date = %s AND rating = 'B'", END)
    forecasts = {row.model: row.forecast for row in found if row.rating == "B"}
    assert len(scores) == 5
    for row in scores:
        errors = (row.rmse, row.historical_rmse, row.last_rate_rmse)
        assert errors == pytest.approx((0.9 - forecasts[row.model], 0.86, 0.85))
        assert row.last_rate_brier == pytest.approx(0.9 * 0.95**2 + 0.1 * 0.05**2)


def test_a_period_before_the_factors_history_has_the_historical_matrix_alone(tested):
    query = "SELECT DISTINCT model, zone FROM risk.credit_backtest WHERE date = '2021-12-31'"
    assert rows(tested, query) == [("historical", None)]
    query = "SELECT status, detail FROM risk.result WHERE date = '2021-12-31'"
    ((status, detail),) = rows(tested, query)
    assert (status, "ibovespa has 0 months of history" in detail) == ("flagged", True)


def test_later_outcomes_change_no_earlier_forecast(new_platform, market, first_year, tested):
    """Not on a rerun, nor where everything was loaded before the first run."""
    at_once = new_platform(QUICK, copy_of=market)
    load(at_once, "bank", MATRIX)
    load(at_once, "loans", LOANS)
    load(at_once, "counts", COUNTS + YEAR_2021 + YEAR_2022, name="bank")
    credit(at_once, START)
    assert results(at_once) == results(first_year)
    credit(at_once, DAY)
    assert results(at_once) == results(tested)


def test_a_period_counts_from_the_day_after_its_end(new_platform, tested):
    platform = new_platform(QUICK, copy_of=tested)
    load(platform, "counts", f"months,{COUNTS}3,{DAY},A,1000,300\n", name="bank")
    credit(platform, DAY)
    assert results(platform) == results(tested)
    credit(platform, date(2023, 3, 16))
    query = "SELECT * FROM risk.transition_matrix WHERE model = %s AND date >= %s ORDER BY date"
    before, after = rows(platform, query, "point_in_time", DAY)
    assert after.default_rates[0] > 2 * before.default_rates[0]
    assert (before.calibrated_on, after.calibrated_on) == (date(2023, 3, 1), date(2023, 3, 16))
    assert {row.calibrated_on.day for row in rows(platform, query, "constant_vol", DAY)} == {1}
    query = "SELECT anchored_on FROM risk.credit_sensitivity ORDER BY date"
    assert rows(platform, query) == [(1,), (2,), (3,)]
    query = (
        "SELECT DISTINCT forecast_date, horizon_months FROM risk.credit_backtest WHERE date = %s"
    )
    assert rows(platform, query, DAY) == [(date(2022, 12, 16), 3)]


def test_yearly_matrices_alone_are_pooled_and_score_their_moves(new_platform, market):
    platform = new_platform(QUICK, copy_of=market)
    load(
        platform,
        "agency",
        "year,from,A,B,D,NR\n2021,A,90,9,1,50\n2021,B,20,170,10,0\n2022,A,240,60,0,0\n",
    )
    load(platform, "stray", COUNTS + YEAR_2021)
    load(platform, "counts", COUNTS + "2022-12-31,A,100,3\n2022-12-31,Z,10,1\n", name="agency")
    status, detail = credit(platform, DAY)
    assert status == "flagged"
    assert "the realised defaults of stray have no matrix" in detail
    assert "agency has no rating Z" in detail
    query = "SELECT default_rates, source FROM risk.transition_matrix WHERE model = 'historical'"
    assert rows(platform, query) == [
        (pytest.approx([1 / 400, 0.05]), "pooled from the yearly matrices up to 2022")
    ]
    query = "SELECT move, rating, forecast, realised, obligors FROM risk.migration_backtest"
    assert rows(platform, f"{query} WHERE model = 'historical'") == [
        ("downgrade", "A", pytest.approx(0.09), pytest.approx(0.2), 300)
    ]
    assert rows(platform, "SELECT DISTINCT realised FROM risk.credit_backtest") == [(0.03,)]
    query = "SELECT rmse FROM risk.credit_score WHERE (move, model) = ('downgrade', 'historical')"
    assert rows(platform, query) == [(pytest.approx(0.11),)] * 2
    assert "are not out of sample" not in write_daily(platform).read_text("utf-8")


def test_a_rating_history_gives_a_year_once_it_reaches_past_it(new_platform, market):
    platform = new_platform(QUICK, copy_of=market)
    load(platform, "bank", MATRIX)
    held = "".join(f"{n},2021-06-01,{rating}\n" for n, rating in enumerate("AAAAABB"))
    moved = "0,2022-03-01,B\n1,2022-04-01,D\n2,2022-05-02,NR\n5,2022-12-20,A\n7,2022-02-01,A\n"
    load(platform, "bank", "id,date,rating\n" + held + moved + "6,2023-02-10,D\n")
    credit(platform, date(2023, 2, 15))
    assert rows(platform, "SELECT FROM risk.credit_backtest") == []
    credit(platform, DAY)
    query = (
        "SELECT {}, rating, obligors, realised FROM risk.{}_backtest "
        "WHERE model = 'point_in_time' ORDER BY 1, 2"
    )
    assert rows(platform, query.format("date", "credit")) == [(END, "A", 4, 0.25), (END, "B", 2, 0)]
    assert rows(platform, query.format("move", "migration")) == [
        ("downgrade", "A", 4, 0.25),
        ("downgrade", "B", 2, 0),
        ("upgrade", "B", 2, 0.5),
    ]


def test_a_red_zone_raises_one_alert(new_platform, tested):
    platform = new_platform(QUICK, copy_of=tested)
    check_results(platform, START)
    assert rows(platform, "SELECT FROM risk.alert") == []
    for day in (DAY, date(2023, 3, 16)):
        check_results(platform, day)
    (alert,) = rows(platform, "SELECT * FROM risk.alert")
    assert (alert.kind, alert.date) == ("zone", DAY)
    assert "bank in the period to 2022-12-31" in alert.message
    assert "point_in_time for B;" in alert.message


def test_both_reports_chart_what_had_ended(tested, tmp_path):
    chart = 'aria-label="Forecast and realised default rates on the scale bank"'
    earlier, later = (write_daily(tested, on, tmp_path).read_text("utf-8") for on in (START, DAY))
    assert chart in later
    assert "are not out of sample" in later
    assert ("period to 2022-12-31" in later, "90.00%" in later) == (True, True)
    assert ("period to 2021-12-31" in earlier, "2022-12-31" in earlier) == (True, False)
    page, book = write_regulatory(
        tested, date(2023, 1, 1), date(2023, 3, 31), tmp_path, language="pt"
    )
    assert 'aria-label="Taxas de default previstas e realizadas' in page.read_text("utf-8")
    lines = list(openpyxl.load_workbook(book)["Backtest de crédito"].values)
    assert sum(0.9 in line and "vermelha" in line for line in lines) == 5


def test_a_scenario_starts_from_the_stored_figures_and_stores_nothing(tested):
    before = results(tested)
    shock = ("--index-change", "-30", "--volatility", "60", "--rate-change", "3")
    printed = riskcore("credit-scenario", "--date", DAY, *shock, "--json", platform=tested)
    found = json.loads(printed.stdout)
    assert (found["index_change"], found["volatility"], found["rate_change"]) == (-0.3, 0.6, 0.03)
    (scale,) = found["scales"]
    where = f"WHERE date = '{DAY}' AND model = 'point_in_time'"
    ((cells,),) = rows(tested, f"SELECT probabilities FROM risk.transition_matrix {where}")
    assert np.ravel(scale["matrix_before"]) == pytest.approx(cells[:12], abs=1e-12)
    assert (np.array(scale["matrix"])[:, -1] > np.array(scale["matrix_before"])[:, -1]).all()
    stored = rows(tested, f"SELECT * FROM risk.credit_loss {where} ORDER BY level")
    for loss, row in zip(scale["losses"], stored, strict=True):
        assert loss["loss_quantile_before"] == row.loss_quantile
        assert loss["expected_loss"] > 1.3 * row.expected_loss
    assert results(tested) == before


def test_a_scenario_that_cannot_be_run_says_why(tested):
    with pytest.raises(RiskcoreError, match="expected bank"):
        credit_scenario(tested, Shock(), day=DAY, scale="other")
    with pytest.raises(RiskcoreError, match="ibovespa has 5 months of history"):
        credit_scenario(tested, Shock(), day=date(2021, 6, 15))


def test_a_failure_ends_a_run_of_credit_alone(new_platform):
    from riskcore.pipeline.airflow.tasks import check_replay, replay_months

    platform = new_platform(QUICK)
    load_curves(platform)
    load(platform, "bank", MATRIX)
    alone = riskcore("run", "--date", DAY, "--models", "credit", platform=platform, check=False)
    assert alone.returncode == 1
    assert f"Credit failed on {DAY}: ibovespa is missing" in alone.stderr

    def replay(models):
        days = {"from": str(DAY), "to": str(DAY)}
        check_replay(platform, replay_months(platform, {**days, "models": models}), {})

    replay("credit,hs250")
    replay(None)
    with pytest.raises(RiskcoreError, match="Credit failed"):
        replay("credit")
