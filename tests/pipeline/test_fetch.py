"""`fetch` against a loopback mock. Every test takes its addresses from that mock's settings."""

import threading
from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest

from riskcore.market.calendar import calendars
from riskcore.pipeline.ingest import fetch as downloads
from riskcore.pipeline.ingest.fetch import fetch
from riskcore.pipeline.ingest.fetch_plan import FetchStatus
from tests.feeds import files, indexed_files
from tests.feeds.files import EMPTY_ZIP, ERROR_PAGE, self_extracting, zipped
from tests.feeds.mock_publishers import publishers
from tests.real import shared
from tests.support import riskcore, rows

THURSDAY, FRIDAY = date(2025, 3, 13), date(2025, 3, 14)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """For `fetch` called in this process. A test may move `today`."""

    class Clock(datetime):
        today = FRIDAY

        @classmethod
        def now(cls, tz):
            return cls(*cls.today.timetuple()[:3], 20, tzinfo=tz)

    monkeypatch.setattr(downloads, "datetime", Clock)
    return Clock


@pytest.fixture
def di1(mock, new_platform):
    """A platform that fetches settlements only."""
    return new_platform(mock.settings(sources=["settlements"]))


def serve_report(mock, day, content_of=None, prefix="SPRD"):
    inner = zipped({"report.xml": files.price_report(content_of or day, 14 + day.day / 100)})
    mock.files[f"{prefix}{day:%y%m%d}.zip"] = zipped({"inner.zip": inner})


def statuses(report):
    return [outcome.status for outcome in report.outcomes]


def curve_days(platform):
    return [
        row.date for row in rows(platform, "SELECT DISTINCT date FROM risk.settlement ORDER BY 1")
    ]


def test_the_command_loads_every_source_and_then_resumes(mock, new_platform):
    platform = new_platform(mock.settings())
    mock.files["TS250314.ex_"] = self_extracting("TaxaSwap.txt", indexed_files.taxa_swap(FRIDAY))
    serve_report(mock, FRIDAY)
    mock.cdi[FRIDAY] = mock.selic[FRIDAY] = "0.052531"
    mock.ipca["202502"] = "7205.03"
    premiums = files.premio(FRIDAY, [("C", date(2026, 1, 2), 470_000, 900)])
    mock.files |= {
        "ID250314.ex_": self_extracting("Indic.txt", files.indic(FRIDAY, 420_000)),
        "RE250314.ex_": self_extracting("Premio.txt", premiums),
        "ms250314.txt": files.anbima(FRIDAY),
    }
    for code, value in {"DEXBZUS": 5.7, "DTB3": 4.2, "DCOILBRENTEU": 71, "SP500": 5638}.items():
        mock.files[code] = f"observation_date,{code}\n{FRIDAY},{value}\n".encode()
    for year in (2005, 2015):
        mock.selic[date(year, 3, 14)] = "0.052531"
    finished = riskcore("fetch", "--from", FRIDAY, "--to", FRIDAY, platform=platform)
    assert finished.stdout.count("loaded") == 10
    assert "Downloading" in finished.stderr
    assert dict(rows(platform, "SELECT name, value FROM risk.series")) == {
        "cdi": 0.1415,
        "selic": 0.1415,
        "ibovespa": 128_957,
        "IDI2009": 420_000,
        "brl_usd": 5.7,
        "us_rate": 0.042,
        "oil": 71,
        "sp500": 5638,
    }
    for view, count in {"settlement": 6, "option_quote": 1, "bond_mark": 7, "ipca": 1}.items():
        assert len(rows(platform, f"SELECT * FROM risk.{view}")) == count

    mock.requests.clear()
    fetch(platform, FRIDAY, FRIDAY)
    assert not [name for name in mock.asked() if "250314" in name]


def test_a_holiday_is_not_asked_for_and_an_unpublished_day_is_asked_again(mock, di1, clock):
    carnival, wednesday = date(2025, 3, 4), date(2025, 3, 5)
    clock.today = wednesday
    report = fetch(di1, carnival, wednesday)
    assert statuses(report) == [FetchStatus.HOLIDAY, FetchStatus.NOT_PUBLISHED]
    assert not report.failures
    assert mock.asked() == ["SPRD250305.zip", "PR250305.zip", "TS250305.ex_"]
    serve_report(mock, wednesday, prefix="PR")
    assert statuses(fetch(di1, carnival, wednesday)) == [FetchStatus.HOLIDAY, FetchStatus.LOADED]
    assert statuses(fetch(di1, wednesday, wednesday)) == [FetchStatus.PRESENT]


def test_a_day_to_come_is_not_asked_for(mock, di1):
    day = date(2090, 3, 14)
    assert statuses(fetch(di1, day, day)) == [FetchStatus.NOT_PUBLISHED]
    assert not mock.requests


def test_taxa_swap_serves_until_there_are_settlements(mock, di1):
    mock.files["TS250314.ex_"] = self_extracting("TaxaSwap.txt", files.taxa_swap(FRIDAY))
    assert fetch(di1, FRIDAY, FRIDAY).outcomes[0].detail == "TS250314.ex_"
    serve_report(mock, FRIDAY)
    assert fetch(di1, FRIDAY, FRIDAY).outcomes[0].detail == "SPRD250314.zip"


def test_yesterdays_file_under_todays_name_leaves_today_missing(mock, di1):
    serve_report(mock, FRIDAY, content_of=THURSDAY)
    (outcome,) = fetch(di1, FRIDAY, FRIDAY).failures
    assert outcome[2:] == (FetchStatus.WRONG_DATE, "SPRD250314.zip holds 2025-03-13")
    assert curve_days(di1) == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ((200, ERROR_PAGE), "a web page"),
        ((200, b""), "an empty reply"),
        ((200, b"PK\x03\x04 and no more"), "not a whole zip"),
        ((502, b""), "HTTP 502"),
        ((429, b""), "HTTP 429"),
        ("cut", "complete message body"),
    ],
)
def test_a_fault_is_retried_and_a_lasting_one_is_an_outage(mock, di1, fault, words):
    for day, times in ((THURSDAY, 2), (FRIDAY, 3)):
        serve_report(mock, day)
        mock.faults[f"SPRD{day:%y%m%d}.zip"] = [fault] * times
    report = fetch(di1, THURSDAY, FRIDAY)
    assert statuses(report) == [FetchStatus.LOADED, FetchStatus.OUTAGE]
    assert words in report.failures[0].detail
    assert curve_days(di1) == [THURSDAY]


def test_a_silent_server_times_out(mock, new_platform):
    platform = new_platform(mock.settings(sources=["bonds"], timeout_seconds=0.2, attempts=1))
    mock.faults["ms250314.txt"] = ["silent"]
    assert "timed out" in fetch(platform, FRIDAY, FRIDAY).failures[0].detail


def test_waits_double(mock, new_platform):
    from riskcore.feeds import addresses
    from riskcore.feeds.download import Downloader, Outage

    settings = new_platform(mock.settings(backoff_seconds=2, attempts=4)).settings.fetch
    mock.faults["ms250314.txt"] = [(503, b"")] * 4
    downloader, waits = Downloader(settings), []
    downloader._closed.wait = waits.append
    with pytest.raises(Outage, match=r"HTTP 503 \(tried 4 times\)"):
        downloader.get(*addresses.anbima(settings, FRIDAY)[1:3])
    downloader.close()
    assert waits == [0, 2, 4, 8]


def test_a_host_that_is_down_is_left_alone_and_the_command_fails(mock, di1):
    days = calendars().trading(FRIDAY).days(date(2025, 1, 2), FRIDAY)
    for day in days:
        mock.faults[f"SPRD{day:%y%m%d}.zip"] = [(503, b"")] * 3
    finished = riskcore("fetch", "--from", days[0], "--to", FRIDAY, platform=di1, check=False)
    assert finished.returncode == 1
    assert f"{len(days)} download(s) failed" in finished.stderr
    assert len(mock.requests) <= 12


def test_two_requests_at_once_and_an_interruption_keeps_what_was_loaded(mock, di1):
    days = calendars().trading(FRIDAY).days(date(2025, 1, 27), FRIDAY)
    for day in days:
        serve_report(mock, day)
    mock.delay = 0.02

    def interrupt(name, done, total):
        if done > downloads._FILES_A_TRANSACTION:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch(di1, days[0], FRIDAY, interrupt)
    assert mock.most_at_once == 2
    kept = curve_days(di1)
    assert kept == days[: downloads._FILES_A_TRANSACTION]
    assert statuses(fetch(di1, days[0], FRIDAY)).count(FetchStatus.PRESENT) == len(kept)
    assert curve_days(di1) == days


def test_again_picks_up_a_correction(mock, di1):
    serve_report(mock, FRIDAY)
    fetch(di1, FRIDAY, FRIDAY)
    mock.files["SPRD250314.zip"] = zipped({"report.xml": files.price_report(FRIDAY, 14.5)})
    fetch(di1, FRIDAY, FRIDAY, again=True)
    assert rows(di1, "SELECT min(rate) FROM risk.settlement") == [(0.145,)]


def test_twenty_one_years_of_sgs_take_three_requests_with_no_gap_or_repeat(
    mock, new_platform, clock
):
    clock.today = date(2026, 1, 5)
    platform = new_platform(mock.settings(sources=["cdi"]))
    days = calendars().business(FRIDAY).days(date(2005, 1, 1), date(2025, 12, 31))
    mock.cdi = dict.fromkeys(days, "0.052531")
    fetch(platform, date(2005, 1, 1), date(2025, 12, 31))
    spans = sorted(
        [date(*map(int, query[end].split("/")[::-1])) for end in ("dataInicial", "dataFinal")]
        for _, query in mock.requests
    )
    assert len(spans) == 3
    assert all(a[1] + timedelta(1) == b[0] for a, b in pairwise(spans))
    assert [row.date for row in rows(platform, "SELECT date FROM risk.series ORDER BY 1")] == days


@pytest.mark.parametrize(
    ("faults", "status", "requests"),
    [
        ([], FetchStatus.NOT_PUBLISHED, 1),
        ([(502, b""), (200, ERROR_PAGE), (200, b'[{"data":')], FetchStatus.OUTAGE, 3),
        ([(406, b'{"error": ""}')], FetchStatus.OUTAGE, 1),
        ([(200, b'[{"data": "14/03/2025", "valor": "14.15"}]')], FetchStatus.REFUSED, 1),
    ],
)
def test_the_error_replies_of_sgs(mock, new_platform, faults, status, requests):
    platform = new_platform(mock.settings(sources=["cdi"]))
    mock.faults["sgs"] = faults
    assert statuses(fetch(platform, FRIDAY, FRIDAY)) == [status]
    assert len(mock.requests) == requests
    assert not rows(platform, "SELECT FROM risk.source_file")


def test_anbima_is_asked_for_its_last_days_only(mock, new_platform):
    platform = new_platform(mock.settings(sources=["bonds"], anbima_days=1))
    assert statuses(fetch(platform, THURSDAY, FRIDAY)) == [
        FetchStatus.NOT_OFFERED,
        FetchStatus.NOT_PUBLISHED,
    ]


def test_days_long_past_are_missing_and_fail_the_command_but_an_odd_gap_does_not(mock, di1, clock):
    days = calendars().trading(FRIDAY).days(date(2024, 12, 2), FRIDAY)
    finished = riskcore("fetch", "--from", days[0], "--to", FRIDAY, platform=di1, check=False)
    assert finished.returncode == 1
    assert f"needs about {len(days)} files" in finished.stderr
    assert "missing" in finished.stdout
    assert "not yet" not in finished.stdout + finished.stderr
    for day in days[1:]:
        serve_report(mock, day)
    report = fetch(di1, days[0], FRIDAY)
    assert (report.outcomes[0].status, report.failures) == (FetchStatus.GAP, [])


def test_fred_is_asked_only_for_what_is_missing(mock, new_platform):
    settings = mock.settings(sources=["factors"]) + 'fred_series = { oil = "BRENT" }\n'
    platform = new_platform(settings)
    mock.files["BRENT"] = f"observation_date,BRENT\n2020-01-02,67\n{THURSDAY},71\n".encode()
    for day in (THURSDAY, THURSDAY, FRIDAY):
        fetch(platform, day, day)
    assert [query.get("cosd") for _, query in mock.requests] == [None, str(THURSDAY)]


def test_a_slow_publisher_holds_up_no_other(mock, new_platform, monkeypatch):
    days = calendars().trading(FRIDAY).days(date(2025, 1, 27), FRIDAY)
    for day in days:
        serve_report(mock, day)
    answer, stored = threading.Event(), []

    def store(platform, sources, store=downloads.store):
        report = store(platform, sources)
        stored.extend(sources)
        if len(stored) == len(days):
            answer.set()
        return report

    monkeypatch.setattr(downloads, "store", store)
    with publishers(monkeypatch) as slow:
        slow.reply = lambda *request: (404 if answer.wait(30) else 400, b"[]")
        url = f"http://127.0.0.1:{slow.server_port}/anbima"
        platform = new_platform(mock.settings(sources=["bonds", "settlements"], anbima_url=url))
        assert not fetch(platform, days[0], FRIDAY).failures
    assert curve_days(platform) == days


def test_the_real_samples_as_served(mock, new_platform, clock):
    clock.today = date(2026, 2, 6)

    def sample(name):
        return shared(f"market/publishers/{name}").read_bytes()

    platform = new_platform(
        mock.settings(sources=["settlements", "indicators", "options", "bonds"])
    )
    for prefix, name in {"TS": "TaxaSwap", "ID": "Indic", "RE": "Premio"}.items():
        content = sample(f"b3/{name}_20141212.txt")
        mock.files[f"{prefix}141212.ex_"] = self_extracting(f"{name}.txt", content)
    mock.files |= {
        "SPRD231222.zip": sample("b3/SPRD231222.zip"),
        "ms260206.txt": sample("anbima/ms260206.txt"),
        "RE231222.ex_": EMPTY_ZIP,
    }
    days = date(2014, 12, 12), date(2023, 12, 22), date(2026, 2, 6)
    reports = [fetch(platform, day, day) for day in days]
    assert [statuses(report).count(FetchStatus.LOADED) for report in reports] == [3, 1, 1]
    assert "the index was 173,700.94" in reports[0].quarantined[0].reason
