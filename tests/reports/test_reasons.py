"""A reason is stored as a code with its values, and reports translate from those."""

import ast
import pickle
from datetime import date
from pathlib import Path
from string import Formatter

import riskcore
from db.queries.reasons import coded_reason
from reports.language import language
from riskcore.pipeline.engine.reasons import store_reasons
from riskcore.pipeline.engine.run import run
from riskcore.reason import Reason, about, all_of
from tests.support import rows

SOURCES = [ast.parse(p.read_text("utf-8")) for p in Path(riskcore.__file__).parent.rglob("*.py")]
CALLS = [node for tree in SOURCES for node in ast.walk(tree) if isinstance(node, ast.Call)]


def fields(template):
    return {(field, style) for _, field, style, _ in Formatter().parse(template) if field}


def called(node):
    return getattr(node.func, "id", None)


def test_every_code_has_one_wording_and_its_portuguese():
    english = [(c.args[0].value, c.args[1].value) for c in CALLS if called(c) == "Reason"]
    portuguese = language("pt").reasons
    assert len(dict(english)) == len(english)
    assert set(dict(english)) == set(portuguese)
    for code, wording in english:
        assert fields(wording) == fields(portuguese[code]), code


def test_no_stored_reason_is_plain_text():
    stored = ("NotComputable", "Skipped", "TooLittleHistory", "TooFewDays", "TooFewScenarios")
    plain = [
        ast.unparse(call)
        for call in CALLS
        if called(call) in (*stored, "undefined")
        and isinstance(call.args[0], ast.Constant | ast.JoinedStr)
    ]
    assert plain == []


def test_a_reworded_reason_keeps_its_portuguese(platform):
    stale = Reason("series_stale", "{series} is old: {day}", series="oil", day=date(2020, 3, 2))
    moved = Reason("correlations_repaired", "moved by {change:.3f}", change=0.12345)
    reason = pickle.loads(pickle.dumps(about("a: b; c", all_of([stale, moved, "plain"]))))
    assert reason == "a: b; c: oil is old: 2020-03-02; moved by 0.123; plain"
    with platform.engine.begin() as connection:
        store_reasons(connection, [reason, 1.5, "text", reason])
        store_reasons(connection, [reason])
        portuguese = language("pt").knowing({}, lambda text: coded_reason(connection, text))
        assert portuguese.reason(str(reason)) == (
            "a: b; c: oil está defasado (último valor em 02/03/2020); as correlações eram "
            "incompatíveis e mudaram em até 0,123; plain"
        )


def test_every_reason_of_a_run_is_stored_with_its_code(new_platform, loaded, synthetic):
    platform = new_platform(copy_of=loaded)
    run(platform, synthetic.days[39], synthetic.days[40], workers=1)
    found = rows(
        platform,
        "SELECT detail, code FROM (SELECT detail FROM risk.result UNION "
        "SELECT detail FROM risk.var UNION SELECT detail FROM risk.traffic_light UNION "
        "SELECT vqr_detail FROM risk.backtest) stored LEFT JOIN risk.reason USING (detail) "
        "WHERE detail IS NOT NULL",
    )
    assert len(found) > 8
    assert [row.detail for row in found if row.code is None] == []
