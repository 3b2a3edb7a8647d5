"""The rules of the data: point in time, any order, versions and lineage."""

import hashlib
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.status import read_status
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.support import results, riskcore, rows

# These read the stored history, so one date alone cannot give what a replay gives.
FROM_HISTORY = {"backtest", "traffic_light", "frtb", "var_exception"}
FROM_HISTORY |= {f"group_{view}" for view in FROM_HISTORY}


def versions(platform):
    return rows(platform, "SELECT * FROM risk.result_versions ORDER BY id")


def test_a_replay_fills_the_views_for_every_model(replayed):
    stored = results(replayed)
    for view in ("curve", "option_vol", "model_fit", "var", "pnl", "backtest", "transition_matrix"):
        assert stored[view], view
    assert len(rows(replayed, "SELECT DISTINCT model FROM risk.var WHERE var > 0")) == 12


def test_running_again_changes_nothing(new_platform, replayed, synthetic):
    platform = new_platform(copy_of=replayed)
    load_files(platform, synthetic.history)
    assert run(platform, synthetic.days[-5], synthetic.days[-1]).stored == 0
    rows(platform, "UPDATE core.result SET fingerprint = 'another release' RETURNING 1")
    assert run(platform, synthetic.days[-1], synthetic.days[-1]).stored == 0
    assert versions(platform) == versions(replayed)
    assert results(platform) == results(replayed)


def test_a_date_alone_equals_that_date_in_a_replay(new_platform, loaded, replayed, synthetic):
    platform, day = new_platform(copy_of=loaded), synthetic.days[-1]
    riskcore("run", "--date", day, platform=platform)
    alone, among = (results(each, f"date = '{day}'") for each in (platform, replayed))
    for view in alone.keys() - FROM_HISTORY:
        assert alone[view] == among[view], view


def test_two_workers_give_the_rows_of_one(new_platform, loaded, replayed, synthetic):
    platform, first, last = new_platform(copy_of=loaded), synthetic.days[-5], synthetic.days[-1]
    riskcore("run", "--from", first, "--to", last, "--workers", 2, platform=platform)
    assert results(platform) == results(replayed)


def test_adding_earlier_dates_renews_later_backtests(new_platform, loaded, synthetic):
    forward, backward = new_platform(copy_of=loaded), new_platform(copy_of=loaded)
    days = synthetic.days
    run(forward, days[-8], days[-1], ["hs250"], workers=1)
    run(backward, days[-2], days[-1], ["hs250"])
    last = f"SELECT DISTINCT observations FROM risk.traffic_light WHERE date = '{days[-1]}'"
    assert rows(backward, last) == [(1,)]
    run(backward, days[-8], days[-3], ["hs250"], workers=1)
    assert rows(backward, last) == [(7,)]
    assert results(backward) == results(forward)


def test_later_data_changes_no_earlier_result(new_platform, replayed, synthetic):
    platform, day = new_platform(), synthetic.days[-2]
    load_files(platform, synthetic.history)
    run(platform, day, day)
    blind, seeing = (results(each, f"date = '{day}'") for each in (platform, replayed))
    for view in blind.keys() - FROM_HISTORY - {"pnl", "pnl_split", "group_pnl", "group_pnl_split"}:
        assert blind[view] == seeing[view], view
    ended = f"SELECT * FROM risk.pnl WHERE end_date = '{day}' ORDER BY portfolio, horizon"
    assert rows(platform, ended) == rows(replayed, ended) != []
    load_files(platform, synthetic.last_day)
    assert read_status(platform).stale == {}
    assert run(platform, day, day).stored == 0


def test_a_correction_makes_a_version_and_the_old_one_stays(new_platform, loaded, tmp_path):
    platform, day = new_platform(copy_of=loaded), date(2025, 6, 4)
    book, figure = (
        tmp_path / "book.csv",
        ("SELECT var FROM risk.var WHERE portfolio = 'mine' AND horizon = 1 AND level = 0.99"),
    )
    book.write_text("date,portfolio,instrument,quantity\n2025-06-04,mine,ZERO 252,1000000\n")
    load_files(platform, [book])
    run(platform, date(2025, 6, 3), day, ["hs250"])
    ((before,),), ((moment,),) = rows(platform, figure), rows(platform, "SELECT now()")

    book.write_text("date,portfolio,instrument,quantity\n2025-06-04,mine,ZERO 252,2000000\n")
    load_files(platform, [book])
    stale = read_status(platform).stale
    assert (stale["var"], stale["capital"], stale.get("curve")) == ([day], [day], None)
    assert "--from 2025-06-04 --to 2025-06-04" in riskcore("status", platform=platform).stdout
    run(platform, day, day, ["hs250"])

    assert read_status(platform).stale == {}
    assert rows(platform, figure) == [(pytest.approx(2 * before),)]
    assert len(rows(platform, figure.replace("risk.var", "risk.var_versions"))) == 2
    then = riskcore("sql", figure, "--csv", "--as-of", moment.isoformat(), platform=platform)
    assert then.stdout == f"var\n{before}\n"
    assert rows(
        platform,
        "SELECT name, sha256, bytes, line FROM risk.position_versions p JOIN risk.source_file f "
        "ON f.id = file_id WHERE portfolio = 'mine' AND valid_to IS NULL",
    ) == [("book.csv", hashlib.sha256(book.read_bytes()).hexdigest(), book.stat().st_size, 2)]


def test_changed_settings_make_a_version_that_leads_to_its_run(new_platform, replayed):
    platform, day = new_platform("[market]\ninterpolation = 'cubic'", replayed), date(2025, 6, 4)
    run(platform, day, day, ["hs250"])
    found = rows(
        platform,
        "SELECT settings #>> '{market,interpolation}' AS curve, rate, valid_to IS NULL AS current "
        "FROM risk.curve_versions JOIN risk.run ON id = run_id "
        "WHERE date = %s AND business_days = 189 ORDER BY valid_from",
        day,
    )
    assert [(row.curve, row.current) for row in found] == [("flat_forward", False), ("cubic", True)]
    assert found[0].rate != found[1].rate


def test_a_failed_official_model_fails_the_run_after_storing_the_rest(new_platform, loaded):
    platform = new_platform(copy_of=loaded)
    rows(platform, "DELETE FROM core.option_quote RETURNING 1")
    failed = riskcore(
        "run", "--date", "2025-06-04", "--models", "fhs", platform=platform, check=False
    )
    assert failed.returncode == 1
    assert "The official model fhs failed on 2025-06-04: synthetic_options" in failed.stderr
    statuses = dict(rows(platform, "SELECT DISTINCT portfolio, status FROM risk.var"))
    assert (statuses["synthetic_options"], statuses["synthetic_bonds"]) == ("failed", "ok")
    riskcore("run", "--date", "2025-06-04", "--models", "hs250", platform=platform)


@pytest.mark.parametrize(
    ("day", "models", "message"),
    [
        (date(2025, 5, 31), None, "B3 does not trade on 2025-05-31"),
        (date(2025, 6, 5), None, "no DI1 settlements and no zero curve on 2025-06-05"),
        (date(2025, 6, 4), ["hs251"], "'hs251' is not a model"),
    ],
)
def test_nothing_to_run_is_an_error(new_platform, loaded, day, models, message):
    with pytest.raises(RiskcoreError, match=message):
        run(new_platform(copy_of=loaded), day, day, models)
