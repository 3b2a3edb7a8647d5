"""docs/sql.md is true: its queries run as the analyst, and its views and columns exist."""

import re
from pathlib import Path

import pytest

from riskcore.pipeline.commands.database import query
from riskcore.pipeline.engine.run import run
from tests.support import rows

MANUAL = (Path(__file__).parents[2] / "docs" / "sql.md").read_text("utf-8")
QUERIES = dict(re.findall(r"^### (.+?)\n.*?```sql\n(.*?)```", MANUAL, re.DOTALL | re.MULTILINE))


def answer(platform, question):
    with query(platform, QUERIES[question]) as (names, found):
        return [dict(zip(names, row, strict=True)) for row in found]


def test_every_query_on_the_page_is_found():
    assert len(QUERIES) == MANUAL.count("```sql") >= 12


@pytest.mark.parametrize("question", QUERIES)
def test_a_query_has_an_answer(question, corrected, new_platform, unrun):
    platform = corrected.platform
    if question.startswith("What did not run cleanly"):
        platform = new_platform(copy_of=unrun.platform)
        [(first,)] = rows(platform, "SELECT min(date) FROM risk.settlement")
        run(platform, first, first, ["hs250"], workers=1)
    assert answer(platform, question)


def test_the_counted_exceptions_are_the_traffic_lights(world):
    counted = answer(world.platform, "How often is each model's VaR exceeded?")
    lights = rows(
        world.platform,
        "SELECT model, sum(exceptions_hypothetical) FROM risk.traffic_light "
        "WHERE date = %s AND observations > 0 GROUP BY model",
        world.days[-1],
    )
    assert {row["model"]: row["exceptions"] for row in counted} == dict(lights)


def test_the_worked_rate_charge_is_the_stored_one(world):
    question = "How does the firm's rate charge follow from its sensitivities?"
    [(stored,)] = rows(
        world.platform,
        "SELECT medium FROM risk.rwa_sens_charge WHERE is_group AND date = %s "
        "AND risk_class = 'interest_rate' AND measure = 'delta'",
        world.days[-1],
    )
    assert answer(world.platform, question) == [{"k_medium": pytest.approx(stored)}]


def test_the_correction_is_the_only_change(world, corrected):
    [change] = answer(corrected.platform, "What did a correction change?")
    assert (change["date"], change["portfolio"]) == (world.days[-1], "=1+1")
    assert (change["exceptions_before"], change["exceptions"]) == (5, 4)


def test_the_table_lists_every_view_and_the_diagram_has_real_columns(platform):
    columns = rows(
        platform,
        "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = %s",
        "risk",
    )
    views = {view for view, _ in columns if not view.endswith("_versions")}
    table = MANUAL.partition("| Area | Views |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", table)) == views
    drawn = {
        (view, line.split()[1])
        for view, body in re.findall(
            r"^    (\w+) \{\n(.*?)\n    \}", MANUAL, re.DOTALL | re.MULTILINE
        )
        for line in body.splitlines()
    }
    assert drawn
    assert drawn <= set(map(tuple, columns))
