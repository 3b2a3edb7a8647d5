"""The VaR, P&L, explanation and stress steps and what-if, on a synthetic market in PostgreSQL."""

import json
from datetime import date

import numpy as np
import pytest

from benchmarks.printed import GAUSSIAN
from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.whatif import what_if
from riskcore.pipeline.engine.run import Job, run_job
from tests.feeds.files import load
from tests.pipeline.zero_curves import DAYS, load_market
from tests.support import results, riskcore, rows
from tests.var.markets import trading_days

DAY, EVE = DAYS[-1], DAYS[-2]
STEPS = ("fit", "var", "explain", "stress", "pnl")
PINNED = "[term_structure.pinned.gaussian]\n" + "".join(f"{k} = {v}\n" for k, v in GAUSSIAN.items())
POSITIONS = f"""date,portfolio,instrument,quantity
{DAYS[0]},desk,DI1F21,300
{DAYS[0]},desk,DI1F20,-200
{DAYS[0]},desk,DI1F19,50
{DAYS[0]},bonds,NTN-F 2025-01-01,5000
{DAYS[0]},bonds,DI1F21,-300
"""


def run(platform, day, *models, full_grid=False):
    outcomes = run_job(platform, Job((day,), STEPS, models, full_grid))
    return {(done.step, done.model): done for done in outcomes}


@pytest.fixture(scope="module")
def loaded(new_platform):
    platform = new_platform()
    load_market(platform, DAYS)
    load(platform, POSITIONS)
    return platform


@pytest.fixture(scope="module")
def done(new_platform, loaded):
    platform = new_platform(f"{PINNED}[stress]\ndays = [{DAYS[100]}, 2020-03-12]", copy_of=loaded)
    actual = [f"{day},desk,{n}" for n, day in enumerate(DAYS[-10:], 1)] + [f"{DAY},bonds,-7"]
    load(platform, "\n".join(["date,portfolio,pnl", *actual]))
    outcomes = run(platform, DAY, "hs250", "garch", "fhs", "gaussian", "cir_options")
    assert [each for each in outcomes.values() if each.status == "failed"] == []
    return platform


def test_each_model_has_the_whole_grid_for_the_users_books_alone(done):
    found = rows(
        done,
        "SELECT model, count(*), count(DISTINCT portfolio) books, count(std_error) errors, "
        "bool_and(es >= var AND var > 0) FROM risk.var GROUP BY 1 ORDER BY 1",
    )
    errors = {"fhs": 0, "garch": 0, "gaussian": 16, "hs250": 0}
    assert found == [(model, 16, 2, count, True) for model, count in errors.items()]


def test_contributions_and_scenarios_add_up_to_the_stored_figures(done):
    official = "SELECT var, es FROM risk.var WHERE model = 'fhs' AND level = 0.99"
    sums = "SELECT sum(var_contribution) AS var, sum(es_contribution) AS es"
    for whole, parts in [
        (
            f"{official} ORDER BY portfolio, horizon",
            f"{sums} FROM risk.position_var GROUP BY portfolio, horizon "
            "ORDER BY portfolio, horizon",
        ),
        (
            f"{official} AND horizon = 1 ORDER BY portfolio",
            "SELECT -sum(pnl * var_weight) AS var, -sum(pnl * es_weight) AS es "
            "FROM risk.var_scenario GROUP BY portfolio ORDER BY portfolio",
        ),
        (
            "SELECT var, es FROM risk.firm_var WHERE level = 0.99 ORDER BY horizon",
            f"{sums} FROM risk.firm_contribution GROUP BY horizon ORDER BY horizon",
        ),
    ]:
        expected = np.array(rows(done, whole))
        assert len(expected) >= 2
        assert np.array(rows(done, parts)) == pytest.approx(expected)
    assert rows(done, "SELECT bool_and(var < sum_of_books) FROM risk.firm_var") == [(True,)]


def test_pnl_is_written_at_its_end_with_the_actual_pnl_of_its_days(done):
    found = rows(
        done, "SELECT portfolio, horizon, date, end_date, actual FROM risk.pnl ORDER BY 1, 2"
    )
    assert found == [
        ("bonds", 1, EVE, DAY, -7),
        ("bonds", 10, DAYS[-11], DAY, None),
        ("desk", 1, EVE, DAY, 10),
        ("desk", 10, DAYS[-11], DAY, 55),
    ]
    splits = rows(
        done,
        "SELECT hypothetical, risk_theoretical, carry + level + slope + curvature + spread + rest "
        "AS total FROM risk.pnl JOIN risk.pnl_split USING (date, end_date, portfolio)",
    )
    assert len(splits) == 2
    for split in splits:
        assert split.total == pytest.approx(split.hypothetical)
        assert split.risk_theoretical == pytest.approx(split.hypothetical, abs=3)


def test_stress_figures_agree_with_dv01_and_historical_simulation(done):
    stress = dict(rows(done, "SELECT scenario, pnl FROM risk.stress WHERE portfolio = 'desk'"))
    assert set(stress) == {str(DAYS[100]), "up 100 bp", "down 100 bp", "steeper"}
    ((dv01,),) = rows(done, "SELECT sum(dv01) FROM risk.dv01 WHERE portfolio = 'desk'")
    assert stress["down 100 bp"] - stress["up 100 bp"] == pytest.approx(200 * dv01, rel=1e-3)
    assert rows(
        done,
        "SELECT count(*), bool_and(s.var >= v.var - 1e-6) FROM risk.stressed_var s JOIN risk.var v "
        "USING (date, portfolio, horizon) WHERE model = 'hs250' AND level = 0.99",
    ) == [(4, True)]


def test_a_book_that_cannot_be_valued_does_not_stop_the_others(new_platform, loaded, done):
    platform = new_platform(copy_of=loaded)
    load(platform, f"date,portfolio,instrument,quantity\n{EVE},options,IDIF20C268000,10")
    outcomes = run(platform, DAY, "fhs")
    assert outcomes["var", "fhs"].status == "failed"
    assert outcomes["var", "fhs"].detail.startswith("options: ")
    others = "SELECT * FROM risk.var WHERE model = 'fhs' AND status = 'ok' ORDER BY 2, 4, 5"
    assert rows(platform, others) == rows(done, others)
    for view in ("var", "pnl"):
        statuses = f"SELECT DISTINCT status FROM risk.{view} WHERE portfolio = 'options'"
        assert rows(platform, statuses) == [("failed",)]
    assert rows(platform, "SELECT DISTINCT status FROM risk.firm_var") == [("failed",)]


def test_a_short_history_is_a_status_and_no_failure(new_platform, loaded):
    platform = new_platform(copy_of=loaded)
    outcomes = run(platform, DAYS[130], "hs125", "fhs")
    assert "failed" not in {each.status for each in outcomes.values()}
    assert outcomes["var", "fhs"].status == "skipped"
    assert "needs 200 moves of the curve and has 130" in outcomes["var", "fhs"].detail
    query = "SELECT DISTINCT model, horizon, status FROM risk.var WHERE portfolio = 'desk'"
    found = rows(platform, f"{query} ORDER BY 2")
    assert found == [("hs125", 1, "ok"), ("hs125", 10, "skipped")]


def test_a_level_beyond_the_scenarios_does_not_take_the_others_with_it(new_platform, loaded, done):
    platform = new_platform("[var]\nlevels = [0.99, 0.999]", copy_of=loaded)
    outcomes = run(platform, DAY, "hs250", "fhs", full_grid=True)
    assert "failed" not in {each.status for each in outcomes.values()}
    for (detail,) in rows(platform, "SELECT detail FROM risk.var WHERE level = 0.999"):
        assert "too few for a level of 0.999" in detail
    for view in ("var", "firm_var"):
        statuses = rows(platform, f"SELECT DISTINCT level, status = 'skipped' FROM risk.{view}")
        assert sorted(statuses) == [(0.99, False), (0.999, True)]
    for view in ("var", "position_var", "firm_var", "firm_contribution"):
        query = f"SELECT * FROM risk.{view} WHERE model = 'fhs' AND level = 0.99"
        assert set(rows(platform, query)) == set(rows(done, query))
    found = what_if(platform, portfolio="bonds")
    assert {each.level for each in found.figures} == {0.99}
    assert found.warnings[-1:] == ["fhs has too few scenarios for a level of 0.999"]


def test_a_gap_has_no_pnl_and_a_calendar_that_ran_out_is_flagged(platform, caplog):
    days = trading_days(220, date(2031, 6, 30))
    load_market(platform, days[:-3] + days[-1:])
    load(platform, f"date,portfolio,instrument,quantity\n{days[0]},zero,ZERO 252,1000000")
    outcomes = run(platform, days[-1], "fhs")
    assert (outcomes["pnl", ""].status, outcomes["var", "fhs"].status) == ("flagged", "flagged")
    assert rows(platform, "SELECT DISTINCT hypothetical, status FROM risk.pnl") == [
        (None, "failed")
    ]
    assert "no Copom meeting is known" in caplog.text
    load(platform, "decision_date\n2031-07-30")
    assert run(platform, days[-1], "fhs")["var", "fhs"].status == "ok"


@pytest.mark.parametrize("official", ["riskmetrics", "gaussian"])
def test_another_official_model_replaces_the_explanation(new_platform, done, official):
    platform = new_platform(f'{PINNED}[var]\nofficial = "{official}"', copy_of=done)
    run(platform, DAY, official, full_grid=True)
    found = rows(
        platform,
        "SELECT model, v.var, sum(var_contribution) AS parts FROM risk.position_var "
        "JOIN risk.var v USING (date, portfolio, model, horizon, level) GROUP BY 1, 2",
    )
    assert [row.model for row in found] == [official] * 16
    assert [row.parts for row in found] == pytest.approx([row.var for row in found])


@pytest.mark.parametrize("model", ["fhs", "gaussian"])
def test_what_if_gives_the_stored_figure_before_a_trade_that_closes_the_book(done, model):
    trades = ["di1f21=-300", "DI1F20 = 200"]
    found = what_if(done, portfolio="desk", trades=trades, model=model)
    stored = rows(
        done,
        "SELECT var FROM risk.var WHERE portfolio = 'desk' AND model = %s ORDER BY horizon, level",
        model,
    )
    assert [each.var_before for each in found.figures] == pytest.approx([row.var for row in stored])
    assert {each.var for each in found.figures} == {0}
    assert "DI1F19 in desk has matured" in found.warnings[-1]


def test_what_if_values_a_file_and_stores_nothing(done, tmp_path):
    (path := tmp_path / "new.csv").write_text(POSITIONS.replace("desk", "idea"))
    before = results(done), rows(done, "SELECT count(*) FROM risk.position")
    answer = json.loads(riskcore("what-if", path, "--json", platform=done).stdout)
    stored = rows(
        done, "SELECT var FROM risk.var WHERE model = 'fhs' ORDER BY portfolio, horizon, level"
    )
    assert [figure["var"] for figure in answer["figures"]] == [row.var for row in stored]
    assert (answer["date"], answer["figures"][-1]["portfolio"]) == (str(DAY), "idea")
    assert (results(done), rows(done, "SELECT count(*) FROM risk.position")) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give a positions file"),
        ({"portfolio": "dsek"}, "it has bonds, desk"),
        ({"trades": ["DI1F21"]}, "not a trade"),
        ({"trades": ["DI1F21=nan"]}, "not a trade"),
        ({"trades": ["DI1F21=1.000"]}, "ambiguous"),
        ({"trades": ["IDIF20C268000=1"]}, "trades has no fhs VaR"),
        ({"portfolio": "desk", "model": "credit"}, "not a VaR model"),
        ({"portfolio": "desk", "day": date(2019, 5, 26)}, "no curve on 2019-05-26"),
    ],
)
def test_what_if_names_the_mistake(done, arguments, message):
    with pytest.raises(RiskcoreError, match=message):
        what_if(done, **arguments)
