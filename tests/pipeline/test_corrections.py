"""What missing marks, new settings and days that stop counting do to stored results."""

from datetime import date

import pytest

from riskcore.pipeline.airflow.arrivals import overdue
from riskcore.pipeline.commands.report import write_daily
from riskcore.pipeline.commands.whatif import what_if
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from tests.feeds import files
from tests.support import rows

HEDGED = "LTN 2027-01-01,1000000", "DI1F27,-10000"


def load(platform, *lines):
    return files.load(platform, "\n".join(lines) + "\n")


def lines_of(synthetic, name):
    paths = [p for p in synthetic.history + synthetic.last_day if name in p.name]
    header, *lines = paths[0].read_text().splitlines()
    return header, lines + [line for p in paths[1:] for line in p.read_text().splitlines()[1:]]


def with_curves(new_platform, synthetic, keep=lambda day: True, toml=""):
    platform = new_platform(toml)
    header, lines = lines_of(synthetic, "di1_settlements")
    load(platform, header, *(line for line in lines if keep(date.fromisoformat(line[:10]))))
    load_files(platform, [p for p in synthetic.history + synthetic.last_day if "cdi" in p.name])
    return platform


def hold(platform, day, *positions):
    load(platform, "date,portfolio,instrument,quantity", *(f"{day},desk,{p}" for p in positions))


@pytest.mark.parametrize("age", [None, 40, 0])
def test_missing_or_old_marks_flag_every_figure(new_platform, synthetic, age):
    platform, days = with_curves(new_platform, synthetic), synthetic.days
    if age is not None:
        header, marks = lines_of(synthetic, "bond_marks")
        load(platform, header, *(line for line in marks if line[:10] <= str(days[-1 - age])))
    hold(platform, days[-5], *HEDGED)
    run(platform, days[-1], days[-1], ["fhs", "hs250", "riskmetrics"])
    cause = {None: "LTN 2027-01-01 has no mark", 40: f"LTN 2027-01-01 is of {days[-41]}"}.get(age)
    for view in ("var", "stressed_var", "stress", "pnl", "firm_var", "traffic_light"):
        found = rows(platform, f"SELECT DISTINCT status, detail FROM risk.{view}")
        assert found, view
        if cause:
            assert [row.status for row in found if cause in row.detail] == ["flagged"] * len(found)
        elif view != "traffic_light":
            assert found == [("ok", None)], view
    details = " ".join(row.detail or "" for row in rows(platform, "SELECT detail FROM risk.var"))
    assert ("ltn_spread has no history" in details) == (age is None)
    warnings = what_if(platform, portfolio="desk").warnings
    assert bool(warnings) == bool(cause)
    assert not cause or cause in warnings[0]
    assert not cause or cause in write_daily(platform).read_text("utf-8")


def test_new_settings_reach_only_the_dates_that_are_run(new_platform, synthetic):
    platform, days = with_curves(new_platform, synthetic), synthetic.days
    hold(platform, days[0], "DI1F27,100")
    run(platform, days[-4], days[-1], ["fhs", "hs250"])
    toml = '[var]\nofficial = "hs250"\n[capital]\nqualitative_add_on = 0.5'
    changed = new_platform(toml, copy_of=platform)
    run(changed, days[-5], days[-5], ["fhs", "hs250"])
    found = rows(
        changed,
        "SELECT t.model, qualitative_add_on, var_days, settings #>> '{var,official}' "
        "FROM risk.traffic_light_versions t JOIN risk.run ON run.id = run_id "
        "WHERE official AND valid_to IS NULL ORDER BY date",
    )
    # The later dates take the new day into their means, under their own settings.
    assert found == [("hs250", 0.5, 1, "hs250"), *(("fhs", 0, n, "fhs") for n in (2, 3, 4, 5))]


def test_the_mean_in_capital_covers_the_last_60_trading_days(new_platform, synthetic):
    platform, days = with_curves(new_platform, synthetic), synthetic.days
    hold(platform, days[0], "DI1F27,100")
    hold(platform, days[-60], "DI1F27,10000")
    run(platform, days[-63], days[-60], ["fhs"])
    run(platform, days[-1], days[-1], ["fhs"])
    (light,) = rows(platform, "SELECT * FROM risk.traffic_light WHERE date = %s", days[-1])
    ((mean,),) = rows(
        platform,
        "SELECT avg(var) FROM risk.var WHERE horizon = 10 AND level = 0.99 AND date >= %s",
        days[-60],
    )
    assert (light.var_days, light.stressed_days, light.var_mean) == (2, 2, pytest.approx(mean))
    assert (light.status, "only 2 of the last 60" in light.detail) == ("flagged", True)


def test_a_day_that_stops_counting_retires_its_results(new_platform, synthetic):
    *_, first, late, copied, last = synthetic.days
    platform = with_curves(new_platform, synthetic, lambda day: day not in (late, copied))
    header, lines = lines_of(synthetic, "di1_settlements")
    of_late = [line.rpartition(",")[0] + "," for line in lines if line.startswith(str(late))]
    assert not load(platform, header, *(str(copied) + line[10:] for line in of_late)).quarantined
    hold(platform, first, "DI1F27,100")
    load(platform, "date,portfolio,pnl", *(f"{day},desk,-9e6" for day in (late, copied, last)))
    run(platform, first, last, ["fhs"])

    assert [held.date for held in load(platform, header, *of_late).quarantined] == [copied]
    assert rows(platform, "SELECT FROM risk.result WHERE date = %s", copied) == []
    assert rows(platform, "SELECT FROM risk.var_versions WHERE date = %s", copied)
    run(platform, first, last, ["fhs"])
    register = rows(platform, "SELECT var_date, date FROM risk.var_exception ORDER BY 1")
    assert register == [(first, late), (late, last)]
    load(platform, header, *(line for line in lines if line.startswith(str(copied))))
    assert copied in overdue(platform)


@pytest.mark.parametrize(("days_with_pnl", "expected"), [(1, None), (2, 14)])
def test_actual_pnl_across_a_bridged_day_needs_both_days(
    new_platform, synthetic, days_with_pnl, expected
):
    *_, start, missing, end = synthetic.days
    platform = with_curves(new_platform, synthetic, lambda day: day != missing)
    hold(platform, start, "DI1F27,100")
    earned = [f"{day},desk,7" for day in (end, missing)[:days_with_pnl]]
    load(platform, "date,portfolio,pnl", *earned)
    run(platform, end, end, ["hs250"])
    assert rows(platform, "SELECT date, actual FROM risk.pnl") == [(start, expected)]
