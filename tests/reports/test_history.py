"""Corrections, explanations, and reports rebuilt as they stood."""

import re
from datetime import UTC, datetime

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.report import explain_exception, write_daily, write_regulatory
from tests.support import rows


def test_reports_are_rebuilt_byte_for_byte_after_a_correction(world, corrected):
    stamp = re.search("--as-of ([^<]+)", world.daily.read_text("utf-8"))[1]
    rebuilt = write_daily(corrected.platform, as_of=datetime.fromisoformat(stamp))
    assert rebuilt.name != world.daily.name
    assert rebuilt.read_bytes() == world.daily.read_bytes()
    period = (world.days[1], world.days[-1])
    page, workbook = write_regulatory(corrected.platform, *period, as_of=corrected.before)
    assert page.read_bytes() == world.regulatory.read_bytes()
    assert workbook.read_bytes() == world.workbook.read_bytes()


def test_the_present_report_has_the_correction(world, corrected):
    text = write_daily(corrected.platform, book="=1+1").read_text("utf-8")
    assert "new exception on actual" in world.daily.read_text("utf-8")
    assert "new exception on actual" not in text
    assert "Run again" not in text


def test_results_older_than_a_correction_are_called_out(world, corrected):
    path = write_daily(corrected.platform, as_of=corrected.loaded_at, book="=1+1")
    text = path.read_text("utf-8")
    assert f"Inputs changed after the run of {world.days[-1]}. Run again." in text
    assert "Booked in error." in text


def test_an_earlier_date_shows_nothing_later(world, tmp_path):
    day = world.days[10]
    text = write_daily(world.platform, day, tmp_path, book="=1+1").read_text("utf-8")
    body = text.partition("<footer")[0]
    assert max(re.findall(r"\b\d{4}-\d\d-\d\d\b", body)) == str(day)


def test_a_moment_before_any_run_is_refused(world):
    with pytest.raises(RiskcoreError, match="no results as of 2001-01-01"):
        write_daily(world.platform, as_of=datetime(2001, 1, 1, tzinfo=UTC))


def test_explanations_are_versioned_and_the_same_again_changes_nothing(world, new_platform):
    platform, day = new_platform(copy_of=world.platform), world.days[-2]
    replaced = [explain_exception(platform, "=1+1", day, t, "Ana") for t in ("a", " a ", "b")]
    assert replaced == [False, False, True]
    query = "SELECT * FROM risk.exception_explanation_versions WHERE date = %s ORDER BY valid_from"
    old, new = rows(platform, query, day)
    assert (old.explanation, old.valid_to) == ("a", new.valid_from)
    assert (new.explanation, new.valid_to) == ("b", None)


@pytest.mark.parametrize(
    ("book", "day", "text", "message"),
    [
        ("x'; DROP VIEW risk.var; --", -1, "why", "No book named"),
        ("=1+1", 0, "why", "has no exception on .*; the nearest is on"),
        ("=1+1", -1, "  ", "1 to 4000 characters"),
        ("=1+1", -1, "x" * 4001, "this has 4001"),
        ("=1+1", -1, "caf\udce9", "UTF-8"),
    ],
    ids=["book", "day", "empty", "long", "encoding"],
)
def test_a_wrong_explanation_is_refused(world, book, day, text, message):
    with pytest.raises(RiskcoreError, match=message):
        explain_exception(world.platform, book, world.days[day], text, "Ana")
