"""Publishers' formats: synthetic files always, and the real samples where they are at hand."""

from datetime import date

import pytest

from riskcore.market.calendar import calendars
from riskcore.market.instruments.di1 import di1_price
from riskcore.market.instruments.registry import federal_bond
from tests.feeds import files
from tests.feeds.files import batches, read, refusal, self_extracting, zipped
from tests.real import shared

DAY = date(2025, 3, 14)


def sample(name):
    return shared(f"market/publishers/{name}").read_bytes(), name


def test_the_latest_version_of_each_day_counts_through_nested_zips():
    monday = date(2025, 3, 17)
    versions = {
        "a.xml": files.price_report(DAY, 14.2, "21:00:00"),
        "b.zip": zipped({"b.xml": files.price_report(DAY, 14.3, "22:00:00")}),
        "c.xml": files.price_report(DAY, 14.1, "18:00:00"),
        "d.xml": files.price_report(monday, 14.4),
    }
    rows = read(zipped({"PR.zip": zipped(versions)}))
    assert [(r.date, r.rate) for r in rows if r.contract == "DI1N25"] == [
        (DAY, 0.143),
        (monday, 0.144),
    ]
    assert len(rows) == 12


def test_fixed_width_files_inside_self_extracting_archives():
    curve = read(self_extracting("TaxaSwap.txt", files.taxa_swap(DAY, 14.15)))
    assert curve == [(DAY, days, 0.1415) for days in (1, 21, 252)]
    indicators = read(self_extracting("Indic.txt", files.indic(DAY, 420_000.55)))
    assert indicators == [
        ("IDI2009", DAY, 420_000.55),
        ("cdi", DAY, 0.1415),
        ("ibovespa", DAY, 128_957),
    ]
    premiums = files.premio(DAY, [("V", date(2026, 1, 2), 470_000, 123.45)])
    assert read(self_extracting("Premio.txt", premiums)) == [
        (DAY, "put", date(2026, 1, 2), 470_000, 123.45)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (files.EMPTY_ZIP, "holiday or for a day that is not yet published"),
        (files.ERROR_PAGE, "is a web page"),
        (b'<?xml version="1.0"?><!DOCTYPE html><html></html>', "is a web page"),
        (files.taxa_swap(DAY)[:-10], "line 6: the file is truncated"),
        (files.price_report(DAY)[:-30], "the XML is truncated"),
        (files.price_report(DAY).replace(b"DI1", b"DAP"), "not a price report with DI1"),
        (zipped({"a.xml": files.price_report(DAY)})[:-30], "the archive is truncated"),
        (b'{"erro": {"detail": "Value(s) not found"}}', "is an error reply"),
        (b'[{"data": "14/03/2025", "valor": "0.05', "the JSON is truncated"),
        (b'[{"data": "14/03/2025", "price": "0.05"}]', "entry 1"),
        (
            b"Status do Arquivo: Parcial\nRptDt;TckrSymb;AdjstdQt;AdjstdQtTax\n"
            b"2025-02-03;DI1F27;76828,74;14,875\n",
            "is not the final file",
        ),
    ],
)
def test_replies_that_are_not_data(content, message):
    assert message in refusal(content, "sgs_12")


@pytest.mark.parametrize(
    ("name", "count", "contract", "pu"),
    [
        ("BVBG086_20180102.xml.gz", 38, "DI1Z18", 94215.75),
        ("PR210423.zip", 37, "DI1Z21", 97394.63),
        ("SPRD230202.zip", 38, "DI1F33", 29701.55),
        ("SPRD231222.zip", 38, "DI1Z24", 91285.93),
        ("SPRD250203.zip", 39, "DI1F27", 76828.74),
        ("SPRD260112.zip", 42, "DI1F27", 88324.26),
        ("TradeInformationConsolidatedFile_20250127_1.csv", 39, "DI1F26", 87675.04),
    ],
)
def test_every_real_di1_price_reproduces_from_its_rate(name, count, contract, pu):
    rows = read(*sample(f"b3/{name}"))
    assert sum(row.contract.startswith("DI1") for row in rows) == count
    assert {row.contract: row.pu for row in rows}[contract] == pu
    live = [row for row in rows if row.business_days]
    assert [di1_price(row.rate, row.business_days) for row in live] == [row.pu for row in live]


@pytest.mark.parametrize(("name", "count"), [("ms150925.txt", 18), ("ms260206.txt", 19)])
def test_every_real_anbima_price_reproduces_from_its_rate(name, count):
    rows = [row for row in read(*sample(f"anbima/{name}")) if row.bond in ("LTN", "NTN-F")]
    assert len(rows) == count
    for day, kind, maturity, rate, pu, *_ in rows:
        assert federal_bond(kind, maturity).price(day, rate, calendars().business(day)) == pu


@pytest.mark.parametrize(
    ("name", "count", "row"),
    [
        ("b3/TaxaSwap_20141212.txt", 348 + 61, (date(2014, 12, 12), 8956, 0.1232)),
        ("b3/Indic_20141212.txt", 12, ("IDI2009", date(2014, 12, 12), 173_700.94)),
        ("b3/Indic_20150102.txt", 17, ("cdi", date(2014, 12, 31), 0.1157)),
        (
            "b3/Premio_20050923.txt",
            96,
            (date(2005, 9, 23), "call", date(2006, 4, 3), 177_000, 1915.22),
        ),
        (
            "b3/Premio_20141212.txt",
            706,
            (date(2014, 12, 12), "call", date(2015, 10, 1), 190_500, 0.01),
        ),
        ("bcb/sgs_12.json", 2508, ("cdi", date(2016, 5, 25), 0.1413)),
        ("bcb/bcdata.sgs.11.csv", 249, ("selic", date(2023, 1, 2), 0.1365)),
        ("other/fred_new_header_DEXBZUS.csv", 1251, ("brl_usd", date(2021, 5, 17), 5.2594)),
        ("other/fred_old_header_DTB3.csv", 1252, ("us_rate", date(2017, 4, 20), 0.0078)),
        ("other/investing_ptbr_ibovespa.csv", 1501, ("ibovespa", date(2026, 1, 9), 163_370)),
        ("other/yahoo_BVSP.csv", 248, ("ibovespa", date(2019, 10, 1), 104_053)),
    ],
)
def test_real_samples(name, count, row):
    rows = read(*sample(name))
    assert len(rows) == count
    assert row in rows


def test_a_cut_off_download_is_named_as_truncated_and_its_whole_lines_read():
    content, name = sample("other/PrecoTaxaTesouroDireto_cut_off_download.csv")
    assert "line 24524: the file is truncated" in refusal(content, name)
    (batch,) = batches(content[: content.rindex(b"\n") + 1])
    assert (date(2025, 4, 22), "NTN-F", date(2029, 1, 1), 0.1424, 918.22, True, None) in batch.rows
    assert len({row.bond for row in batch.rows}) == 6
