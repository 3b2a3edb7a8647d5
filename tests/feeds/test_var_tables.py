"""Which column `riskcore backtest` tests against which, at what level. Synthetic unless named."""

import numpy as np
import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.tables.backtest import read_backtest
from riskcore.feeds.tables.var_headers import parse_header
from riskcore.pipeline.commands.backtest_file import backtest_file
from tests.real import shared

DAYS = 60
RETURN = np.resize([0.01, -0.008, 0.006, -0.012], DAYS)
RETURN[[5, 25, 45]], RETURN[[10, 30]] = -0.04, -0.02
VAR, VAR_95, ES = (np.linspace(low, 1.1 * low, DAYS) for low in (0.025, 0.016, 0.03))
BOOK = 5e7


@pytest.fixture
def write(tmp_path):
    def written(columns, first="date"):
        days = np.busday_offset("2021-01-04", np.arange(DAYS))
        rows = [(first, *columns), *zip(days, *columns.values(), strict=True)]
        (path := tmp_path / "var.csv").write_text(
            "".join(";".join(map(str, r)) + "\n" for r in rows)
        )
        return path

    return written


def report(path, level=None, horizon=1):
    return backtest_file(path, level, horizon, 0.05, ReadOptions())


def exceptions(path):
    forecasts = read_backtest(path).forecasts
    return {name: (f.level, int((f.pnl < -abs(f.var)).sum())) for name, f in forecasts.items()}


@pytest.mark.parametrize(
    ("level", "headers"),
    [
        (0.99, ("VaR_99", "var99", "VaR 99%", "var_0.99", "alpha(1%)", "var_hs99", "VaR 1d 99%")),
        (0.99, ("var_1pct", "VaR (1%)", "var_01", "var_hs250_99", "99% VaR")),
        (0.975, ("var_975", "VaR 97,5%", "var_97_5", "var_2.5")),
        (0.9, ("var_90", "VaR (10%)")),
        (None, ("var_rolling90", "var_hs250", "var_1", "var_10d", "var_ewma_0.94", "VaR (%)")),
    ],
)
def test_the_level_in_a_header(level, headers):
    assert {h: parse_header(h).level for h in headers} == dict.fromkeys(headers, level)


@pytest.mark.parametrize("names", [("VaR 95%", "VaR 99%"), ("var_0.05", "var_0.01")])
def test_each_column_is_tested_at_its_own_level(write, names):
    path = write({"return": RETURN, names[0]: VAR_95, names[1]: VAR})
    found = report(path)
    assert (found["model"], found["level"], found["exceptions"]) == (names[1], 0.99, 3)
    assert [(m["level"], m["exceptions"]) for m in found["models"].values()] == [
        (0.95, 5),
        (0.99, 3),
    ]
    assert [model["model"] for model in found["ranking"]] == [names[1]]
    assert report(path, 0.95)["model"] == names[0]
    with pytest.raises(RiskcoreError, match=r"is a VaR at 95%, but --level is 97\.5%"):
        report(path, 0.975)


def test_a_level_in_a_column_and_a_horizon_in_a_header(write):
    assert exceptions(write({"pnl": RETURN, "level": ["95%"] * DAYS, "var": VAR_95})) == {
        "var": (0.95, 5)
    }
    path = write({"pnl": RETURN, "var_10d": 3 * VAR, "var_1d": VAR})
    found = report(path)
    assert (found["model"], found["exceptions"]) == ("var_1d", 3)
    assert "var_10d is a 10-day VaR" in found["notes"][0]
    with pytest.raises(RiskcoreError, match="--horizon is 5"):
        report(path, horizon=5)


@pytest.mark.parametrize(
    "columns",
    [
        {"pnl": BOOK * RETURN, "return": RETURN, "var_pct": 100 * VAR},
        {"pnl": BOOK * RETURN, "return": RETURN, "var": VAR},
        {"resultado": BOOK * RETURN, "retorno (%)": 100 * RETURN, "VaR (R$)": BOOK * VAR},
        {"retorno (%)": 100 * RETURN, "VaR": [f"{100 * var}%" for var in VAR]},
        {"return": 100 * RETURN, "VaR (%)": 100 * VAR},
        {"Resultado": BOOK * RETURN, "Var. Dia": 100 * RETURN, "VaR": BOOK * VAR},
        {"pnl": BOOK * RETURN, "Var%": 100 * RETURN, "var_limit": 9 * VAR, "var": BOOK * VAR},
        {"Var. Cota (%)": 100 * RETURN, "VaR (%)": 100 * VAR},
        {"Perda": -RETURN, "VaR": VAR},
        {"losses": -BOOK * RETURN, "hs": BOOK * VAR},
        {"realised": RETURN, "alpha(1%)": -VAR, "Sigma": VAR / 2},
    ],
    ids=lambda columns: ",".join(columns),
)
def test_the_var_meets_the_pnl_in_its_unit(write, columns):
    assert list(exceptions(write(columns)).values()) == [(0.99, 3)]


@pytest.mark.parametrize("first", ["", "Unnamed: 0"])
def test_dates_under_no_header(write, first):
    path = write({"alpha(1%)": -VAR, "alpha(5%)": -VAR_95, "realized": RETURN}, first)
    assert exceptions(path) == {"alpha(1%)": (0.99, 3), "alpha(5%)": (0.95, 5)}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"pnl": BOOK * RETURN, "VaR (%)": 100 * VAR}, "is in percent and pnl is not"),
        ({"loss": -abs(RETURN), "var": VAR}, "could be a loss or a gain"),
        ({"pnl": RETURN, "Var. Dia": RETURN}, "needs a var column"),
    ],
)
def test_what_cannot_be_matched_is_refused(write, columns, message):
    with pytest.raises(RiskcoreError, match=message):
        read_backtest(write(columns))


@pytest.mark.parametrize(
    "names",
    [
        ("var_hs", "var_garch", "es_garch", "es_hs"),
        ("HS VaR 99%", "HS VaR 95%", "HS CVaR 95%", "HS CVaR 99%"),
        ("VaRHistorico", "VaREwma", "ESEwma", "EsHistorico"),
        ("hs", "garch", "garch_es", "hs_expected_shortfall"),
    ],
)
def test_each_var_has_its_own_es(write, names):
    path = write({"pnl": RETURN} | dict(zip(names, (VAR, VAR_95, 2 * ES, ES), strict=True)))
    first, second = read_backtest(path).forecasts.values()
    np.testing.assert_allclose((first.es, second.es), (ES, 2 * ES))


def test_an_es_of_another_level_is_left_out_and_said_so(write):
    path = write({"pnl": RETURN, "var": VAR, "ES 97.5%": ES})
    assert read_backtest(path).forecasts["var"].es is None
    assert "ES 97.5% is of no one VaR's model and level" in report(path)["notes"][0]
    np.testing.assert_allclose(read_backtest(path, level=0.975).forecasts["var"].es, ES)


@pytest.mark.parametrize(
    ("name", "with_es"),
    [
        ("95_and_99", {"VaR_95": False, "VaR_99": False}),
        ("pct_with_pnl_and_return", {"VaR (%)": False}),
        ("variacao_column", {"VaR 99%": False}),
        ("es_per_model", {"VaR_historico": True, "VaR_ewma": True}),
        ("loss_column", {"VaR_99": True}),
        ("rugarch", {"alpha(1%)": False}),
    ],
)
def test_the_shared_tables(name, with_es):
    path = shared(f"inputs/var_{name}.csv")
    found = report(path)
    assert (found["level"], found["exceptions"], found["zone"]) == (0.99, 3, "green")
    assert {n: f.es is not None for n, f in read_backtest(path).forecasts.items()} == with_es
