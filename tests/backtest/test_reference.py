"""Six real cases against R (rugarch, quantreg, Box.test, lm.fit)."""

import json

import numpy as np
import pytest

from riskcore.backtest import backtest
from riskcore.backtest.duration import weibull_fits
from riskcore.backtest.ljung_box import portmanteau
from riskcore.backtest.quantile_regression import fit_lines
from riskcore.backtest.sample import Sample
from riskcore.backtest.vqr import bandwidth
from tests.real import shared

FOLDER = shared("reference/backtests")
CASES = json.loads((FOLDER / "expected.json").read_text())["cases"]


@pytest.fixture(params=CASES)
def case(request):
    expected = CASES[request.param]
    columns = np.loadtxt(FOLDER / expected["file"], delimiter=",", skiprows=1, usecols=(1, 2))
    return *np.ascontiguousarray(columns.T), expected


def test_statistics_and_p_values(case):
    pnl, var, expected = case
    result = backtest(pnl, var, expected["level"])
    assert (result.observations, result.exceptions) == (expected["n"], expected["hits"])
    for name, found, statistic, p_value, tolerance in [
        ("kupiec", expected["kupiec"], "lr", "p", 1e-9),
        ("independence", expected["christoffersen"], "ind_lr", "ind_p", 1e-9),
        ("conditional_coverage", expected["christoffersen"], "cc_lr", "cc_p", 1e-9),
        ("ljung_box", expected["ljung_box"]["lag10"], "stat", "p", 1e-9),
        ("dq", expected["dq"]["engle_manganelli"], "stat", "p", 1e-9),
        ("duration", expected["duration"], "lr", "p", 1e-6),
        # R's guard against a zero spread is in the data's units, and ours is relative.
        ("vqr", expected["vqr"], "wald", "p", 1e-4),
    ]:
        test = result.tests[name]
        assert test.statistic == pytest.approx(found[statistic], rel=tolerance), name
        assert test.p_value == pytest.approx(found[p_value], rel=tolerance, abs=1e-15), name
        assert 0 < test.p_value_finite <= 1


def test_estimates(case):
    pnl, var, expected = case
    level, vqr = expected["level"], expected["vqr"]
    width = bandwidth(len(pnl), level)
    assert width == pytest.approx(vqr["bandwidth_used"], rel=1e-12)
    lines = fit_lines(var, -pnl, np.array([level, level + width, level - width]))
    wanted = [[vqr["intercept"], vqr["slope"]], vqr["coef_hi"], vqr["coef_lo"]]
    np.testing.assert_allclose(lines, wanted, rtol=1e-9)
    observed = Sample(-pnl, var, level).observed
    assert weibull_fits(*observed)[1][0] == pytest.approx(expected["duration"]["b"], rel=1e-5)
    five_lags = expected["ljung_box"]["lag5"]["stat"]
    assert portmanteau(*observed, 1, 5)[0] == pytest.approx(five_lags, rel=1e-9)


@pytest.mark.parametrize("case", [name for name in CASES if "_rm" in name], indirect=True)
def test_expected_shortfall(case):
    pnl, var, expected = case
    result = backtest(pnl, var, expected["level"], es=var * expected["es_test"]["es_over_var"])
    assert result.tests["expected_shortfall"].p_value == pytest.approx(
        expected["es_test"]["p"], rel=1e-9
    )
