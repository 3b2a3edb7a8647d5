"""The backtest and capital steps, on a synthetic history written straight into PostgreSQL."""

from datetime import date

import numpy as np
import pytest

from db.tables.var import pnl, stressed_var, var
from riskcore.backtest import backtest, registry
from riskcore.backtest.result import TestResult
from riskcore.market.calendar import calendars
from riskcore.pipeline.engine.execute import MonthRun
from riskcore.pipeline.engine.run import Job, by_month, run_job
from riskcore.pipeline.engine.step import Output, Step
from tests.support import results, rows

DAYS = calendars().trading(date(2020, 1, 1)).days(date(2018, 1, 2), date(2019, 3, 29))
LAST = len(DAYS) - 1
MONTH = by_month(DAYS)[-1]
BOOK = "d'Água"
LEVELS = {0.95: 0.7, 0.975: 0.85, 0.99: 1.0}

VAR = 100.0 + np.arange(len(DAYS)) % 7
PNL = np.random.default_rng(0).uniform(-60, 60, len(DAYS))
PNL[[10, 100, 200, 295]] = -150
ACTUAL = PNL - 1
ACTUAL[[120, 121, 122, 290]] = -200
FAILED, LOST, NO_PNL, NO_ACTUAL, ACTUAL_FROM = 292, 150, 297, 299, 110


def write_var(context, day, model):
    """fhs fails twice. garch starts late, is skipped once, and cir never gives a figure."""
    i, status = DAYS.index(day), "ok"
    if (model, i) == ("fhs", LOST):
        raise FloatingPointError("no rows at all")
    if (model, i) == ("fhs", FAILED) or model == "cir" or (model == "garch" and i < 260):
        status = "failed"
    if (model, i) == ("garch", 280):
        status = "skipped"
    found = []
    for horizon, scale in ((1, 1), (10, 3)):
        for level, share in LEVELS.items():
            value = VAR[i] * scale * share * (2 if model == "hs250" else 1)
            figures = {"var": value, "es": 1.3 * value} if status == "ok" else {"detail": "test"}
            key = {"date": day, "portfolio": BOOK, "model": model, "horizon": horizon}
            found.append({**key, "level": level, "status": status, **figures})
    return Output({var: found})


def write_pnl(context, day, _):
    found = []
    for horizon in (1, 10):
        if (i := DAYS.index(day) - horizon) >= 0:
            row = {"date": DAYS[i], "end_date": day, "portfolio": BOOK, "horizon": horizon}
            total = PNL[i : i + horizon].sum()
            row |= {"status": "ok", "hypothetical": total, "risk_theoretical": total + 0.5}
            if horizon == 1 and i >= ACTUAL_FROM and i not in (NO_ACTUAL, NO_PNL):
                row["actual"] = ACTUAL[i]
            if (horizon, i) == (1, NO_PNL):
                row |= {"status": "failed", "hypothetical": None, "detail": "a gap"}
            found.append(row)
    return Output({pnl: found})


def write_stress(context, day, _):
    key = {"date": day, "portfolio": BOOK, "window_start": DAYS[0], "window_end": DAYS[0]}
    return Output(
        {stressed_var: [key | {"horizon": h, "var": v} for h, v in ((1, 200), (10, 700))]}
    )


def write(platform, days):
    steps = [
        Step("var", write_var, models=lambda settings, selected: selected),
        Step("pnl", write_pnl),
        Step("stress", write_stress),
    ]
    batch = MonthRun(platform, days, "history")
    for step in steps:
        batch.run(step, ["fhs", "hs250", "garch", "cir"])


def run(platform, days, full_grid=False):
    outcomes = run_job(platform, Job(tuple(days), ("backtest", "capital"), (), full_grid))
    assert [outcome for outcome in outcomes if outcome.status != "ok"] == []
    return outcomes


@pytest.fixture(scope="module")
def history(new_platform):
    platform = new_platform()
    write(platform, DAYS)
    return platform


@pytest.fixture(scope="module")
def done(new_platform, history):
    platform = new_platform(copy_of=history)
    run(platform, MONTH)
    return platform


def light(platform, model="fhs", day=DAYS[LAST]):
    query = "SELECT * FROM risk.traffic_light WHERE model = %s AND date = %s"
    (row,) = rows(platform, query, model, day)
    return row


def test_the_traffic_light_counts_losses_and_failures_in_the_window(done):
    row = light(done)
    assert (row.observations, row.window_start) == (250, DAYS[LAST - 251])
    assert (row.exceptions, row.failed_days, row.exceptions_actual) == (5, 2, 8)
    assert (row.zone, row.multiplier, row.official) == ("yellow", 3.4, True)
    assert light(done, "hs250").zone == "green"


def test_a_loss_counts_only_once_it_has_ended(done):
    assert [light(done, day=DAYS[i]).exceptions for i in (295, 296)] == [4, 5]


def test_days_before_the_start_and_skipped_days_are_no_exceptions(done):
    late, never = light(done, "garch"), light(done, "cir")
    assert (late.observations, late.exceptions, late.zone) == (LAST - 260 - 2, 1, "short")
    assert (never.observations, never.zone, never.capital) == (0, "short", None)


def test_capital_step_by_step(done):
    row = light(done)
    mean = 3 * np.delete(VAR, FAILED)[-59:].mean()  # One of the 60 days has no VaR.
    assert (row.var_last, row.var_mean, row.var_days) == pytest.approx((3 * VAR[-1], mean, 59))
    assert row.capital == pytest.approx(3.4 * mean + 3.4 * 700)
    assert (row.status, row.detail) == (
        "flagged",
        "the mean covers only 59 of the last 60 trading days",
    )
    assert light(done, "hs250").status == "ok"
    failed = light(done, day=DAYS[FAILED])
    assert (failed.capital, failed.detail) == (None, "no capital: the day has no VaR")


def test_settings_of_capital_and_more_windows(new_platform, history):
    toml = f"""
        [capital]
        scaling = "square_root"
        exceptions_on = "larger"
        specific_risk = {{ "{BOOK}" = 1000.0 }}
        [backtest]
        windows = [250, 50]
        simulate_every_model = true
    """
    platform = new_platform(toml, history)
    run(platform, [DAYS[-2]])
    row = light(platform, day=DAYS[-2])
    mean = np.delete(VAR, FAILED)[-60:-1].mean()
    assert (row.exceptions, row.capital) == (8, pytest.approx(3.75 * 10**0.5 * (mean + 200) + 1000))
    query = "SELECT observations FROM risk.backtest WHERE model = 'hs250' AND dq_p_value_finite > 0"
    assert sorted(rows(platform, query)) == [(50,), (250,)]


def test_frtb_also_counts_days_with_no_pnl(done):
    (row,) = rows(done, "SELECT * FROM risk.frtb WHERE date = %s", DAYS[LAST])
    assert (row.hypothetical_99, row.actual_99, row.exceptions_99) == (6, 10, 10)
    assert (row.zone, row.multiplier, row.desk) == ("red", 2, "passed")
    assert (row.attribution_days, row.spearman, row.attribution) == (249, pytest.approx(1), "short")


def test_the_register(done):
    query = "SELECT var_date, cause, on_hypothetical, on_actual, excess FROM risk.var_exception"
    assert sorted(map(tuple, rows(done, query))) == [
        (DAYS[290], "loss", False, True, 200 - VAR[290]),
        (DAYS[FAILED], "var_failed", True, True, None),
        (DAYS[295], "loss", True, True, 151 - VAR[295]),
        (DAYS[NO_PNL], "no_pnl", False, False, None),
        (DAYS[NO_ACTUAL], "no_actual_pnl", False, False, None),
    ]


def test_stored_tests_equal_the_python_interface(done):
    forecasts = VAR.copy()
    forecasts[[FAILED, LOST]] = np.nan
    used = np.delete(np.arange(LAST), NO_PNL)[-250:]
    expected = backtest(PNL[used], forecasts[used], es=1.3 * forecasts[used])
    query = "SELECT * FROM risk.backtest WHERE (date, model, horizon, level) = (%s, 'fhs', 1, 0.99)"
    (row,) = rows(done, query, DAYS[LAST])
    assert (row.exceptions, row.verdict) == (expected.exceptions, expected.verdict)
    for name, test in expected.tests.items():
        for figure in ("statistic", "p_value", "p_value_finite"):
            assert getattr(row, f"{name}_{figure}") == getattr(test, figure)


def test_the_whole_grid_and_the_ranking_come_at_month_ends(done):
    query = "SELECT model, horizon, level FROM risk.backtest WHERE date = %s ORDER BY 1, 2, 3"
    daily = [("fhs", 1, 0.975), ("fhs", 1, 0.99), ("garch", 1, 0.99), ("hs250", 1, 0.99)]
    assert rows(done, query, DAYS[-2]) == daily
    assert len(rows(done, query, DAYS[LAST])) == 3 * 2 * 3
    ranking = rows(done, "SELECT date, model, rank FROM risk.model_ranking ORDER BY 3, 2")
    order = [("fhs", 1), ("hs250", 2), ("cir", None), ("garch", None)]
    assert ranking == [(DAYS[LAST], *pair) for pair in order]
    exposed = "SELECT count(*), sum((fitted_quantile < 0.99)::int) FROM risk.fitted_quantile"
    ((in_periods,),) = rows(done, "SELECT sum(days) FROM risk.risk_exposure")
    assert rows(done, exposed) == [(248, in_periods)]


def test_a_date_alone_equals_the_batch_and_a_second_run_stores_nothing(new_platform, history, done):
    platform = new_platform(copy_of=history)
    for day in (DAYS[LAST], DAYS[296]):
        run(platform, [day])
    where = f"date IN ('{DAYS[LAST]}', '{DAYS[296]}')"
    assert results(platform, where) == results(done, where)
    assert not any(outcome.stored for outcome in run(done, MONTH))


def test_a_series_that_has_failed_for_longer_than_the_window_is_red(platform):
    early, late = date(2015, 1, 2), DAYS[:12]

    def forecast(context, day, model):
        key = {"date": day, "portfolio": BOOK, "model": model, "horizon": 1, "level": 0.99}
        figures = {"status": "ok", "var": 1} if day == early else {"status": "failed"}
        return Output({var: [key | figures]})

    MonthRun(platform, [early, *late], "x").run(
        Step("var", forecast, models=lambda _, m: m), ["fhs"]
    )
    MonthRun(platform, late, "x").run(Step("pnl", write_pnl), [])
    run(platform, late[-1:])
    row = light(platform, day=late[-1])
    assert (row.observations, row.exceptions, row.zone) == (11, 11, "red")


def test_a_new_test_needs_only_its_line_in_the_registry(new_platform, history, monkeypatch):
    monkeypatch.setitem(registry.TESTS, "days", lambda sample: TestResult(len(sample), 0.5, 0.5))
    platform = new_platform(copy_of=history)
    run(platform, [DAYS[-2]], full_grid=True)
    query = "SELECT other_tests -> 'days' FROM risk.backtest WHERE model = 'hs250' AND horizon = 10"
    assert [found["statistic"] for (found,) in rows(platform, query)] == [250] * 3


def test_a_late_day_replaces_the_pnl_that_bridged_it(new_platform):
    """The day after it has not been run again, so two periods start on the day before."""
    platform, days = new_platform(), DAYS[:30]
    write(platform, days[:20])

    def bridge(context, day, _):
        row = {"date": days[18], "end_date": day, "portfolio": BOOK, "horizon": 1}
        return Output({pnl: [row | {"status": "ok", "hypothetical": -500}]})

    write(platform, days[21:])
    batch = MonthRun(platform, days[20:21], "bridged")
    batch.run(Step("pnl", bridge), [])
    run(platform, days[-1:])
    row = light(platform, day=days[-1])
    assert (row.observations, row.exceptions) == (27, 1)


def test_days_with_nothing_at_risk_are_no_observations(platform):
    """The book is closed after five days, and trades once more within a day."""
    days = DAYS[:12]

    def forecast(context, day, model):
        key = {"date": day, "portfolio": BOOK, "model": model, "horizon": 1, "level": 0.99}
        return Output({var: [key | {"status": "ok", "var": 100.0 * (day < days[5])}]})

    def outcome(context, day, _):
        i = days.index(day) - 1
        row = {"date": days[i], "end_date": day, "portfolio": BOOK, "horizon": 1, "status": "ok"}
        actual = 1.0 if i < 5 else -3.0 if i == 8 else None
        return Output({pnl: [row | {"hypothetical": float(i < 5), "actual": actual}]})

    MonthRun(platform, days, "x").run(Step("var", forecast, models=lambda _, m: m), ["fhs"])
    MonthRun(platform, days[1:], "x").run(Step("pnl", outcome), [])
    run(platform, days)
    desk = "SELECT observations, exceptions_99 FROM risk.frtb WHERE date = %s"
    assert rows(platform, desk, days[-1]) == [(6, 1)]
    assert light(platform, day=days[-1]).observations == 6
    assert rows(platform, "SELECT var_date, cause FROM risk.var_exception") == [(days[8], "loss")]


def test_a_specific_risk_charge_for_no_book_is_flagged(new_platform, history):
    platform = new_platform("[capital]\nspecific_risk = { dAgua = 1000.0 }", history)
    (outcome,) = run_job(platform, Job((DAYS[-2],), ("capital",), ()))
    assert outcome.status == "flagged"
    assert "'dAgua'" in outcome.detail
