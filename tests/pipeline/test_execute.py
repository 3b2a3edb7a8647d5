"""A step's failures stay within one model."""

from datetime import date

from db.tables.curve import curve
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.execute import MonthRun
from riskcore.pipeline.engine.step import Output, Skipped, Step
from tests.support import rows

DAY = date(2020, 1, 2)


def compute(context, day, model):
    if model == "absent":
        raise Skipped("never loaded")
    if model == "short":
        raise NotComputable("too few days")
    rate = {"good": 0.1, "nan": float("nan")}[model]
    row = {"date": day, "business_days": 1, "rate": rate, "discount_factor": 1, "extrapolated": 0}
    return Output({curve: [row]})


STEP = Step("toy", compute, models=lambda settings, selected: selected)


def test_each_model_gets_its_own_status_and_a_retry_adds_nothing(platform):
    models = ["absent", "short", "bug", "nan", "good"]
    first = MonthRun(platform, [DAY], "one").run(STEP, models)
    assert [done.status for done in first] == ["skipped", "failed", "failed", "failed", "ok"]
    assert [done.detail for done in first[:3]] == [
        "never loaded",
        "too few days",
        "KeyError: 'bug'",
    ]
    assert "curve_finite" in first[3].detail
    again = MonthRun(platform, [DAY], "two").run(STEP, models)
    assert [(done.status, done.stored) for done in again] == [(d.status, False) for d in first]
    assert rows(platform, "SELECT rate FROM risk.curve_versions") == [(0.1,)]
