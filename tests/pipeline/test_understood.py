"""What `load` shows: how it read a file, what each book is worth, and where prices differ."""

import json
from dataclasses import replace
from datetime import date

import pytest

from riskcore.pipeline.ingest.book_values import review_books
from tests.feeds.files import load, quotes, settlements
from tests.support import riskcore, rows

DAY = date(2025, 3, 14)
PU = {contract: pu for contract, pu, _ in quotes(DAY)}
HEADER = "date,portfolio,instrument,quantity,price\n"


@pytest.fixture
def market(platform):
    load(platform, settlements(DAY))
    return platform


def reviewed(platform, *lines):
    report = load(platform, HEADER + "".join(f"{line}\n" for line in lines))
    return review_books(platform, report.sources, report.positions)


def test_each_book_has_its_long_and_short_value_or_says_why_not(market):
    values, gaps = reviewed(
        market,
        *("2025-03-13,a,DI1F26,999,", "2025-03-14,a,DI1F26,3,", "2025-03-14,a,DI1F27,-2,"),
        *("2025-03-14,a,DI1N26,1,", "2025-03-14,a,DI1F25,1,", "2025-03-15,b,DI1F26,-1,1000"),
        *("2025-03-14,c,IDIF27C531000,1,9", "2025-04-14,d,DI1F26,1,"),
    )
    a, b, c, d = values
    assert (a.date, a.remark) == (DAY, "DI1F25 has matured")
    assert (a.long, a.short) == pytest.approx((3 * PU["DI1F26"] + PU["DI1N26"], -2 * PU["DI1F27"]))
    assert (b.long, b.short) == (0, -PU["DI1F26"])
    assert b.remark == "at the close of 2025-03-14; its prices were not compared"
    assert (c.long, d.long, gaps) == (None, None, [])
    assert c.remark.startswith("not valued: IDIF27C531000: ")
    assert "no DI curve" in d.remark


def test_a_price_of_the_file_that_is_far_from_ours_is_flagged(market):
    _, gaps = reviewed(
        market,
        f"2025-03-14,a,DI1F26,3,{1.0009 * PU['DI1F26']}",
        f"2025-03-14,a,DI1F27,3,{PU['DI1F27'] / 0.99}",
        "2025-03-14,a,DI1N26,3,14.3",
        "2025-03-14,a,DI1N27,3,15.5",
    )
    assert [gap.figure for gap in gaps] == ["DI1F27", "DI1N27"]
    assert str(gaps[0]).endswith(f"and we have {PU['DI1F27']:,.2f} (-1.00%)")


def test_a_reader_may_give_net_assets_too(market):
    report = load(market, HEADER + f"2025-03-14,a,DI1F26,-100,{PU['DI1F26'] - 50}\n")
    batches = report.sources[0].readings[0].batches
    batches[0] = replace(batches[0], net_assets={("a", DAY): 1e6})
    _, (gap,) = review_books(market, report.sources, report.positions)
    assert (gap.figure, gap.theirs, gap.ours) == ("net assets", 1e6, pytest.approx(995_000))


def test_a_dry_run_shows_the_reading_and_stores_nothing(market, tmp_path):
    (path := tmp_path / "custody.csv").write_text(
        "Papel;Corretora;C/V;Qtd;PU\nODF26 Comdty;XP;V;2;80.000,00\n", "utf-8"
    )
    flags = ("--as", "positions", "--portfolio", "alfa", "--date", DAY, "--sides", "pu")
    tried = riskcore("load", "--dry-run", path, *flags, platform=market)
    lines = [" ".join(line.split()) for line in tried.stdout.splitlines()]
    value = f"alfa 2025-03-14 0.00 {-2 * PU['DI1F26']:,.2f}"
    assert lines[0].endswith("custody.csv: positions (--as positions)")
    assert {"Papel instrument", "C/V side", "Ignored columns: Corretora"} < set(lines)
    assert {"2 alfa 2025-03-14 DI1F26 -2", "custody.csv positions 1 0 0 0", value} < set(lines)
    assert "Warning: alfa on 2025-03-14: the file has DI1F26 at 80,000.00" in tried.stderr
    assert rows(market, "SELECT name FROM core.source_file") == [("file0.csv",)]
    assert len(rows(market, "SELECT FROM core.change")) == 1

    loaded = riskcore("load", path, *flags, platform=market)
    assert " ".join(loaded.stdout.splitlines()[-1].split()) == value
    assert rows(market, "SELECT quantity FROM risk.position") == [(-2,)]


def test_price_and_what_if_take_the_usual_names(loaded):
    from riskcore.pipeline.commands.whatif import what_if

    priced = riskcore("price", "LTN 010130", "--date", "2024-07-05", "--rate", "12.145", "--json")
    assert json.loads(priced.stdout)["price"] == 535.279902
    usual, ours = (
        what_if(loaded, trades=[f"{n}=5"], model="hs125") for n in ("ODF7 Comdty", "DI1F27")
    )
    assert usual.figures == ours.figures
    assert ours.figures[0].var > 0
