"""One module and a line in each registry give a new instrument on a new curve every figure."""

from datetime import date

import numpy as np
import pytest

from riskcore.market.calendar import calendars
from riskcore.market.factors.registry import FAMILIES
from riskcore.market.instruments.registry import INSTRUMENTS, parse_instrument
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.extension.us_bill import US_CURVE, UsBill
from tests.support import rows

MATURITY, QUANTITY = date(2026, 3, 2), 50_000


@pytest.fixture
def _registered(monkeypatch):
    monkeypatch.setitem(FAMILIES, US_CURVE.name, US_CURVE)
    INSTRUMENTS.append(UsBill)
    yield
    INSTRUMENTS.remove(UsBill)
    parse_instrument.cache_clear()


@pytest.mark.usefixtures("_registered")
def test_it_gets_its_value_var_pnl_sensitivities_and_stress(new_platform, loaded, synthetic):
    days = synthetic.days
    eve, day, named = days[-2], days[-1], days[-40]
    shift = '{ name = "fed", basis_points = [200], family = "us_curve" }'
    platform = new_platform(f"[stress]\ndays = [{named}]\nshifts = [{shift}]", copy_of=loaded)
    path = platform.home / "bills.csv"
    path.write_text(f"date,portfolio,instrument,quantity\n{eve},us,bill {MATURITY},{QUANTITY}\n")
    load_files(platform, [path])
    assert run(platform, eve, day, ["hs250", "fhs"]).failures == []

    def stored(columns, view, condition="true", on=day):
        query = f"SELECT {columns} FROM risk.{view} WHERE portfolio = 'us' AND date = %s"
        return rows(platform, f"{query} AND {condition} ORDER BY 1", on)

    series = "SELECT date, value FROM risk.series WHERE name = %s ORDER BY date"
    quoted, cdi = rows(platform, series, "us_rate"), dict(rows(platform, series, "cdi"))
    rates = np.array([[value for on, value in quoted if on <= each][-1] for each in days[-251:]])
    left = calendars().business(day).count(day, MATURITY)

    def worth(rate, business_days=left):
        return QUANTITY * 100 * (1 + rate) ** (-business_days / 252)

    today, funding = worth(rates[-1]), round((1 + cdi[day]) ** (1 / 252), 8)
    scenarios = worth((1 + rates[-1]) * (1 + rates[1:]) / (1 + rates[:-1]) - 1, left - 1)
    pnl = today - worth(rates[-2], left + 1) * round((1 + cdi[eve]) ** (1 / 252), 8)
    approx = pytest.approx
    assert stored("value", "position_value") == [approx((today,))]
    (_, filtered), (_, plain) = stored("model, var", "var", "level = 0.99 AND horizon = 1")
    assert plain == approx(-np.quantile(scenarios - today * funding, 0.01))
    assert 0.5 < filtered / plain < 2
    assert stored("hypothetical, risk_theoretical", "pnl", on=eve) == [approx((pnl, pnl))]
    loss = today - worth(rates[-1] + 1e-4)
    assert stored("sum(amount)", "sensitivity", "family = 'us_curve'") == [approx((loss,), 1e-4)]
    assert stored("dv01", "dv01") == []
    assert dict(stored("scenario, pnl", "stress")) == {
        "fed": approx(worth(rates[-1] + 0.02) - today),
        str(named): approx(
            worth((1 + rates[-1]) * (1 + rates[-40]) / (1 + rates[-41]) - 1) - today
        ),
    }
    assert stored("var", "stressed_var", "horizon = 1")[0].var >= plain
    assert "factor" in valuation_inputs()
