"""The API for notebooks."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from riskcore import frames
from tests.support import environment

STORED = "FROM var WHERE portfolio = 'synthetic_bonds' AND model = 'fhs'"


@pytest.fixture
def database(replayed, monkeypatch):
    for name in ("RISKCORE_HOME", "RISKCORE_DATABASE_URL"):
        monkeypatch.setenv(name, environment(replayed)[name])


def test_a_query_gives_typed_columns_and_cannot_write(database, synthetic):
    found = frames.query(f"SELECT date, var {STORED} AND horizon = 1 AND level = 0.99 ORDER BY 1")
    assert found["date"].dt.date.tolist() == synthetic.days[-5:]
    assert found["var"].dtype == float
    assert frames.query("SELECT 1 AS n WHERE false").columns.tolist() == ["n"]
    with pytest.raises(frames.RiskcoreError, match="The query failed"):
        frames.query("DELETE FROM core.var")
    with pytest.raises(frames.RiskcoreError, match="time zone"):
        frames.query("SELECT 1", as_of=datetime.fromisoformat("2025-01-01"))


def test_what_if_on_a_frame_gives_the_stored_var(database):
    last = "date = (SELECT max(date) FROM var)"
    held = frames.query(
        f"SELECT instrument, quantity FROM position_value WHERE {last} "
        "AND portfolio = 'synthetic_bonds'"
    )
    stored = frames.query(f"SELECT var {STORED} AND {last} ORDER BY horizon, level")
    assert frames.what_if(held)["var"].tolist() == pytest.approx(stored["var"].tolist())
    half = dict(zip(held.instrument, -held.quantity / 2, strict=True))
    halved = frames.what_if(portfolio="synthetic_bonds", trades=half)
    assert halved["var"].tolist() == pytest.approx((halved["var_before"] / 2).tolist())
    with pytest.raises(frames.RiskcoreError, match=r"positions, line 2.*DI1F2 is not a contract"):
        frames.what_if(pd.DataFrame({"instrument": ["DI1F2"], "quantity": [1.125]}))
    with pytest.warns(UserWarning, match="LTN 2040-01-01 has no mark"):
        frames.what_if(pd.DataFrame({"instrument": ["LTN 2040-01-01"], "quantity": [1.125]}))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_backtest_matches_by_date_whatever_the_order(sign):
    dates = pd.bdate_range("2024-01-01", periods=260)
    pnl = pd.Series(np.random.default_rng(1).uniform(-1, 1, 260), dates)
    var = pd.Series(sign * 2.0, dates[10:].date).drop(dates[50].date())
    pnl.iloc[[3, 100]] = -5
    found = frames.backtest(pnl.sample(frac=1, random_state=1), var)
    assert (found.summary.observations, found.summary.exceptions) == (250, 2)
    assert found.exceptions.index.tolist() == [dates[50], dates[100]]
    assert found.tests.loc["kupiec", "verdict"] == "passed"
    with pytest.raises(frames.RiskcoreError, match="pnl needs dates as its index"):
        frames.backtest(pnl.reset_index(drop=True), var)
    with pytest.raises(frames.RiskcoreError, match="var has 2024-01-15 twice"):
        frames.backtest(pnl, pd.concat([var, var]))
