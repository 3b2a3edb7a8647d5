"""The daily fit: anchors, short and broken histories, fallback and pinned parameters."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks import printed
from benchmarks.simulated_market import CIR, true_model
from riskcore.errors import NotComputable
from riskcore.models import estimation
from riskcore.models.estimation import fit
from riskcore.models.sample import TooFewDays, trailing_sample
from riskcore.models.settings import ModelSettings
from tests.models.synthetic_curves import LAST, TENORS, market_of, panel
from tests.real import real_market

SETTINGS = ModelSettings(window=300, version="paper")
FAMILIES = pytest.mark.parametrize("name", ["cir", "gaussian"])
JUNE, MAY = date(2019, 6, 3), date(2019, 5, 2)


def figures(found):
    return found.log_likelihood, found.estimates, found.residuals, found.fitted.state.tolist()


@FAMILIES
def test_a_fit_prices_the_exact_yields_and_finds_the_noise(name):
    found = fit(market_of(*panel(name, 340)), name, SETTINGS)
    assert (found.source, found.anchor, found.observations) == ("estimated", JUNE, 299)
    for residual in found.residuals:
        if residual.kind == "exact":
            assert residual.fitted == pytest.approx(residual.market, abs=1e-11)
        else:
            assert residual.error_sd == pytest.approx(2e-4, rel=0.15)
    assert found.fitted.longest == 1260


@FAMILIES
def test_a_day_is_the_same_alone_in_a_replay_and_with_later_data(name):
    days, yields = panel(name, 340)
    alone = fit(market_of(days[:-3], yields[:-3]), name, SETTINGS)
    history = market_of(days, yields)
    replayed = {day: fit(history.as_of(day), name, SETTINGS) for day in days[:-13:-3]}
    assert figures(replayed[days[-4]]) == figures(alone)


def test_a_short_history_says_so_and_the_first_day_with_enough_needs_no_anchor():
    days, yields = panel("gaussian", 250)
    with pytest.raises(TooFewDays, match="249, of 250"):
        fit(market_of(days[1:], yields[1:]), "gaussian", SETTINGS)
    assert fit(market_of(days, yields), "gaussian", SETTINGS).anchor == LAST


def test_no_move_crosses_a_gap_but_one_missing_day_is_bridged():
    days, yields = panel("cir", 300)
    keep = ~np.isin(np.arange(300), [50, *range(100, 130)])[:, None]
    sample = trailing_sample(market_of(days, yields, keep).curves, 750, (1, 126, 252), (63,))
    assert (len(sample), sample.fresh.sum()) == (300 - 31 - 2, 2)
    assert not np.isclose(sample.after[:, 1], yields[130, 0], rtol=1e-12).any()
    assert fit(market_of(days, yields, keep), "cir", SETTINGS).converged


def test_maturities_that_the_curve_does_not_reach_are_left_out():
    days, yields = panel("gaussian", 300)
    reach = np.where(np.arange(300) % 10 == 0, 252, 504)[:, None]
    found = fit(market_of(days, yields, reach >= TENORS), "gaussian", SETTINGS)
    assert (found.converged, found.fitted.longest) == (True, 504)
    assert found.residuals[-1].error_sd == pytest.approx(2e-4, rel=0.15)
    with pytest.raises(NotComputable, match="ends at 189 days, short of 252"):
        fit(market_of(days, yields, TENORS < 252), "gaussian", SETTINGS)


@FAMILIES
def test_a_curve_that_only_shifts_cannot_be_fitted(name):
    days, yields = panel(name, 300)
    with pytest.raises(NotComputable, match="do not move in three ways"):
        fit(market_of(days, yields[:, :1] + 0 * yields), name, SETTINGS)


def test_an_option_version_never_becomes_the_bond_version():
    with pytest.raises(TooFewDays, match="option quotes: 0, of 60"):
        fit(market_of(*panel("cir", 300)), "cir_options", SETTINGS)


@FAMILIES
@pytest.mark.parametrize(("broken_from", "anchor"), [(LAST, JUNE), (JUNE, MAY)])
def test_a_failed_fit_falls_back_on_the_last_good_anchor(name, broken_from, anchor, monkeypatch):
    days, yields = panel(name, 340)
    settings, climb = ModelSettings(window=400), estimation.maximise
    expected = fit(market_of(days, yields).as_of(anchor), name, settings).fitted.model

    def failing(likelihood, *arguments):
        found = climb(likelihood, *arguments)
        return replace(found, converged=len(likelihood.sample) < days.index(broken_from))

    monkeypatch.setattr(estimation, "maximise", failing)
    found = fit(market_of(days, yields), name, settings)
    assert (found.source, found.anchor, found.converged) == ("fallback", anchor, False)
    assert found.fitted.fallback
    assert found.fitted.model.parameters() == pytest.approx(expected.parameters(), rel=1e-5)
    assert all(estimate.std_error is None for estimate in found.estimates.values())
    if anchor == MAY:
        with pytest.raises(NotComputable, match="no anchor"):
            fit(market_of(days, yields), name, ModelSettings(window=400, fallback_months=0))


@FAMILIES
def test_pinned_parameters_are_used_as_given_even_on_one_curve(name):
    days, yields = panel(name, 300)
    parameters = true_model(name).parameters()
    settings = ModelSettings(pinned={name: parameters})
    found = fit(market_of(days, yields), name, settings)
    assert (found.source, found.fitted.model.parameters()) == ("pinned", parameters)
    free = fit(market_of(days, yields), name, ModelSettings(version="paper")).log_likelihood
    assert free - 30 < found.log_likelihood < free
    single = fit(market_of(days[-1:], yields[-1:]), name, settings)
    assert single.log_likelihood is None
    assert single.fitted.state == pytest.approx(found.fitted.state)


def test_pinned_parameters_that_do_not_fit_the_curve_are_refused():
    market = market_of(*panel("cir", 5))
    with pytest.raises(NotComputable, match="negative state"):
        fit(market, "cir", ModelSettings(pinned={"cir": CIR.parameters() | {"phi0": 0.5}}))
    bare = {"rho0": 0.1, "sigma_1": 0.01, "sigma_2": 0.01, "sigma_3": 0.01}
    with pytest.raises(NotComputable, match="three states"):
        fit(market, "gaussian", ModelSettings(pinned={"gaussian": bare}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"pinned": {"vasicek": {}}}, "not one of"),
        ({"pinned": {"cir": {"kappa_1": 1}}}, "lacks kappa_2"),
        ({"pinned": {"cir": printed.CIR_BOND | {"kapa_1": 1}}}, "has kapa_1"),
        ({"pinned": {"cir": printed.CIR_BOND | {"kappa_theta_1": 1}}}, "has kappa_theta_1"),
        ({"pinned": {"cir": printed.CIR_BOND | {"kappa_1": -1}}}, "cannot be negative"),
        ({"pinned": {"gaussian": printed.GAUSSIAN | {"sigma_2": 0}}}, "must be positive"),
        ({"cir": {"exact": (1, 63, 252), "noisy": (63,)}}, "repeat a maturity"),
        ({"gaussian": {"noisy": ()}}, "at least one"),
        ({"window": 100}, "above window"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        ModelSettings(**settings)


@FAMILIES
@pytest.mark.parametrize(
    "day", [date(2003, 1, 2), date(2008, 10, 22), date(2017, 5, 18), date(2020, 8, 20)]
)
def test_hard_real_days_converge(name, day):
    found = fit(real_market().as_of(day), name, ModelSettings())
    assert found.converged
    later = found.fitted.model.draw(found.fitted.state, 1, 2000, np.random.default_rng(0))
    ratios = found.fitted.constant_tenor_move(252).between(found.fitted.state, later)
    assert 2e-4 < ratios.std() < 2e-2


def test_a_held_phi0_that_cannot_work_says_so():
    settings = ModelSettings(cir={"phi0": 0.05}, fallback_months=1)
    with pytest.raises(NotComputable, match=r"phi0 = 0\.05"):
        fit(real_market().as_of(date(2020, 8, 20)), "cir", settings)
