"""Reports on partial data show what there is, and say what there is not."""

import html
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import calendars
from riskcore.pipeline.commands.report import explain_exception, write_daily, write_regulatory
from riskcore.pipeline.engine.run import run

FEW_CHARTS = "[report]\ncharted_books = 1\n"
DAYS = calendars().trading(date(2021, 6, 30)).days(date(2021, 6, 1), date(2021, 6, 16))


def words(path):
    return html.unescape(path.read_text("utf-8"))


def load_curves(load_rows, platform, days):
    """Synthetic zero curves that drift up."""
    lines = [
        (day, tenor, 4 + tenor / 500 + DAYS.index(day) / 50)
        for day in days
        for tenor in (21, 252, 1260)
    ]
    load_rows(platform, "date,business_days,rate_pct", lines)


def test_another_model_stands_in_for_the_official_one(new_platform, unrun):
    platform, days = new_platform(FEW_CHARTS, copy_of=unrun.platform), unrun.days[-3:]
    run(platform, days[0], days[-1], ["hs250"], workers=1)
    explain_exception(platform, "=1+1", days[-1], "A late trade.", "Ana")
    daily, regulatory = write_daily(platform), write_regulatory(platform, days[1], days[-1])[0]
    for text in map(words, (daily, regulatory)):
        assert "These figures are from hs250 and do not set capital" in text
        assert "It is stored for the official model only." in text
    assert "A late trade." in words(regulatory)
    assert words(daily).count('class="book"') == 2  # The firm's page, and one book's.
    assert f"{unrun.books - 1} more books and groups have a row in the table" in words(daily)
    assert "There is no fit. It was not run for this date." in words(daily)


def test_the_first_day_has_no_chart_and_no_comparison(world, tmp_path):
    text = words(write_daily(world.platform, world.days[0], tmp_path))
    assert "No earlier date has been run." in text
    assert text.count("No chart yet") == world.books + 1


def test_with_no_positions_there_is_still_the_curve(platform, load_rows):
    load_curves(load_rows, platform, DAYS[:2])
    run(platform, DAYS[0], DAYS[1], workers=1)
    daily = words(write_daily(platform))
    assert "No positions are loaded for this date" in daily
    assert "1 year at 4.52% (+2 bp)" in daily
    assert "There is no volatility. Reason: no IDI option quotes" in daily
    assert "There is no transition matrix. Reason: no transition matrix" in daily
    assert "No positions are loaded" in words(write_regulatory(platform, DAYS[0], DAYS[1])[0])


def test_missing_and_stale_data_and_a_history_too_short_for_var(platform, load_rows):
    load_curves(load_rows, platform, DAYS[:2] + DAYS[3:])
    load_rows(platform, "date,cdi_annual_pct", [(day, 3.4) for day in DAYS[:-2]])
    load_rows(platform, "date,portfolio,instrument,quantity", [(DAYS[0], "a", "ZERO 252", 1e6)])
    run(platform, DAYS[0], DAYS[4], ["fhs"], workers=1)
    run(platform, DAYS[6], DAYS[-1], ["fhs"], workers=1)
    text = words(write_daily(platform))
    assert f"There are no DI prices for {DAYS[2]}." in text
    assert f"Nothing was run for {DAYS[5]}." in text
    assert f"Stale, with the last date: CDI ({DAYS[-3]})." in text
    assert "There is no VaR. Reason: the history is too short" in text
    assert "Books with no capital figure: 1." in text
    assert "o histórico é curto demais" in words(write_daily(platform, language="pt"))
    assert "There is no day to test yet." in words(write_regulatory(platform, DAYS[0], DAYS[-1])[0])


def test_a_failed_var_is_on_the_first_screen_and_in_the_register(new_platform, unrun, load_rows):
    platform, days = new_platform(FEW_CHARTS, copy_of=unrun.platform), unrun.days[:3]
    unpriced = [(days[1], "../x", "IDIF45C999900", 1)]  # no quote can mark so long an option
    load_rows(platform, "date,portfolio,instrument,quantity", unpriced)
    run(platform, days[0], days[-1], ["fhs"], workers=1)
    overview = words(write_daily(platform)).partition('id="books"')[0]
    assert "new exception, because the VaR had failed" in overview
    assert "VaR (fhs), failed: ../x:" in overview
    assert "Cause: the VaR failed." in words(write_regulatory(platform, days[1], days[-1])[0])


def test_dates_and_books_with_no_results_are_refused(world, platform):
    with pytest.raises(RiskcoreError, match="There are no results"):
        write_daily(platform)
    with pytest.raises(RiskcoreError, match=f"the nearest date run is {world.days[0]}"):
        write_daily(world.platform, date(2020, 3, 31))
    with pytest.raises(RiskcoreError, match="No book named 'nobody'"):
        write_daily(world.platform, book="nobody")
    with pytest.raises(RiskcoreError, match="after its end"):
        write_regulatory(world.platform, world.days[-1], world.days[0])
