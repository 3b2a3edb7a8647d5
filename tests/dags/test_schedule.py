import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, date, datetime

import pytest

from riskcore.errors import RiskcoreError
from riskcore.market.holidays import SAO_PAULO
from riskcore.market.settings import MarketSettings
from riskcore.pipeline.airflow import dates
from riskcore.pipeline.airflow.environment import environment
from riskcore.pipeline.airflow.stages import stages
from riskcore.pipeline.engine.registry import MODELS, STEPS, step_named
from riskcore.pipeline.workspace.settings import Settings
from tests.dags import probes

B3 = dates.trading_calendar(MarketSettings())
FITS = {"fit_gaussian", "fit_gaussian_options", "fit_cir", "fit_cir_options"}


@pytest.fixture(scope="module")
def airflow(new_platform):
    """Call a probe in a process that has Airflow."""
    variables = environment(new_platform(), {})
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, probes.configure, (variables,)) as child:
        yield lambda probe, *arguments: child.submit(probe, *arguments).result()


def test_every_dag_imports_and_loads_nothing_heavy(airflow):
    errors, dags, heavy = airflow(probes.parse_all)
    assert errors == {}
    assert heavy == set()
    assert set(dags) == {f"riskcore_{n}" for n in ("daily", "late_files", "replay", "quarterly")}
    assert all(task["guarded"] and task["alerts"] for dag in dags.values() for task in dag.values())
    daily = dags["riskcore_daily"]
    assert daily["wait_for_files"]["mode"] == "reschedule"
    assert daily["var"]["after"] == {"checks", *FITS}
    assert daily["backtests"]["after"] == {"checks", "var"}
    assert daily["report"]["after"] == {"backtests", "credit"}


def test_a_task_that_never_left_the_queue_is_not_said_to_have_died(airflow):
    assert "no worker started it. Check" in airflow(probes.alert_on_silent_failure, "queued", "")
    assert "its process ended" in airflow(probes.alert_on_silent_failure, "killed", "worker-1")


def test_each_step_is_in_one_task_and_after_those_that_it_reads():
    settings = Settings()
    grouped = stages(settings)
    selectable = [name for name in STEPS if step_named(name).models(settings, MODELS)]
    assert sorted(name for names in grouped.values() for name in names) == sorted(selectable)
    assert (grouped["fit"], grouped["credit"]) == (["fit"], ["credit"])
    upstream = {
        "checks": [],
        "fit": ["checks"],
        "credit": ["checks"],
        "var": ["checks", "fit"],
        "backtests": ["checks", "fit", "var"],
    }
    for stage, names in grouped.items():
        done = {name for earlier in upstream[stage] for name in grouped[earlier]}
        for name in names:
            assert set(step_named(name).after) & set(selectable) <= done, name
            done.add(name)


def test_the_schedule_skips_carnival_and_a_holiday_from_the_settings(airflow):
    toml = """
    airflow = { first_day = 2025-02-28, last_day = 2025-03-10 }
    market.holidays = [{ date = 2025-03-06, known_from = 2025-01-02 }]
    """
    days = ["2025-02-28", "2025-03-05", "2025-03-07", "2025-03-10"]
    assert airflow(probes.schedule, "daily", toml, 9) == [(day, f"{day} 21:00") for day in days]


def test_a_morning_run_is_for_the_day_before_and_b3_closes_on_christmas_eve(airflow):
    toml = 'airflow = { first_day = 2024-12-23, run_at = "07:30" }'
    assert airflow(probes.schedule, "daily", toml, 2) == [
        ("2024-12-23", "2024-12-24 07:30"),
        ("2024-12-26", "2024-12-27 07:30"),
    ]


def test_a_new_schedule_starts_with_the_last_run_due(airflow):
    before = f"{datetime.now(SAO_PAULO):%Y-%m-%d %H:%M}"
    (_, first), (_, second) = airflow(probes.schedule, "daily", "", 2)
    assert first <= f"{datetime.now(SAO_PAULO):%Y-%m-%d %H:%M}"
    assert second > before


def test_the_quarterly_run_is_on_each_quarters_first_trading_day(airflow):
    runs = airflow(probes.schedule, "quarterly", "airflow.first_day = 2023-07-04", 3)
    assert [day for day, _ in runs] == ["2023-10-02", "2024-01-02", "2024-04-01"]


@pytest.mark.parametrize("zone", [UTC, SAO_PAULO])
def test_a_backfill_of_10_to_14_march_has_five_dates(airflow, zone):
    first, last = (datetime(2025, 3, day, tzinfo=zone) for day in (10, 14))
    days = airflow(probes.backfill, "airflow.first_day = 2026-01-02", first, last)
    assert days == [f"2025-03-{day}" for day in range(10, 15)]


@pytest.mark.parametrize(
    ("given", "logical", "now", "expected"),
    [
        (None, "2025-03-15T00:30Z", "2025-03-15T00:30Z", "2025-03-14"),  # Friday 21:30
        (None, "2025-03-14T00:30Z", "2025-03-14T00:30Z", "2025-03-13"),
        (None, "2025-03-12T00:00Z", "2025-06-02T12:00Z", "2025-03-12"),  # a bare date
        (None, "2025-03-14T13:00Z", "2025-03-14T13:00Z", "2025-03-13"),  # B3 is still open
        (None, None, "2025-03-15T00:30Z", "2025-03-14"),
        (None, None, "2025-03-05T12:00Z", "2025-02-28"),  # the morning after Carnival
        ("2025-03-10", None, "2025-03-15T00:30Z", "2025-03-10"),
        ("2025-03-10", "2025-03-15T00:30Z", "2025-03-15T00:30Z", "2025-03-10"),
    ],
)
def test_the_business_date_of_a_run(given, logical, now, expected):
    moments = logical and datetime.fromisoformat(logical), datetime.fromisoformat(now)
    assert dates.business_date(B3, given, *moments) == date.fromisoformat(expected)


def test_a_holiday_as_the_date_parameter_is_refused():
    with pytest.raises(RiskcoreError, match="B3 does not trade on 2025-03-04"):
        dates.business_date(B3, "2025-03-04", None, datetime.now(UTC))
