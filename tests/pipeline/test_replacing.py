"""What a load may replace only once that is confirmed, by hand and in the inbox."""

import os
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.ingest.inbox import load_inbox
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.ingest.quarantine import accept, data_problems
from tests.feeds import files
from tests.feeds.files import load, settlements, workbook, zipped
from tests.real import shared
from tests.support import rows

DAY = date(2025, 3, 14)
HEADER = "date,portfolio,instrument,quantity\n"
BONDS = HEADER + "2025-03-14,a,LTN 2026-01-01,500\n"
FUTURES = HEADER + "2025-03-14,a,DI1F26,-5\n"
WHOLE = [("DI1F26", -5), ("LTN 2026-01-01", 500)]
OWN_PRICES = settlements(DAY, DI1F26=14.25)


def book(platform):
    return rows(platform, "SELECT instrument, quantity FROM risk.position ORDER BY 1")


def rate(platform):
    query = "SELECT rate FROM risk.settlement WHERE contract = 'DI1F26' AND date = %s"
    return rows(platform, query, DAY)[0].rate


def cells(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize("together", [False, True])
def test_a_table_that_changes_a_publisher_s_price_is_held_until_accepted(platform, together):
    contents = files.price_report(DAY), OWN_PRICES
    for command in [contents] if together else zip(contents):
        report = load(platform, *command)
    (entry,) = report.quarantined
    assert entry.reason == "the table differs from what was published in file0.csv"
    assert (entry.rows, rate(platform)) == (1, 0.142)
    load(platform, settlements(date(2025, 3, 13), 13.9))  # which has the next day judged again
    assert (data_problems(platform).quarantined, rate(platform)) == ([entry], 0.142)
    accept(platform, [entry.id])
    assert rate(platform) == 0.1425


@pytest.mark.parametrize("confirming", [OWN_PRICES, None])
def test_the_flag_or_the_publisher_itself_confirms_what_was_held(platform, confirming):
    load(platform, files.price_report(DAY))
    load(platform, confirming or settlements(DAY, 14.05))
    if confirming:
        load(platform, confirming, replace=True)
    else:
        load(platform, files.price_report(DAY, 14.05))
    assert (data_problems(platform).quarantined, rate(platform)) == ([], 0.1425)


def test_marks_curves_and_series_of_publishers_stand_too_but_retail_marks_do_not(platform):
    retail = (
        "Tipo Titulo;Data Vencimento;Data Base;Taxa Venda Manha;PU Base Manha\n"
        "Tesouro Prefixado;01/01/2027;14/03/2025;14,50;\n"
    )
    load(platform, files.anbima(DAY), files.taxa_swap(DAY), files.indic(DAY, 420_000), retail)
    report = load(
        platform,
        "date,bond,maturity,rate\n2025-03-14,LTN,2026-01-01,14.3\n2025-03-14,LTN,2027-01-01,14.4\n",
        "date,business_days,rate\n2025-03-14,21,14.1\n2025-03-14,252,14.2\n",
        "date,cdi_annual\n2025-03-14,14.05\n",
    )
    assert sorted(e.kind for e in report.quarantined) == ["bond_mark", "cdi", "zero_rate"]
    assert rows(
        platform, "SELECT rate FROM risk.bond_mark WHERE bond = 'LTN' ORDER BY maturity"
    ) == [
        (0.142,),
        (0.144,),
    ]


@pytest.mark.parametrize(
    "contents",
    [
        (BONDS, FUTURES),
        (workbook(Bonds=cells(BONDS), Futures=cells(FUTURES)),),
        (zipped({"bonds.csv": BONDS, "futures.csv": FUTURES}),),
    ],
    ids=["files", "sheets", "zip"],
)
def test_one_fund_in_two_parts(platform, contents):
    with pytest.raises(RiskcoreError, match=r"positions of a, 2025-03-14.*--combine.*--replace"):
        load(platform, *contents)
    assert book(platform) == []
    load(platform, *contents, combine=True)
    assert book(platform) == WHOLE
    assert sum(f.unchanged for f in load(platform, *contents, combine=True).files) == 2
    assert "drops 1 instrument(s)" in load(platform, *contents, replace=True).files[-1].notes[-1]
    assert book(platform) == WHOLE[:1]


def test_each_combined_row_leads_to_its_own_file_and_lots_add_up(platform):
    load(platform, BONDS, FUTURES + "2025-03-14,a,LTN 010126,20\n", combine=True)
    assert rows(
        platform,
        "SELECT quantity, f.name FROM risk.position_versions JOIN risk.source_file f "
        "ON f.id = file_id ORDER BY 1",
    ) == [(-5, "file1.csv"), (520, "file0.csv")]
    with pytest.raises(RiskcoreError, match="--repeats merge"):
        load(platform, BONDS, FUTURES, BONDS, combine=True)
    load(platform, BONDS, FUTURES, BONDS, combine=True, repeats="merge")
    assert book(platform) == WHOLE


def test_other_snapshots_of_one_command_need_the_flag_too(platform):
    loans = "date,portfolio,rating,exposure,lgd\n2025-03-14,a,{},10,0.5\n"
    with pytest.raises(
        RiskcoreError, match=r"loans of a, 2025-03-14, and they differ\. Give --rep"
    ):
        load(platform, loans.format("A"), loans.format("B"), combine=True)
    load(platform, loans.format("A"), loans.format("A"))
    assert rows(platform, "SELECT rating FROM risk.loan") == [("A",)]


@pytest.mark.parametrize("pattern", ["two_sheets_*", "one_fund_*"])
def test_the_shared_parts(platform, pattern):
    paths = sorted(shared("inputs").glob(pattern))
    with pytest.raises(RiskcoreError, match="--combine"):
        load_files(platform, paths)
    load_files(platform, paths, ReadOptions(combine=True))
    assert book(platform) == [("DI1F25", -1000), ("LTN 2025-01-01", 100_000)]


def test_a_loaded_file_explains_an_isin(platform):
    by_isin = BONDS.replace("LTN 2026-01-01", "BRSTNCLTN0X0")
    with pytest.raises(RiskcoreError, match="no loaded file"):
        load(platform, by_isin)
    load(platform, "isin,bond,maturity\nBRSTNCLTN0X0,LTN,2026-01-01\n", by_isin)
    load(platform, by_isin.replace("500", "7"))
    assert book(platform) == [("LTN 2026-01-01", 7)]


@pytest.fixture
def inbox(new_platform):
    return new_platform(
        "[inbox]\nsettle_seconds = 0\nrules = [\n"
        '{ files = "Custody_*", as = "positions", portfolio = "a", date_in_name = true, '
        'sides = "pu" },\n{ files = "*.zip", combine = true },\n'
        '{ files = "fix_*", replace = true },\n]\n'
    )


def sweep(inbox, dropped):
    for written, (name, content) in enumerate(dropped.items(), 1000):
        (inbox.inbox / name).write_bytes(content.encode() if isinstance(content, str) else content)
        os.utime(inbox.inbox / name, (written, written))
    return load_inbox(inbox)


def test_rules_give_the_inbox_its_flags(inbox):
    statement = "Ativo;C/V;Qtd\nLTN 010126;C;500\nDI1F26;V;5\n"
    names = ("custody_20250314.csv", "custody_today.csv", "other.csv")
    report = sweep(inbox, dict.fromkeys(names, statement))
    assert book(inbox) == WHOLE
    assert "no single date" in report.rejected["custody_today.csv"]
    assert "inbox.rules" in report.rejected["other.csv"]
    assert [(value.portfolio, value.date) for value in report.books] == [("a", DAY)]


@pytest.mark.parametrize("together", [False, True])
def test_the_inbox_lets_no_part_of_a_book_replace_another(inbox, together):
    dropped = {"bonds.csv": BONDS, "futures.csv": FUTURES}
    for each in [dropped] if together else ({name: dropped[name]} for name in dropped):
        report = sweep(inbox, each)
    assert "no instrument in common" in report.rejected["futures.csv"]
    assert book(inbox) == WHOLE[1:]
    assert not sweep(inbox, {"both.zip": zipped(dropped)}).rejected
    assert book(inbox) == WHOLE
    sweep(inbox, {"fix_1.csv": HEADER + "2025-03-14,a,ZERO 21,1\n"})
    assert book(inbox) == [("ZERO 21", 1)]
    sweep(inbox, {"closed.csv": FUTURES.replace("-5", "0")})
    assert book(inbox) == [("DI1F26", 0)]


def test_what_needs_confirming_stops_no_other_file_of_the_inbox(inbox):
    parts = workbook(Bonds=cells(BONDS), Futures=cells(FUTURES))
    report = sweep(
        inbox, {"b3.xml": files.price_report(DAY), "own.csv": OWN_PRICES, "a.xlsx": parts}
    )
    assert list(report.rejected) == ["a.xlsx"]
    assert (len(report.loaded.quarantined), rate(inbox)) == (1, 0.142)
