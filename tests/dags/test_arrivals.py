"""What a day waits for, late and corrected files, downloads and alerts, with no Airflow."""

from dataclasses import replace
from datetime import date

import pytest

from db.queries.alerts import Alert
from riskcore.pipeline.airflow import alerts, arrivals
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.alert_settings import AlertSettings
from tests.dags.support import CHEAP, drop, split_market
from tests.feeds import files
from tests.feeds.mock_publishers import publishers
from tests.support import results, rows

MONDAY, TUESDAY, WEDNESDAY = DAYS = [date(2025, 6, day) for day in (16, 17, 18)]


@pytest.fixture(scope="module")
def market(new_platform, tmp_path_factory):
    """A platform with the history before the three days, and each day's files."""
    history, daily = split_market(tmp_path_factory.mktemp("market"), DAYS, days=140, end=WEDNESDAY)
    load_files(loaded := new_platform(CHEAP), history)
    return loaded, daily


@pytest.fixture
def platform(new_platform, market):
    return new_platform(CHEAP + "[airflow]\nrevisit_days = 10", copy_of=market[0])


def raised(platform):
    return rows(platform, "SELECT kind, date, portfolio, message FROM risk.alert ORDER BY id")


def test_a_day_waits_for_its_curve_and_for_what_the_day_before_had(platform, market):
    monday = market[1][MONDAY]
    others = ["DAP settlements", "bond marks", "IDI options"]
    assert arrivals.lacking(platform, MONDAY) == ["curve", "CDI", *others]
    drop(platform, [monday["di1_settlements"], monday["cdi"]])
    arrivals.take_inbox(platform)
    assert arrivals.lacking(platform, MONDAY) == others
    assert arrivals.lacking(platform, TUESDAY) == ["curve", "CDI"]
    assert raised(platform) == []


def test_a_late_cdi_and_a_missed_day_are_run_again_to_the_rows_of_a_punctual_run(
    platform, market, new_platform
):
    daily = market[1]
    reference = new_platform(CHEAP, copy_of=market[0])
    everything = [path for day in DAYS for path in daily[day].values()]
    load_files(reference, everything)
    run(reference, MONDAY, WEDNESDAY)

    late = [daily[MONDAY]["cdi"], *daily[TUESDAY].values()]
    load_files(platform, [path for path in everything if path not in late])
    run(platform, MONDAY, WEDNESDAY)
    alerts.store(platform, [Alert("run_failed", "a run", "No curve.", TUESDAY)])
    assert arrivals.overdue(platform) == []
    assert results(platform) != results(reference)

    load_files(platform, late)
    assert arrivals.overdue(platform) == DAYS
    arrivals.rerun(platform, DAYS, "token")
    assert arrivals.overdue(platform) == []
    assert results(platform) == results(reference)


def test_a_rerun_keeps_the_models_that_the_date_was_run_with(platform, market):
    monday = market[1][MONDAY]
    load_files(platform, [path for name, path in monday.items() if name != "bond_marks"])
    run(platform, MONDAY, MONDAY, ["riskmetrics"])
    load_files(platform, [monday["bond_marks"]])
    arrivals.rerun(platform, arrivals.overdue(platform), "token")
    query = "SELECT model, count(*) FROM risk.result_versions WHERE step = 'var' GROUP BY 1"
    assert rows(platform, query) == [("riskmetrics", 2)]


def test_stale_results_too_old_to_rerun_raise_one_alert(platform, tmp_path):
    old, recent = date(2025, 5, 20), date(2025, 6, 13)
    for day in (old, recent):
        run(platform, day, day)
    (book := tmp_path / "book.csv").write_text(
        "date,portfolio,instrument,quantity\n2025-05-02,forgotten,ZERO 252,1000\n"
    )
    load_files(platform, [book])
    assert arrivals.overdue(platform) == arrivals.overdue(platform) == [recent]
    assert [(alert.kind, alert.date) for alert in raised(platform)] == [("stale", old)]


def test_a_download_outlasts_an_outage(new_platform, monkeypatch):
    with publishers(monkeypatch) as mock:
        platform = new_platform(mock.settings(sources=["settlements"], attempts=1))
        mock.faults["SPRD250616.zip"] = [(503, b"")]
        report = files.zipped({"report.xml": files.price_report(MONDAY, 14.5)})
        mock.files["SPRD250616.zip"] = files.zipped({"inner.zip": report})
        arrivals.download(platform, MONDAY)
        assert arrivals.lacking(platform, MONDAY) == ["curve"]
        arrivals.download(platform, MONDAY)
        assert arrivals.lacking(platform, MONDAY) == []


def test_a_zone_that_turns_worse_raises_one_alert(new_platform, tmp_path):
    """A flat synthetic curve that wavers, then jumps further on each of eight days."""
    platform = new_platform(CHEAP)
    days = platform.settings.market.calendars().trading(MONDAY).days(date(2024, 11, 1), MONDAY)
    rates = [10 + 0.01 * (n % 2) / (1 + n / 100) for n in range(len(days) - 8)]
    rates += [10 + 0.05 * n * n for n in range(1, 9)]
    lines = [f"{d},{n},{r}" for d, r in zip(days, rates, strict=True) for n in (21, 252, 504)]
    cdi = [
        f"{day},10"
        for day in platform.settings.market.calendars().business(MONDAY).days(days[0], MONDAY)
    ]
    texts = {
        "curve.csv": ["date,business_days,rate_pct", *lines],
        "cdi.csv": ["date,cdi_annual_pct", *cdi],
        "book.csv": ["date,portfolio,instrument,quantity", f"{days[0]},long,ZERO 252,1000000"],
    }
    for name, text in texts.items():
        (tmp_path / name).write_text("\n".join(text) + "\n")
    assert not load_files(platform, [tmp_path / name for name in texts]).quarantined
    run(platform, days[-20], MONDAY, workers=1)
    for day in 2 * days[-20:]:
        alerts.check_results(platform, day)
    first_days = "SELECT zone, min(date) FROM risk.traffic_light GROUP BY 1 ORDER BY 2"
    short, yellow, red = rows(platform, first_days)
    assert (short.zone, yellow.zone, red.zone) == ("short", "yellow", "red")
    assert [alert[:3] for alert in raised(platform)] == [
        ("zone", yellow.min, "firm"),
        ("zone", yellow.min, "long"),
        ("zone", red.min, "firm"),
        ("zone", red.min, "long"),
    ]


def test_limits_alert_when_passed_and_when_they_cannot_be_checked(platform):
    day = date(2025, 6, 13)
    run(platform, day, day)
    query = "SELECT var FROM risk.var WHERE portfolio = %s AND horizon = 10 AND level = 0.99"
    ((figure,),) = rows(platform, query, "synthetic_bonds")
    limits = AlertSettings(
        var_limits=[
            {"portfolio": "synthetic_bonds", "horizon": 10, "limit": figure},
            {"portfolio": "synthetic_bonds", "horizon": 10, "limit": figure - 0.01},
            {"portfolio": "synthetic_bnods", "limit": 1},
        ]
    )
    limited = replace(platform, settings=platform.settings.model_copy(update={"alerts": limits}))
    for _ in range(2):
        alerts.check_results(limited, day)
    limited.engine.dispose()
    passed, unchecked = raised(platform)
    assert f"is {figure:,.2f} on {day}, above its limit of {figure - 0.01:,.2f}" in passed.message
    assert "no 1-day 99% hs125 VaR of synthetic_bnods" in unchecked.message


def test_an_alert_is_offered_until_it_is_sent_and_never_after(platform):
    alerts.store(platform, [Alert("input", key, key) for key in ("a", "b", "a")])
    offered = []

    def send(alert):
        offered.append(alert.message)
        return len(offered) > 1

    for _ in range(3):
        alerts.deliver(platform, send)
    assert offered == ["a", "b", "a"]
    assert rows(platform, "SELECT count(sent_at) FROM risk.alert") == [(2,)]
