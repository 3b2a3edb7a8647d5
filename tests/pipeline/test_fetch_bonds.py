"""`fetch` of bonds, IPCA and Selic, against a loopback mock."""

import csv
import gzip
from datetime import date

import pytest

from riskcore.market.instruments.registry import parse_instrument
from riskcore.pipeline.engine.stored_market import read_market
from riskcore.pipeline.ingest.fetch import fetch
from riskcore.pipeline.ingest.fetch_plan import FetchStatus
from tests.feeds import indexed_files
from tests.feeds.files import self_extracting
from tests.real import shared
from tests.support import rows

EVE, DAY = date(2025, 2, 10), date(2025, 2, 11)


def history(name):
    path = shared(f"market/history/{name}")
    with (gzip.open if name.endswith("gz") else open)(path, "rt") as lines:
        yield from csv.DictReader(lines)


@pytest.mark.parametrize(
    ("day", "sample", "count", "apart"),
    [
        (date(2019, 9, 10), "TS190910.ex_", 43, {"NTN-B 2023-03-15"}),
        # B3 then took NTN-F from the curve of LTN, which is not how ANBIMA marks it.
        (
            date(2014, 12, 12),
            "TaxaSwap_20141212.txt",
            45,
            {f"NTN-F {year}-01-01" for year in (2015, 2018, 2019, 2023, 2025)},
        ),
    ],
)
def test_fetch_alone_marks_the_bonds_as_anbima_did(mock, new_platform, day, sample, count, apart):
    content = shared(f"market/publishers/b3/{sample}").read_bytes()
    served = content if sample.endswith("ex_") else self_extracting("TaxaSwap.txt", content)
    mock.files[f"TS{day:%y%m%d}.ex_"] = served
    for name, given in (("cdi", mock.cdi), ("selic", mock.selic)):
        given |= {
            date.fromisoformat(r["date"]): r["rate_daily_pct"] for r in history(f"{name}.csv")
        }
    mock.ipca = {row["month"].replace("-", ""): row["index"] for row in history("ipca.csv")}
    mock.files["periodos"] = indexed_files.ibge_periods({})
    platform = new_platform(mock.settings() + "fred_series = {}\n")
    assert not fetch(platform, day, day).quarantined
    assert mock.asked().count(f"TS{day:%y%m%d}.ex_") == (1 if day.year < 2018 else 2)

    market, gaps = read_market(platform).market.as_of(day), {}
    for name in ("bond_marks.csv.gz", "bond_marks_indexed.csv.gz"):
        for row in history(name):
            if row["date"] == str(day) and row["bond"] != "NTN-C":
                bond = parse_instrument(f"{row['bond']} {row['maturity']}")
                assert bond.mark(market).source == "mark"
                rate = market.bond_rates[bond].on(day)
                gaps[str(bond)] = abs(rate - float(row["indicative_rate_decimal"]))
    assert len(gaps) == count
    assert {name for name, gap in gaps.items() if gap > 1e-4} == apart


def test_tesouro_direto_is_asked_only_for_what_b3_leaves_without(mock, new_platform):
    platform = new_platform(mock.settings(sources=["retail_bonds", "bond_curves"]))
    mock.files["tesouro"] = indexed_files.tesouro(date(2025, 2, 7), EVE, DAY)
    unclear = indexed_files.YIELD_FORM | {"095": indexed_files.YIELD_FORM["010"]}
    mock.files["TS250210.ex_"] = self_extracting("a.txt", indexed_files.taxa_swap(EVE, unclear))
    mock.files["TS250211.ex_"] = self_extracting("a.txt", indexed_files.taxa_swap(DAY))
    assert not fetch(platform, DAY, DAY).failures
    assert "tesouro" not in mock.asked()
    (failure,) = fetch(platform, EVE, DAY).failures
    assert "NTN-B was left out: it could be of yields or zero rates" in failure.detail
    query = "SELECT date, retail FROM risk.bond_mark WHERE maturity = '2035-05-15' ORDER BY 1"
    assert rows(platform, query) == [(EVE, True), (DAY, False)]


def test_ipca_comes_with_its_release_dates_and_then_only_the_new_month(mock, new_platform):
    platform = new_platform(mock.settings(sources=["ipca"]))
    months = [f"{year}{month:02d}" for year in range(2000, 2025) for month in range(1, 13)]
    mock.ipca = {month: f"{1600 * 1.005**step:.2f}" for step, month in enumerate(months)}
    mock.files["periodos"] = indexed_files.ibge_periods({"202412": "10/01/2025"})
    assert not fetch(platform, date(2025, 1, 20), date(2025, 1, 20)).failures
    dated = "SELECT count(*), count(release_date) AS dated, max(release_date) FROM risk.ipca"
    assert rows(platform, dated) == [(300, 1, date(2025, 1, 10))]

    assert [failure.status for failure in fetch(platform, DAY, DAY).failures] == ["missing"]
    mock.ipca["202501"] = "7111.86"
    del mock.files["periodos"]
    mock.requests.clear()
    assert [outcome.status for outcome in fetch(platform, DAY, DAY).outcomes] == [
        FetchStatus.LOADED
    ]
    assert mock.asked()[0] == "202501-202501"
    assert rows(platform, dated)[0][:2] == (301, 1)
