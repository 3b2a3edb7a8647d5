"""Loading, versions and the inbox."""

import hashlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.ingest import versions
from riskcore.pipeline.ingest.inbox import load_inbox
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.ingest.quarantine import data_problems
from tests.feeds import files
from tests.feeds.files import load, settlements
from tests.real import shared
from tests.support import riskcore, rows

DAY = date(2025, 3, 14)
HEADER = "date,portfolio,instrument,quantity\n"
POSITIONS = HEADER + "2025-03-14,a,DI1F27,30\n2025-03-14,a,DI1F26,5\n2025-03-14,b,ZERO 21,5\n"
CDI = "date,rate_daily_pct\n2025-03-14,0.052531\n"
TESOURO = (
    "Tipo Titulo;Data Vencimento;Data Base;Taxa Venda Manha;PU Base Manha\n"
    "Tesouro Prefixado;01/01/2026;14/03/2025;14,50;\n"
)


def state(platform):
    names = ("source_file", "change", "settlement", "position", "series", "quarantine")
    return {name: rows(platform, f"SELECT * FROM core.{name} ORDER BY id") for name in names}


def counts(report):
    return [(f.new, f.corrected, f.unchanged, f.held) for f in report.files]


def test_a_quote_leads_to_its_file_and_line(platform):
    load(platform, settlements(DAY))
    (row,) = rows(
        platform,
        "SELECT line, sha256, content FROM risk.settlement_versions "
        "JOIN core.source_file f ON f.id = file_id WHERE contract = 'DI1F26'",
    )
    content = settlements(DAY).encode()
    assert row == (4, hashlib.sha256(content).hexdigest(), content)


def test_the_same_data_again_changes_nothing_whatever_its_form(platform):
    load(platform, settlements(DAY), POSITIONS, CDI.replace("rate", "cdi"))
    before = state(platform)
    prices_only = "".join(f"{line.rpartition(',')[0]}\n" for line in settlements(DAY).splitlines())
    for same in (settlements(DAY), files.price_report(DAY), prices_only, POSITIONS):
        [(new, corrected, unchanged, held)] = counts(load(platform, same))
        assert (new, corrected, held) == (0, 0, 0)
        assert unchanged
    load(platform, "date,cdi\n2025-03-14,14.15\n")
    assert state(platform) == before


def test_a_correction_supersedes_and_the_old_value_stays(platform):
    load(platform, settlements(date(2025, 3, 13), 13.9), settlements(DAY))
    assert counts(load(platform, settlements(DAY, DI1F26=14.25))) == [(0, 1, 5, 0)]
    assert rows(
        platform,
        "SELECT rate, valid_to IS NULL AS counts FROM risk.settlement_versions "
        "WHERE contract = 'DI1F26' AND date = %s ORDER BY valid_from",
        DAY,
    ) == [(0.142, False), (0.1425, True)]
    change = rows(platform, "SELECT kind, first_date FROM core.change ORDER BY id")[-1]
    assert change == ("settlement", DAY)


def test_a_later_file_of_one_load_corrects_an_earlier_and_repeating_both_is_no_change(platform):
    both = settlements(DAY), settlements(DAY, DI1F26=14.25)
    assert "corrected by a later file" in load(platform, *both).files[0].notes[0]
    before = state(platform)
    load(platform, *both)
    assert state(platform) == before
    assert rows(platform, "SELECT rate FROM risk.settlement WHERE contract = 'DI1F26'") == [
        (0.1425,)
    ]


def test_a_snapshot_replaces_the_whole_of_its_book_and_date(platform):
    loans = "date,portfolio,rating,exposure,lgd\n2025-03-14,a,A,10,0.5\n"
    load(platform, POSITIONS + "2025-03-13,a,DI1F26,1\n", loans + "2025-03-14,a,B,10,0.5\n")
    load(platform, HEADER + "2025-03-14,a,DI1F27,30\n", loans)
    assert rows(platform, "SELECT portfolio, instrument FROM risk.position ORDER BY date, 1") == [
        ("a", "DI1F26"),
        ("a", "DI1F27"),
        ("b", "ZERO 21"),
    ]
    assert rows(platform, "SELECT rating FROM risk.loan") == [("A",)]


def test_a_matrix_is_replaced_within_its_name_and_date(platform):
    load(platform, "from,A,B,D\nA,.9,.1,0\nB,.1,.8,.1\n", name="own")
    load(platform, "from,A,D\nA,99,1\n", name="own")
    load(platform, "from,A,D\nA,0.98,0.02\n", name="own", as_of=DAY)
    query = "SELECT as_of, value, unit FROM risk.transition_input ORDER BY as_of, to_order"
    assert rows(platform, query) == [
        *((date.min, 99, "percent"), (date.min, 1, "percent")),
        *((DAY, 0.98, "fraction"), (DAY, 0.02, "fraction")),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_a_retail_mark_counts_only_where_there_is_no_other(platform, order):
    for content in (TESOURO, files.anbima(DAY))[::order]:
        load(platform, content)
    assert rows(platform, "SELECT rate, retail FROM risk.bond_mark WHERE bond = 'LTN'") == [
        (0.142, False)
    ]


def test_a_shipped_meeting_makes_nothing_stale(platform):
    load(platform, "decision_date\n2025-03-19\n")
    load(platform, "decision_date\n2025-03-19\n2031-01-29\n")
    changes = rows(platform, "SELECT first_date FROM core.change ORDER BY id")
    assert changes == [(date.max,), (date(2030, 11, 1),)]


def test_nothing_is_loaded_if_a_file_is_bad_or_the_write_fails(platform, monkeypatch):
    empty = state(platform)
    with pytest.raises(RiskcoreError, match=r"line 5: DI1F2 is not a .* Nothing was loaded\.$"):
        load(platform, settlements(DAY), POSITIONS + "2025-03-14,a,DI1F2,1\n")
    real_copy = versions.copy

    def copy(connection, table, *rest):
        if table.name == "position":
            raise OSError("the connection was lost")
        real_copy(connection, table, *rest)

    monkeypatch.setattr(versions, "copy", copy)
    with pytest.raises(OSError, match="lost"):
        load(platform, settlements(DAY), POSITIONS)
    assert state(platform) == empty


def test_missing_trading_days_are_reported(platform):
    days = date(2025, 2, 28), date(2025, 3, 5), date(2025, 3, 7), date(2025, 5, 5)
    report = load(platform, *(settlements(day, 14 + n / 10) for n, day in enumerate(days)))
    assert report.gaps == [
        (date(2025, 3, 6), date(2025, 3, 6), 1),
        (date(2025, 3, 10), date(2025, 5, 2), 37),
    ]
    assert data_problems(platform).gaps == report.gaps


def test_the_commands(platform, tmp_path):
    (rates := tmp_path / "rates.csv").write_text(CDI)
    (prices := tmp_path / "di1.csv").write_text(settlements(DAY, DI1F26=16))
    refused = riskcore("load", prices, rates, platform=platform, check=False)
    assert refused.returncode == 1
    assert "--series NAME" in refused.stderr
    loaded = riskcore("load", "--series", "cdi", rates, prices, platform=platform)
    assert "daily series (cdi)" in loaded.stdout
    assert "Quarantined as 1: settlement of 2025-03-14: DI1F26 at 16.000%" in loaded.stderr
    riskcore("accept", "--date", DAY, "--note", "B3 confirmed it", platform=platform)
    assert rows(platform, "SELECT status, note FROM risk.quarantine") == [
        ("accepted", "B3 confirmed it")
    ]


def test_the_real_history_loads_as_it_is_and_its_crises_pass(platform):
    market = shared("market")
    # Named, so that a new file among the real data does not break the test.
    patterns = (
        *("history/di1_*", "history/cdi.csv", "history/selic.csv", "history/bond_marks.csv.gz"),
        *("history/bond_marks_indexed.csv.gz", "history/ipca*", "history/dap_settlements.csv.gz"),
        *("history/idi_*", "history/copom_*", "history/books_zeros*", "history/books_contracts*"),
        *("history/ibovespa*", "history/sp500*", "history/brl_usd*", "history/us_tbill*"),
        *("history/brent*", "history/gold*", "credit/transition_[bs]*", "credit/*_openrisk.csv"),
    )
    report = load_files(platform, [path for each in patterns for path in market.glob(each)])
    assert not report.quarantined
    assert report.gaps == [(date(2007, 1, 24), date(2007, 1, 24), 1)]
    new = {loaded.file: loaded.new for loaded in report.files}
    assert (new["di1_settlements.csv.gz"], new["bond_marks.csv.gz"]) == (164_470, 59_734)
    indexed = ("bond_marks_indexed.csv.gz", "dap_settlements.csv.gz", "ipca.csv")
    assert [new[name] for name in (*indexed, "ipca_projections.csv")] == [130_627, 7_865, 381, 512]
    corporates = [market / "credit/rating_history_us_corporates.csv"]
    assert load_files(platform, corporates, ReadOptions(key=("agency", "cik"))).files[0].new > 5000
    wti = load_files(platform, [market / "history/wti.csv"], ReadOptions(series="oil"))
    assert not wti.quarantined
    assert rows(platform, "SELECT min(value) FROM risk.series WHERE name = 'oil'")[0][0] < 0


@pytest.fixture
def inbox(new_platform):
    return new_platform("[inbox]\nsettle_seconds = 0\n")


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.is_file() and path.name != ".lock")


def test_a_bad_file_in_the_inbox_is_set_aside_and_blocks_no_other(inbox):
    dropped = {"a.csv": "nonsense", "cdi.csv": CDI, "di1.csv": settlements(DAY), "x.part": "date"}
    for name, content in dropped.items():
        (inbox.inbox / name).write_text(content)
    report = load_inbox(inbox)
    assert sorted(counts(report.loaded)) == [(1, 0, 0, 0), (6, 0, 0, 0)]
    assert names(inbox.inbox) == ["x.part"]
    assert names(inbox.inbox / "rejected") == ["a.csv", "a.csv.reason.txt"]
    assert "not recognised" in report.rejected["a.csv"]
    assert report.rejected["a.csv"] in (inbox.inbox / "rejected/a.csv.reason.txt").read_text()
    (inbox.inbox / "cdi.csv").write_text(CDI)
    load_inbox(inbox)
    assert names(inbox.inbox / "loaded") == ["2-cdi.csv", "cdi.csv", "di1.csv"]


def test_the_newer_file_in_the_inbox_corrects_the_older(inbox):
    for name, quantity, written in (("a.csv", 2, 2000), ("b.csv", 1, 1000)):
        (inbox.inbox / name).write_text(f"{HEADER}2025-03-14,a,DI1F27,{quantity}\n")
        os.utime(inbox.inbox / name, (written, written))
    load_inbox(inbox)
    assert rows(inbox, "SELECT quantity FROM risk.position") == [(2,)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reveals a paused writer")
def test_a_file_that_is_open_for_writing_is_left_alone(inbox):
    with (inbox.inbox / "book.csv").open("w") as stream:
        stream.write(POSITIONS[:56])
        stream.flush()
        assert load_inbox(inbox).waiting == ["book.csv"]
        stream.write(POSITIONS[56:])
    assert counts(load_inbox(inbox).loaded) == [(3, 0, 0, 0)]


def test_a_file_that_grows_while_it_settles_is_left_alone(inbox, monkeypatch):
    (path := inbox.inbox / "book.csv").write_text(POSITIONS[:56])
    monkeypatch.setattr("time.sleep", lambda seconds: path.write_text(POSITIONS))
    assert load_inbox(inbox).waiting == ["book.csv"]
    assert not rows(inbox, "SELECT FROM risk.position")


def test_two_callers_at_once_load_each_file_once(inbox):
    (inbox.inbox / "di1.csv").write_text(settlements(DAY))
    with ThreadPoolExecutor(2) as pool:
        reports = list(pool.map(load_inbox, [inbox, inbox]))
    assert sorted(counts(report.loaded) for report in reports) == [[], [(6, 0, 0, 0)]]
