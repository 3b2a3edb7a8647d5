"""The fit and analytics steps on the synthetic market, in PostgreSQL."""

from dataclasses import replace

import numpy as np
import pytest

from riskcore.models import estimation
from riskcore.models.fit import build_model
from riskcore.models.settings import TERM_STRUCTURE_MODELS
from riskcore.pipeline.engine.run import Job, run_job
from tests.support import results, rows

SETTINGS = "[term_structure]\nwindow = 150\nmin_days = 100\n"


def run(platform, days, models=TERM_STRUCTURE_MODELS):
    outcomes = run_job(platform, Job(tuple(days), ("fit", "analytics", "var"), models, False))
    return {(done.step, done.model): done for done in outcomes if done.day == days[-1]}


@pytest.fixture(scope="module")
def fitted(new_platform, loaded, synthetic):
    platform = new_platform(SETTINGS, copy_of=loaded)
    assert {done.status for done in run(platform, synthetic.days[-1:]).values()} == {"ok"}
    return platform


def test_all_four_models_are_stored_with_states_that_reprice_the_curve(fitted):
    fits = rows(fitted, "SELECT * FROM risk.model_fit")
    assert {fit.model for fit in fits if fit.converged} == set(TERM_STRUCTURE_MODELS)
    ((rate,),) = rows(
        fitted, "SELECT DISTINCT market FROM risk.model_error WHERE business_days = 378"
    )
    for fit in fits:
        model = build_model(fit.model, fit.parameters)
        assert np.expm1(model.yields(np.array(fit.states), 378)) == pytest.approx(rate)
        assert (fit.option_days > 100) == fit.model.endswith("options")
    unexplained = "SELECT * FROM risk.model_parameter WHERE std_error IS NULL AND NOT at_bound"
    assert {row.value for row in rows(fitted, unexplained)} <= {0}


def test_only_the_option_versions_fit_the_volatility_and_it_moves_them(fitted):
    errors = rows(fitted, "SELECT * FROM risk.model_error WHERE kind = 'option' ORDER BY model")
    assert [(row.model, row.business_days) for row in errors] == [
        ("cir_options", 95),
        ("gaussian_options", 95),
    ]
    for row in errors:
        query = "SELECT * FROM risk.model_fit WHERE model = %s"
        (bonds,) = rows(fitted, query, row.model.removesuffix("_options"))
        model = build_model(bonds.model, bonds.parameters)
        assert model.atm_volatility(np.array([bonds.states]), 95) != pytest.approx(row.fitted)


def test_the_analytics_can_be_queried(fitted):
    assert rows(fitted, "SELECT sum(share) FROM risk.principal_component")[0][0] == pytest.approx(1)
    slopes = rows(fitted, "SELECT model, count(*) FROM risk.campbell_shiller GROUP BY 1")
    assert dict(slopes) == {"empirical": 7, "gaussian": 7, "gaussian_options": 7}
    assert rows(fitted, "SELECT count(excess_return) FROM risk.yield_statistic") == [(7,)]
    assert rows(fitted, "SELECT count(DISTINCT model) FROM risk.risk_premium") == [(4,)]
    rebuilt = rows(
        fitted,
        "SELECT f.states[w.state] AS stored, sum(weight * coalesce(ln(1 + market), 1)) AS combined "
        "FROM risk.state_weight w JOIN risk.model_fit f USING (date, model) "
        "LEFT JOIN risk.model_error e USING (date, model, business_days) GROUP BY 1",
    )
    assert len(rebuilt) == 12
    assert all(row.combined == pytest.approx(row.stored, abs=1e-9) for row in rebuilt)


def test_a_date_alone_equals_the_date_in_a_replay(new_platform, loaded, synthetic, fitted):
    platform, days = new_platform(SETTINGS, copy_of=loaded), synthetic.days
    run(platform, days[-2:])
    assert results(platform, f"date = '{days[-1]}'") == results(fitted)
    assert not any(done.stored for done in run(platform, days[-1:]).values())


def test_too_few_days_or_quotes_are_a_status(new_platform, loaded, synthetic):
    platform = new_platform(SETTINGS + "min_option_days = 150\n", copy_of=loaded)
    early = run(platform, synthetic.days[50:51], ("cir",))["fit", "cir"]
    assert (early.status, early.detail) == ("skipped", "too few days of curves: 51, of 100 needed")
    outcomes = run(platform, synthetic.days[-1:], ("cir_options",))
    for step in ("fit", "analytics", "var"):
        assert outcomes[step, "cir_options"].status == "skipped"
        assert "too few days with option quotes" in outcomes[step, "cir_options"].detail
    assert not rows(platform, "SELECT * FROM risk.model_fit")


def test_a_fallback_is_flagged_and_still_gives_a_var(new_platform, loaded, synthetic, monkeypatch):
    climb = estimation.maximise

    def failing(likelihood, *arguments):
        return replace(climb(likelihood, *arguments), converged=len(likelihood.sample) < 319)

    monkeypatch.setattr(estimation, "maximise", failing)
    platform = new_platform("[term_structure]\nmin_days = 100\n", copy_of=loaded)
    outcomes = run(platform, synthetic.days[-1:], ("cir",))
    assert outcomes["fit", "cir"].status == outcomes["var", "cir"].status == "flagged"
    assert rows(platform, "SELECT source, converged FROM risk.model_fit") == [("fallback", False)]
    assert rows(platform, "SELECT bool_and(var IS NOT NULL) FROM risk.var") == [(True,)]


def test_stored_parameters_can_be_pinned_and_give_the_same_var(
    new_platform, loaded, synthetic, fitted
):
    pins = "".join(
        f"[term_structure.pinned.{fit.model}]\n"
        + "".join(f"{name} = {value}\n" for name, value in fit.parameters.items())
        for fit in rows(fitted, "SELECT * FROM risk.model_fit")
    )
    platform = new_platform(SETTINGS + pins, copy_of=loaded)
    run(platform, synthetic.days[-1:])
    assert rows(platform, "SELECT DISTINCT source FROM risk.model_fit") == [("pinned",)]
    assert results(platform)["var"] == results(fitted)["var"]
