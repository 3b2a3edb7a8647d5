"""`riskcore report` and `riskcore explain`, and hostile names in files and CSV."""

import csv
import io
import re
from pathlib import Path

import pytest

from riskcore.pipeline.commands.report import write_regulatory
from tests.support import riskcore, rows


def test_explain_then_write_the_quarter(world, new_platform, tmp_path):
    platform, day = new_platform(copy_of=world.platform), world.days[-2]
    riskcore("explain", "=1+1", "Preço errado.", "--date", day, "--author", "Zé", platform=platform)
    quarter = f"{day.year}Q{(day.month + 2) // 3}"
    options = (
        "--quarter",
        quarter,
        "--language",
        "pt",
        "--book",
        "=1+1",
        "--out",
        tmp_path / "new",
    )
    page, workbook = map(Path, riskcore("report", *options, platform=platform).stdout.splitlines())
    assert set((tmp_path / "new").iterdir()) == {page, workbook}
    assert workbook.name.startswith("regulatory-2025-01-01-to-2025-03-31")
    assert "Preço errado." in page.read_text("utf-8")


def test_the_daily_report_is_of_the_last_date_by_default(world):
    assert world.daily == world.platform.reports / f"daily-{world.days[-1]}.html"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--quarter", "2020Q5"], "2020Q5 is not a quarter"),
        (["--from", "2020-01-02"], "--from with --to"),
        (["--date", "2020-01-02", "--quarter", "2020Q1"], "Give one of"),
    ],
)
def test_unclear_periods_are_refused(options, message):
    finished = riskcore("report", *options, check=False)
    assert finished.returncode == 1
    assert message in finished.stderr


def test_a_books_name_cannot_leave_the_folder_or_take_anothers_file(world, tmp_path):
    day, out = world.days[0], tmp_path / "out"
    for name in world.hostile:
        write_regulatory(world.platform, day, day, out, book=name)
    assert list(tmp_path.iterdir()) == [out]
    names = [path.name for path in out.iterdir()]
    assert len(names) == 8
    assert all(re.fullmatch(r"[a-z0-9_-]+\.(html|xlsx)", name) for name in names)


def test_hostile_names_stay_text_in_sql_and_csv(world):
    query = "SELECT DISTINCT portfolio FROM risk.traffic_light"
    assert set(world.hostile) <= {name for (name,) in rows(world.platform, query)}
    output = riskcore("sql", "--csv", query, platform=world.platform).stdout
    names = {name for (name,) in csv.reader(io.StringIO(output))}
    assert {"<script>alert(1)</script>", "'=1+1", "../x", "d'Água"} <= names
