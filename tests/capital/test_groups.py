"""Groups through the whole run, on the synthetic market in PostgreSQL."""

import json
import math
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import pytest

from db.tables.groups import TWINS
from riskcore.capital.groups import Member, Tree
from riskcore.capital.settings import GroupSettings
from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.airflow import alerts
from riskcore.pipeline.commands.report import explain_exception, write_daily, write_regulatory
from riskcore.pipeline.commands.whatif import what_if
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.inbox import load_inbox
from riskcore.pipeline.ingest.load import load_files
from tests.support import riskcore, rows

SETTINGS = """
[capital]
specific_risk = { a = 1000.0, b = 500.0, twin = 1500.0 }
[alerts]
var_limits = [{ portfolio = "desk", limit = 1 }]
"""
HELD = {
    "a": {"DI1F27": 900, "ZERO 756": -2e7},
    "b": {"DI1F27": -300, "LTN 2027-07-01": 40_000},
    "c": {"DI1F27": -600, "DI1F28": 250},
}


def load(platform, folder, text, **options):
    (path := folder / "synthetic_table.csv").write_text(text, "utf-8")
    load_files(platform, [path], ReadOptions(**options))


def snapshot(day, name, books):
    held = {i: sum(HELD[book].get(i, 0) for book in books) for book in books for i in HELD[book]}
    return [f"{day},{name},{instrument},{quantity}" for instrument, quantity in held.items()]


@pytest.fixture(scope="module")
def grouped(new_platform, synthetic, tmp_path_factory):
    """`c` joins `a` and `b` in `desk` half way. The book `twin` always holds what `desk` does.

    The days end with a quarter, and `a` reports five huge losses just before.
    """
    platform, folder = new_platform(SETTINGS), tmp_path_factory.mktemp("groups")
    wanted = ("settlements", "cdi", "bond_marks")
    load_files(platform, [p for p in synthetic.history if p.stem.endswith(wanted)])
    days = [day for day in synthetic.days if day <= date(2025, 3, 31)][-13:]
    change = days[6]
    positions = [line for book in HELD for line in snapshot(days[0], book, book)]
    positions += snapshot(days[0], "twin", "ab") + snapshot(change, "twin", "abc")
    load(platform, folder, "\n".join(["date,portfolio,instrument,quantity", *positions, ""]))
    load(
        platform,
        folder,
        f"portfolio,parent,date\na,inner,\ninner,desk,\nb,desk,\nc,desk,{change}\n",
    )
    actual = ["date,portfolio,pnl"]
    for day in days[1:]:
        earned = {"a": -9e6 if day in days[-5:] else 100.0, "b": 20.0, "c": 3.0}
        earned["twin"] = earned["a"] + earned["b"] + earned["c"] * (day > change)
        actual += [f"{day},{book},{pnl}" for book, pnl in earned.items()]
    load(platform, folder, "\n".join([*actual, ""]))
    assert not run(platform, days[0], days[-1], ["fhs", "hs250", "hs125"], workers=1).failures
    return SimpleNamespace(platform=platform, days=days, change=change)


def figures(platform, view, portfolio):
    """The rows by their keys, but for those of the model that groups do not have."""
    query = (
        f"SELECT to_jsonb(v) - 'portfolio' - 'is_group' AS row FROM risk.{view} v "
        "WHERE portfolio = %s AND to_jsonb(v) ->> 'model' IS DISTINCT FROM 'hs125'"
    )
    keys = ("date", "model", "horizon", "level", "family", "business_days", "scenario")
    if view.endswith("pnl_split"):
        keys = ("date",)
    return {tuple(map(row.get, keys)): row for (row,) in rows(platform, query, portfolio)}


# A ranking is among the models, of which a group has fewer; the others need 20 days.
COMPARED = sorted({t.name for t in TWINS} - {"model_ranking", "fitted_quantile", "risk_exposure"})


@pytest.mark.parametrize("view", [*COMPARED, "rwa_sens"])
def test_a_groups_figures_are_those_of_one_book_with_its_positions(grouped, view):
    of_group = figures(grouped.platform, view if view == "rwa_sens" else f"group_{view}", "desk")
    of_book = figures(grouped.platform, view, "twin")
    assert of_book
    assert of_group.keys() == of_book.keys()
    for key, row in of_book.items():
        amounts = {k: pytest.approx(v, 1e-9, 1e-6) for k, v in row.items() if type(v) is float}
        assert of_group[key] == row | amounts, key


def test_the_books_views_hold_no_groups_row(grouped):
    views = rows(
        grouped.platform,
        "SELECT table_name FROM information_schema.columns WHERE table_schema = 'risk' "
        "AND column_name = 'portfolio' AND table_name !~ '^(group_|rwa_sens|membership)'",
    )
    assert len(views) > 30
    for (view,) in views:
        named = {name for (name,) in rows(grouped.platform, f"SELECT portfolio FROM risk.{view}")}
        assert named <= {*HELD, "twin"}, view
    models = rows(grouped.platform, "SELECT DISTINCT model FROM risk.group_var ORDER BY 1")
    assert models == [("fhs",), ("hs250",)]


def test_the_tree_follows_the_dates_and_the_parts_add_up(grouped):
    platform = grouped.platform
    under = "SELECT member FROM risk.group_member WHERE portfolio = %s AND date = %s ORDER BY 1"
    assert rows(platform, under, "firm", grouped.days[5]) == [("c",), ("desk",), ("twin",)]
    assert rows(platform, under, "desk", grouped.change) == [("b",), ("c",), ("inner",)]
    sums = rows(
        platform,
        "SELECT var, es, sum(var_contribution), sum(es_contribution) AS sum_es "
        "FROM risk.group_var JOIN risk.group_contribution USING (date, portfolio, model, horizon, "
        "level) GROUP BY date, portfolio, horizon, var, es",
    )
    assert len(sums) == 13 * 3 * 2
    assert all((row.sum, row.sum_es) == pytest.approx((row.var, row.es)) for row in sums)
    released = rows(
        platform,
        "SELECT g.var, f.var AS old FROM risk.group_var g JOIN risk.firm_var f "
        "USING (date, model, horizon, level) WHERE portfolio = 'firm'",
    )
    assert released
    assert [row.var for row in released] == pytest.approx([row.old for row in released])


def test_rwa_sens_can_be_audited_from_its_stored_steps(grouped):
    def read(view, condition="true"):
        query = f"SELECT * FROM risk.{view} WHERE date = %s AND {condition}"
        return rows(grouped.platform, query, grouped.days[-1])

    [firm] = read("rwa_sens", "portfolio = 'firm'")
    assert sum(row.contribution for row in read("rwa_sens", "NOT is_group")) == pytest.approx(
        firm.capital
    )
    assert firm.rwa == pytest.approx(12.5 * max(firm.low, firm.medium, firm.high))
    assert firm.capital == getattr(firm, firm.scenario)
    assert sum(c.low for c in read("rwa_sens_charge", "portfolio = 'firm'")) == pytest.approx(
        firm.low
    )
    rates = "portfolio = 'firm' AND risk_class = 'interest_rate' AND measure = 'delta'"
    factors, [bucket] = read("rwa_sens_factor", rates), read("rwa_sens_bucket", rates)
    square = sum(
        a.weighted * b.weighted * round(max(math.exp(-0.03 * abs(t - u) / min(t, u)), 0.4), 3)
        for a in factors
        for b in factors
        for t, u in [(a.business_days, b.business_days)]
    )
    assert bucket.k_medium == pytest.approx(math.sqrt(square))
    [(dv01,)] = rows(
        grouped.platform,
        "SELECT sum(amount) FROM risk.sensitivity WHERE family = 'di' AND date = %s",
        grouped.days[-1],
    )
    gross = sum(abs(row.sensitivity) for row in factors)
    assert sum(row.sensitivity for row in factors) == pytest.approx(-1e4 * dv01, abs=1e-4 * gross)


def test_the_quarters_multiplier_takes_the_larger_count(grouped):
    [quarter] = rows(grouped.platform, "SELECT * FROM risk.quarter_multiplier")
    [light] = rows(
        grouped.platform,
        "SELECT * FROM risk.group_traffic_light "
        "WHERE portfolio = 'firm' AND official AND date = %s",
        quarter.date,
    )
    assert (quarter.date, quarter.applies_from) == (date(2025, 3, 31), date(2025, 5, 2))
    assert (quarter.exceptions, quarter.exceptions_hypothetical) == (5, light.exceptions)
    assert (quarter.add_on, quarter.multiplier) == (0.75, 3.75)  # Five in 100 days, as 8 in 250.
    assert light.multiplier < quarter.multiplier
    assert (quarter.status, quarter.detail) == ("flagged", "only 12 of 250 days are tested")


def test_a_group_has_limits_explanations_and_reports(grouped, new_platform):
    platform, day = new_platform(SETTINGS, copy_of=grouped.platform), grouped.days[-1]
    alerts.check_results(platform, day)
    [(message,)] = rows(platform, "SELECT message FROM risk.alert WHERE kind = 'var_limit'")
    assert "VaR of desk is" in message
    explain_exception(platform, "desk", day, "A synthetic loss.", "Ana")
    assert not rows(platform, "SELECT * FROM risk.exception_explanation")
    page = write_regulatory(platform, day, day, book="desk")[0].read_text("utf-8")
    assert "A synthetic loss." in page
    assert ">inner<" in page
    assert "twin" not in page.partition('id="lineage"')[0]


def test_what_if_shows_a_trade_in_a_group_and_in_the_firm(grouped):
    platform, day = grouped.platform, grouped.days[-1]
    stored = dict(rows(platform, "SELECT portfolio, rwa FROM risk.rwa_sens WHERE date = %s", day))
    closing = [f"{name}={-quantity}" for name, quantity in HELD["a"].items()]
    found = what_if(platform, portfolio="inner", trades=closing, day=day)
    inner, firm = found.rwa_sens
    assert (inner.rwa, inner.is_group, {each.var for each in found.figures}) == (0, True, {0})
    assert (inner.rwa_before, firm.rwa_before) == pytest.approx((stored["inner"], stored["firm"]))
    assert firm.rwa != pytest.approx(firm.rwa_before)
    printed = riskcore("what-if", "--portfolio", "firm", "--date", day, "--json", platform=platform)
    [answer] = json.loads(printed.stdout)["rwa_sens"]
    assert (answer["rwa"], answer["rwa_before"]) == (pytest.approx(stored["firm"]), None)


def test_a_group_takes_on_its_members_failures_and_flags(grouped, new_platform, tmp_path):
    platform, (first, last) = new_platform(copy_of=grouped.platform), grouped.days[-2:]
    # No quote marks the option, and the bond that has no mark cancels within the firm.
    lines = [f"{first},c,IDIF45C999900,1", f"{first},a,LTN 2026-04-01,5", f"{first},twin,ZERO 21,1"]
    lines += [f"{first},d,LTN 2026-04-01,-5"]
    load(platform, tmp_path, "\n".join(["date,portfolio,instrument,quantity", *lines, ""]))
    load(platform, tmp_path, "portfolio,parent\nd,inner\ntypo,inner\n")
    run(platform, first, last, ["fhs"], workers=1)
    for view in ("group_var", "group_pnl", "rwa_sens"):
        query = f"SELECT portfolio, status, detail FROM risk.{view} v WHERE date = %s"
        found = rows(
            platform, query + " AND to_jsonb(v) ->> 'model' IS DISTINCT FROM 'hs250'", first
        )
        ended = {row.portfolio: (row.status, (row.detail or "").split(":")[0]) for row in found}
        assert ended["inner"] == ("flagged", "a and 1 more"), view
        assert ended["desk"] == ended["firm"] == ("failed", "c"), view
    [(status,)] = rows(
        platform,
        "SELECT DISTINCT status FROM risk.group_stressed_var "
        "WHERE portfolio = 'inner' AND date = %s",
        last,
    )
    assert status == "flagged"
    [actual] = rows(
        platform,
        "SELECT DISTINCT actual FROM risk.group_pnl WHERE date = %s AND horizon = 1",
        first,
    )
    assert actual == (None,)  # `d` has none, and is in every group.
    page = write_daily(platform).read_text("utf-8").partition('id="books"')[0]
    assert "&#39;typo&#39; is listed under inner, but has no positions" in page


def test_a_group_misses_neither_an_unvalued_holding_nor_a_saturdays_pnl(
    grouped, new_platform, tmp_path
):
    platform, (friday, last) = new_platform(copy_of=grouped.platform), grouped.days[-2:]
    lines = [*(f"{line}," for line in snapshot(last, "b", "b")), f"{last},b,ZZZZ3,100,5000"]
    header = "date,portfolio,instrument,quantity,market_value"
    load(platform, tmp_path, "\n".join([header, *lines, ""]), unvalued=True)
    load(platform, tmp_path, "date,portfolio,pnl\n2025-03-29,b,-700\n")
    assert not run(platform, last, last, ["fhs"], workers=1).failures
    query = "SELECT actual FROM risk.group_pnl WHERE (portfolio, horizon, date) = ('desk', 1, %s)"
    assert rows(platform, query, friday) == [(-9e6 + 20 + 3 - 700,)]
    query = "SELECT rwa, detail FROM risk.rwa_sens WHERE portfolio = 'firm' AND date = %s"
    [firm], [before] = (rows(each, query, last) for each in (platform, grouped.platform))
    assert firm.rwa == pytest.approx(before.rwa)
    [quarter] = rows(platform, "SELECT detail FROM risk.quarter_multiplier")
    asked = what_if(platform, portfolio="desk", day=last)
    assert all("of b is left out" in said for said in (firm.detail, *quarter, asked.warnings[0]))


def test_the_firm_can_be_switched_off(grouped, new_platform):
    platform, day = new_platform(copy_of=grouped.platform), grouped.days[-1]
    off = platform.settings.model_copy(update={"groups": GroupSettings(firm=False)})
    run(replace(platform, settings=off), day, day, ["fhs", "hs250"], workers=1)
    for view in ("group_var", "group_traffic_light", "group_member"):
        named = rows(platform, f"SELECT DISTINCT portfolio FROM risk.{view} WHERE date = %s", day)
        assert set(named) == {("desk",), ("inner",)}, view
    assert not rows(platform, "SELECT * FROM risk.quarter_multiplier")
    assert rows(platform, "SELECT count(contribution) FROM risk.rwa_sens WHERE date = %s", day) == [
        (0,)
    ]
    assert "Firm" not in write_daily(platform).read_text("utf-8")


def test_a_book_that_shares_a_groups_name_is_in_that_group():
    tree = Tree.of(["firm", "rates", "swaps"], {"swaps": "rates", "rates": "trading"})
    assert tree.books == {
        "firm": ["firm", "rates", "swaps"],
        "rates": ["rates", "swaps"],
        "trading": ["rates", "swaps"],
    }
    assert tree.members["trading"] == [Member("rates", True)]
    assert tree.members["firm"] == [Member("firm", False), Member("trading", True)]


def test_a_portuguese_table_with_a_blank_parent_loads(platform, tmp_path):
    load(platform, tmp_path, "Carteira;Grupo;Data\nAções;Mesa 1;02/01/2025\nAções;;03/02/2025\n")
    assert rows(platform, "SELECT * FROM risk.membership ORDER BY date") == [
        ("Ações", date(2025, 1, 2), "Mesa 1"),
        ("Ações", date(2025, 2, 3), "firm"),
    ]


def test_another_table_with_a_column_of_groups_is_read_as_before(platform, tmp_path):
    load(platform, tmp_path, "date,portfolio,group,pnl\n2025-01-02,a,rates,10\n")
    load(platform, tmp_path, "date,portfolio,group,instrument,quantity\n2025-01-02,a,x,DI1F27,1\n")
    with pytest.raises(RiskcoreError, match="since holds dates that would be ignored"):
        load(platform, tmp_path, "portfolio,parent,since\na,rates,2025-01-02\n")
    assert not rows(platform, "SELECT * FROM risk.membership")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("x,x,", "line 2: x cannot be its own parent"),
        ("firm,x,", "line 2: firm is the whole firm"),
        ("x,y,\nx,z,", "line 2 and line 3: .* is given twice"),
        ("x,Desk,\ny,desk,", "line 3: desk is also spelt Desk"),
        ("x,y,\ntop,low,2025-01-02", r"line 3: a group is inside itself \(top → low → top\)"),
    ],
)
def test_a_table_that_makes_no_tree_is_refused(platform, tmp_path, lines, message):
    load(platform, tmp_path, "portfolio,parent\nlow,top\n")
    with pytest.raises(RiskcoreError, match=message):
        load(platform, tmp_path, f"portfolio,parent,date\n{lines}\n")
    assert len(rows(platform, "SELECT * FROM risk.membership")) == 1


def test_a_circle_in_the_inbox_stops_no_other_file(new_platform):
    platform = new_platform("[inbox]\nsettle_seconds = 0")
    for name, line in (("1.csv", "low,top"), ("2.csv", "top,low"), ("3.csv", "x,top")):
        (platform.inbox / name).write_text(f"portfolio,parent\n{line}\n")
    assert len(load_inbox(platform).rejected) == 1
    assert len(rows(platform, "SELECT * FROM risk.membership")) == 2
