from datetime import date

import pytest

from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.synthetic.files import write_demo_files
from tests.real import shared
from tests.support import rows

STATUS = "SELECT status, detail FROM risk.result WHERE step = 'option_vol'"


def run_day(platform, day):
    run(platform, day, day, ["hs250"])


def market_files(folder, *names):
    files = write_demo_files(folder, days=12)
    return files.days[-1], [folder / f"synthetic_{name}.csv" for name in names]


def test_real_quotes_reach_the_views(platform, tmp_path):
    history = shared("market/history")
    import pandas as pd

    settlements = pd.read_csv(history / "di1_settlements.csv.gz", dtype=str)
    settlements[settlements["date"] == "2015-01-02"].to_csv(tmp_path / "di1.csv", index=False)
    names = ("cdi.csv", "idi_index.csv", "idi_options_2015-01-02.csv")
    load_files(platform, [tmp_path / "di1.csv", *(history / name for name in names)])
    run_day(platform, date(2015, 1, 2))

    quotes = {row.instrument: row for row in rows(platform, "SELECT * FROM risk.implied_vol")}
    assert len(quotes) == 77
    assert quotes["IDIF16C196200"].implied_vol == pytest.approx(0.00874048, abs=5e-9)
    assert quotes["IDIF16C196200"].index_base == "IDI2009"
    assert "floor" in quotes["IDIJ15P178500"].reason
    ((days, level),) = rows(platform, "SELECT business_days, atm_vol FROM risk.option_vol")
    assert days == 95
    assert 0.00106756 * 95 / 61 < level < 0.00325646 * 95 / 122


def test_the_step_waits_for_quotes_and_then_for_the_index(platform, tmp_path):
    names = "cdi", "di1_settlements", "idi_options", "idi_index"
    day, (*curve, options, index) = market_files(tmp_path, *names)
    seen = []
    for paths in (curve, [options], [index]):
        load_files(platform, paths)
        run_day(platform, day)
        seen += rows(platform, STATUS)
    assert [row.status for row in seen] == ["skipped", "flagged", "ok"]
    assert "IDI2009 is not loaded" in seen[1].detail
    assert len(rows(platform, "SELECT * FROM risk.option_vol")) == 1


def test_a_maturity_far_from_the_quotes_is_flagged_and_the_others_are_kept(new_platform, tmp_path):
    platform = new_platform("[options]\nmore_maturities = [63, 1000]")
    day, paths = market_files(tmp_path, "cdi", "di1_settlements", "idi_options", "idi_index")
    load_files(platform, paths)
    run_day(platform, day)
    short, long = rows(platform, "SELECT * FROM risk.option_vol ORDER BY business_days")
    assert (short.business_days, long.business_days) == (63, 95)
    assert short.atm_vol < long.atm_vol
    ((status, detail),) = rows(platform, STATUS)
    assert status == "flagged"
    assert "too far from 1000" in detail
