"""`riskcore demo` as a new user runs it."""

import re
from pathlib import Path

from tests.support import riskcore


def test_the_demo_runs_end_to_end_and_writes_its_report(tmp_path):
    try:
        printed = riskcore("demo").stdout
        home = {"RISKCORE_HOME": str(tmp_path / "home" / "demo")}
        troubles = "SELECT count(*) AS n FROM risk.result WHERE status = 'failed'"
        assert riskcore("sql", "--csv", troubles, env=home).stdout.split() == ["n", "0"]
    finally:
        riskcore("db", "stop")
    assert "Every figure below is synthetic." in printed
    assert re.search(r"synthetic_di_desk +fhs +250 ", printed)
    page = Path(re.search(r"Report: (.+)", printed)[1]).read_text("utf-8")
    assert "Synthetic data" in page
    assert "synthetic_options" in page
