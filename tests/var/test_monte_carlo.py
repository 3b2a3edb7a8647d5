"""What the extended term-structure models add to the papers' scenarios."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from riskcore.market.factors.di import DI
from riskcore.market.series import Series
from riskcore.models.estimation import fit
from riskcore.models.settings import ModelSettings
from riskcore.synthetic.simulation import simulate
from riskcore.var.engine import Engine
from tests.var.markets import forecast

BOTH = pytest.mark.parametrize("model", ["gaussian", "cir"])
BUTTERFLY = {"ZERO 504": 1e8, "ZERO 756": -1.55e8, "ZERO 1008": 0.65e8}


@cache
def market():
    return simulate(500).market


@cache
def fitted(model, version="extended"):
    return fit(market(), model, ModelSettings(version=version)).fitted


def against_history(found):
    """The standard deviation of the simulated P&L, over that under the past moves."""
    return found.pnl.std() / found.aged.pnl(Engine(market()).history(1).shocks(found.aged)).std()


@BOTH
@pytest.mark.parametrize("positions", [{"DI1F28": 100}, {"DI1U25": 100}, BUTTERFLY])
def test_outright_positions_and_curve_trades_vary_as_they_have(model, positions):
    found = forecast(market(), model, positions, fit=fitted(model))
    # The fitted variances also price convexity, and CIR's follow today's states.
    assert against_history(found) == pytest.approx(1, abs=0.35 if model == "cir" else 0.12)


@BOTH
def test_a_real_position_has_no_expected_gain(model):
    found = forecast(market(), model, {"DI1U25": 100}, 10, fitted(model))
    assert abs(found.pnl.mean()) < 0.01 * found.pnl.std()


def test_the_papers_version_has_its_maturities_and_nothing_from_history():
    assert ModelSettings(version="paper").maturities("cir").exact == (1, 126, 252)
    assert ModelSettings(version="paper").maturities("gaussian_options").exact == (21, 63, 252)
    found = forecast(market(), "gaussian", BUTTERFLY, fit=fitted("gaussian", "paper"))
    assert against_history(found) < 0.7
    panel = np.array(list(found.shocks.moves.values()))
    assert np.linalg.matrix_rank(panel - panel.mean(axis=1, keepdims=True), tol=1e-9) <= 3


def test_a_spread_keeps_its_link_to_di():
    """Yields that follow DI only halfway make the spread fall when DI rises."""
    rates = market().curves.rates(np.arange(len(market().closes)), 378)
    ltn = max((bond for bond in market().bond_rates if bond.kind == "LTN"), key=str)
    halfway = {ltn: Series(market().closes.dates, 0.06 + rates / 2)}
    linked = replace(market(), bond_rates=halfway, _memo={})
    found = forecast(linked, "gaussian", {str(ltn): 1}, fit=fitted("gaussian"))
    past = Engine(linked).history(1).shocks(found.aged)
    simulated, seen = (
        np.corrcoef([shocks.moves[factor] for factor in found.aged.factors])[0, 1]
        for shocks in (found.shocks, past)
    )
    assert seen > 0.5
    assert simulated == pytest.approx(seen, abs=0.03)
    assert found.doubts == []


@pytest.mark.parametrize("version", ["extended", "paper"])
def test_a_contract_that_expires_inside_the_horizon_has_risk(version):
    eve = market().as_of(market().closes.day(-8))
    found = forecast(eve, "gaussian", {"DI1N25": 100}, 10, fitted("gaussian", version))
    assert found.aged.factors == [DI.at(8)]
    assert found.pnl.std() > 1
