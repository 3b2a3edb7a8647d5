"""`riskcore demo`, and the tutorial that goes on from it, as a new user runs them."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import riskcore

DOCS = Path(__file__).parents[2] / "docs"


def follow(page, language, command, folder, home):
    """Run the page's blocks of code in turn, and give what each printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = []
    for block in re.findall(
        rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL
    ):
        env = os.environ | home | {"PATH": path}
        done = subprocess.run(
            [*command, block], cwd=folder, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        printed.append(done.stdout)
    return printed


def one_day_var(what_if):
    after, _, before = re.search(r"my_fund +1 +99% +(\S+) +(\S+) +(\S+)", what_if).groups()
    return float(before.replace(",", "")), float(after.replace(",", ""))


def test_the_demo_and_the_tutorial(tmp_path):
    try:
        printed = riskcore("demo").stdout
        page = Path(re.search(r"Report: (.+)", printed)[1]).read_text("utf-8")
        home = {"RISKCORE_HOME": str(tmp_path / "home" / "demo")}
        (notebook,) = follow("python.md", "python", [sys.executable, "-c"], tmp_path, home)
        steps = follow("tutorial.md", "sh", ["sh", "-ec"], tmp_path, home)
        troubles = "SELECT count(*) AS n FROM risk.result WHERE status = 'failed'"
        assert riskcore("sql", "--csv", troubles, env=home).stdout.split() == ["n", "0"]
    finally:
        riskcore("db", "stop")
    assert "Every figure below is synthetic." in printed
    assert re.search(r"synthetic_di_desk +fhs +250 ", printed)
    assert "Synthetic data" in page
    assert "synthetic_options" in page
    assert "kupiec" in notebook

    _, ran, reported, explained, with_di1, with_dap = steps
    assert len(re.findall(r"2025-06-\d\d +\d+\S* +ok", ran)) == 3
    assert "my_fund" in Path(reported.strip()).read_text("utf-8")
    register = Path(re.search(r"\S+\.html", explained)[0]).read_text("utf-8")
    assert "as the crisis began" in register
    (unhedged, hedged), (_, twice_hedged) = one_day_var(with_di1), one_day_var(with_dap)
    assert unhedged > hedged > twice_hedged
