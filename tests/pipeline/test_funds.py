"""A synthetic fund from its custodian's file to the views, the report and the alerts."""

from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow import arrivals
from riskcore.pipeline.commands.report import write_daily
from riskcore.pipeline.commands.whatif import what_if
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.book_values import ReversedSides, review_books
from tests.feeds.files import load, quotes, settlements
from tests.feeds.funds import (
    CNPJ,
    DAY,
    HELD,
    NAME,
    NET_ASSETS,
    bond_401,
    cdb_401,
    cvm_blocks,
    cvm_zip,
    fund_401,
    future_401,
    repo_401,
    swap_401,
    xml_50,
    xml_401,
)
from tests.support import rows

EVE = date(2025, 6, 3)
REPO = "REPO 14.4% 2025-06-03 2025-06-04"
OTHER = "date,portfolio,instrument,quantity,value\n"
LEFT_OUT = f"10.5% of the net assets of {NAME} is left out, in 1 holding(s)"


@pytest.fixture(scope="module")
def done(new_platform, loaded):
    """The fund; its valued part as `plain`; that with shares as `table`; and shares alone."""
    platform = new_platform('[var]\nofficial = "hs250"\n', copy_of=loaded)
    load(platform, xml_401(fund_401(day=EVE)))
    lines = [f"{EVE},{b},{name},{q},\n" for b in ("plain", "table") for name, q in HELD.items()]
    lines += [f"{EVE},{book},{REPO},200000,\n" for book in ("plain", "table")]
    lines += [f"{EVE},{book},ZZZZ3,-100,-500000\n" for book in ("table", "shares")]
    load(platform, OTHER + "".join(lines), unvalued=True)
    assert run(platform, EVE, DAY, models=["hs250"], workers=1).failures == []
    return platform


def of_book(platform, query, book=NAME):
    return rows(platform, f"{query} portfolio = %s", book)


@pytest.mark.parametrize(
    ("view", "figure"),
    [
        ("var", "var"),
        ("stressed_var", "var"),
        ("stress", "pnl"),
        ("pnl", "hypothetical"),
        ("traffic_light", "capital"),
    ],
)
def test_every_figure_is_that_of_the_valued_part_and_says_what_is_left_out(done, view, figure):
    query = f"SELECT {figure}, status, detail FROM risk.{view} WHERE {figure} IS NOT NULL AND"
    fund, plain = of_book(done, query), of_book(done, query, "plain")
    assert fund
    assert sorted(row[0] for row in fund) == pytest.approx(sorted(row[0] for row in plain))
    assert all(status == "flagged" and LEFT_OUT in detail for _, status, detail in fund)


def test_the_holdings_are_stored_with_their_value_and_have_no_var_of_zero(done):
    query = f"SELECT instrument, value, status FROM risk.position_value WHERE date = '{DAY}' AND"
    assert set(of_book(done, f"{query} source = 'unvalued' AND")) == {
        ("UNVALUED acoes ZZZZ3", 105_000, "flagged"),
        ("UNVALUED payables", -4000, "ok"),
    }
    listed = of_book(done, "SELECT DISTINCT instrument FROM risk.position_var WHERE")
    assert {name for (name,) in listed} == {*HELD, REPO}
    assert {status for (status,) in rows(done, "SELECT status FROM risk.firm_var")} == {"flagged"}
    assert what_if(done, portfolio=NAME).warnings[0].endswith(LEFT_OUT)


def test_the_share_is_of_net_assets_or_else_of_the_gross_value(done):
    query = f"SELECT sum(abs(value)) FROM risk.position_value WHERE date = '{DAY}' AND"
    ((gross,),) = of_book(done, query, "plain")
    shares = dict(rows(done, "SELECT portfolio, share FROM risk.left_out WHERE date = %s", DAY))
    assert shares == pytest.approx({NAME: 0.105, "table": 5e5 / (5e5 + gross), "shares": 1})


def test_var_as_a_share_of_net_assets(done):
    found = rows(done, "SELECT portfolio, var, var_share FROM risk.var_share WHERE var > 0")
    assert {portfolio for portfolio, _, _ in found} == {NAME}
    assert all(share == pytest.approx(var / NET_ASSETS) for _, var, share in found)


def test_the_first_screen_gives_each_book_s_share(done, tmp_path):
    for language, words in (("en", LEFT_OUT), ("pt", f"10,5% do patrimônio líquido de {NAME}")):
        page = write_daily(done, DAY, tmp_path, language=language).read_text("utf-8")
        assert words in page[page.index('id="health"') : page.index('id="books"')]


def test_a_repo_a_swap_and_a_cdb_are_valued_on_the_statement_s_terms(new_platform, loaded):
    platform = new_platform(copy_of=loaded)
    holdings = {
        "repo": repo_401(),
        "swap": swap_401(("DI1", 100, 0), ("PRE", 100, 9)),
        "cdb": cdb_401(),
    }
    funds = [fund_401(lot, name=name, cnpj="", net_assets="") for name, lot in holdings.items()]
    report = load(platform, xml_401(*funds))
    (cdb, repo, _), gaps = review_books(platform, report.sources, report.positions)
    assert (cdb.long, repo.long, gaps) == (20_600, pytest.approx(200_000, rel=1e-3), [])
    var = {
        name: what_if(platform, portfolio=name, model="hs250").figures[0].var for name in holdings
    }
    # As its collateral, an NTN-B of 2050, the repo would lose thousands.
    assert abs(var["repo"]) < 1
    assert var["swap"] > 1000


def test_a_fund_keeps_its_book_when_its_name_changes_and_a_new_snapshot_ends_the_old(platform):
    load(platform, xml_50(), portfolio="gama")
    load(platform, cvm_zip(cvm_blocks(name="OUTRO NOME")), fund=(CNPJ,))
    assert rows(platform, "SELECT DISTINCT portfolio FROM risk.position") == [("gama",)]
    again = load(platform, cvm_zip(), fund=(CNPJ,))
    assert {(loaded.new, loaded.corrected) for loaded in again.files} == {(0, 0)}
    load(platform, xml_401(fund_401(bond_401(), net_assets=700_000)))
    assert rows(platform, "SELECT instrument FROM risk.position") == [("LTN 2028-01-01",)]


def test_two_statements_of_one_fund_in_one_command_need_a_flag(platform):
    with pytest.raises(RiskcoreError, match="--replace"):
        load(platform, xml_401(), xml_50())
    parts = [f"{OTHER}{DAY},a,ZZZZ3,{n},{value}\n" for n, value in ((1, 30), (2, 80))]
    with pytest.raises(RiskcoreError, match="two prices"):
        load(platform, *parts, unvalued=True, combine=True)
    assert not rows(platform, "SELECT FROM risk.position")


@pytest.fixture
def two_days(platform):
    """Rates fall by 20 bp, so a long in PU gains. It gives that gain on 40 DI1F27."""
    load(platform, settlements(EVE, 14.2) + settlements(DAY, 14.0).partition("\n")[2])
    load(platform, f"date,cdi_pct\n{EVE},14.1\n{DAY},14.1\n", series="cdi")
    before, after = (
        next(pu for name, pu, _ in quotes(day, level) if name == "DI1F27")
        for day, level in ((EVE, 14.2), (DAY, 14.0))
    )
    return round(40 * (after - before * 1.141 ** (1 / 252)), 2)


@pytest.mark.parametrize("sides", ["pu", "rate"])
def test_the_day_s_settlement_checks_the_sides(platform, two_days, sides):
    content = xml_401(fund_401(future_401(classeoperacao="C", vlajuste=two_days), net_assets=""))
    report = load(platform, content, sides=sides)
    _, gaps = review_books(platform, report.sources, report.positions)
    if sides == "pu":
        assert gaps == []
    else:
        assert [(type(gap), gap.theirs) for gap in gaps] == [(ReversedSides, two_days)]
        assert gaps[0].ours == pytest.approx(-two_days, abs=1)


def test_a_gap_in_prices_or_net_assets_is_an_alert(platform, two_days):
    pu = next(pu for name, pu, _ in quotes(DAY) if name == "DI1F27")
    future = future_401(vltotalpos=40 * (pu - 500), vlajuste=0)
    content = xml_401(fund_401(future, bond_401(codativo="1"), net_assets=702_000))
    (platform.inbox / "fund.xml").write_bytes(content)
    for _ in range(2):
        arrivals.take_inbox(platform)
    alerts = rows(platform, "SELECT portfolio, date, message FROM risk.alert ORDER BY message")
    assert [alert[:2] for alert in alerts] == [(NAME, DAY)] * 2
    assert f"DI1F27 at {pu - 500:,.2f} and we have {pu:,.2f}" in alerts[0][2]
    assert "net assets at 702,000.00 and we have 680,000.00 (-3.13%)" in alerts[1][2]
