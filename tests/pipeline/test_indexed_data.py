"""Indexed marks, DAP and IPCA in the database: checks, precedence, corrections and staleness."""

from datetime import date
from itertools import permutations

import pytest

from riskcore.feeds.checks.bonds import check_bonds
from riskcore.feeds.checks.inflation import check_ipca, check_projections
from riskcore.feeds.checks.known import Known
from riskcore.feeds.checks.real_rates import check_dap
from riskcore.feeds.settings import CheckSettings
from riskcore.market.calendar import calendars
from riskcore.pipeline.ingest.load import read_source, store
from riskcore.pipeline.ingest.quarantine import accept, data_problems
from tests.feeds import files
from tests.feeds.files import load, read
from tests.feeds.indexed_files import IPCA, REAL, VNA, YIELD_FORM, ibge, marks, taxa_swap, tesouro
from tests.support import riskcore, rows

EVE, DAY = date(2025, 2, 10), date(2025, 2, 11)
KNOWN = Known(calendars(), CheckSettings(), None, dict)


def suspects(check, today, before=None):
    found = check(read(today), read(before) if before else [], KNOWN)
    return {str(getattr(row, "maturity", row[0])): str(why) for row, why in found.items()}


@pytest.mark.parametrize(
    ("before", "today", "held"),
    [
        ({"NTN-B 2025-02-15": 6}, {"NTN-B 2025-02-15": 26.7}, False),
        ({"NTN-B 2025-05-15": 2}, {"NTN-B 2025-05-15": -5.8}, False),
        ({"NTN-B 2025-08-15": 7}, {"NTN-B 2025-08-15": 70}, True),
        ({}, {"NTN-B 2035-05-15": 0.075}, True),
        ({}, {"NTN-B 2035-05-15": 9.2}, True),
        ({}, {"NTN-B 2035-05-15": 75}, True),
        ({"LFT 2030-03-01": 0.1}, {"LFT 2030-03-01": 0.21}, False),
        ({"LFT 2030-03-01": 0.1}, {"LFT 2030-03-01": 1.0}, True),
    ],
)
def test_a_rate_is_judged_by_what_it_does_to_the_price(before, today, held):
    calm = {name: rate + 0.01 for name, rate in REAL.items()}
    found = suspects(check_bonds, marks(DAY, REAL | today), marks(EVE, calm | before))
    assert list(found) == [name[-10:] for name in today if held]


def test_a_crisis_passes_and_so_do_lft_spreads_that_stand_still():
    assert not suspects(check_bonds, marks(DAY, dict.fromkeys(REAL, 9.0)), marks(EVE))
    still = {f"LFT {year}-03-01": 0.1 for year in range(2026, 2032)}
    assert not suspects(check_bonds, marks(DAY, still), marks(EVE, still))
    five = REAL | {"NTN-B 2055-05-15": 7.5}
    assert len(suspects(check_bonds, marks(DAY, five), marks(EVE, five))) == 5


def test_a_vna_that_the_others_do_not_share_is_held():
    assert not suspects(check_bonds, marks(DAY, vna=VNA))
    found = suspects(check_bonds, marks(DAY, vna=VNA, y2030=VNA * 1.001))
    assert list(found) == ["2030-08-15"]
    assert "another bond's imply 4,403.44" in found["2030-08-15"]
    two = dict(list(REAL.items())[:2])
    assert len(suspects(check_bonds, marks(DAY, two, VNA, y2030=VNA * 1.001))) == 2


def test_dap_and_inflation_are_checked():
    header = "date,contract,pu,rate\n2021-04-23,DAPK35,"
    assert not suspects(check_dap, header + "59369.91,3.79\n")
    assert "gives 59,2" in suspects(check_dap, header + "59369.91,3.81\n")["2035-05-15"]
    jump = "date,contract,rate\n2021-04-{},DAPK35,{}\n"
    assert suspects(check_dap, jump.format(23, 7.39), jump.format(22, 3.79))
    index = "month,index\n{},{}\n".format
    assert not suspects(check_ipca, index("2025-01", 7111.86), index("2024-01", 6801.72))
    assert suspects(check_ipca, index("2025-01", 7711.86), index("2024-12", 7100.5))
    assert suspects(check_ipca, index("2025-01", 1200.77))
    projected = "month,first_used,projection_pct\n2025-01,2025-01-{},{}\n".format
    assert not suspects(check_projections, projected(27, 0.46), projected(15, -0.1))
    assert suspects(check_projections, projected(27, 4.6), projected(15, 0.46))


def test_marks_are_held_once_ipca_shows_their_vna_to_be_wrong(platform):
    assert not load(platform, marks(DAY, vna=VNA * 0.97)).quarantined
    held = load(platform, IPCA).quarantined
    assert sum(entry.rows for entry in held) == 4
    assert "its index gives 4,403.440464" in held[0].reason
    assert not load(platform, marks(DAY, vna=VNA)).quarantined
    assert len(rows(platform, "SELECT FROM risk.bond_mark")) == 4


def test_anbima_counts_before_b3_and_b3_before_retail_in_any_order(platform):
    """ANBIMA's rate is B3's to the last digit, as it usually is."""
    days = iter(calendars().business(DAY).days(date(2024, 1, 1), DAY)[::10])

    def anbima(day):
        return files.anbima(day).replace(b"20260815@7,5@4000,1", b"20350515@7,6642@3980,5")

    def b3(day):
        moved = {paid: rate + day.day / 100 for paid, rate in YIELD_FORM["010"].items()}
        return taxa_swap(day, YIELD_FORM | {"010": moved})

    orders = [*permutations((anbima, b3, tesouro)), *permutations((b3, tesouro))]
    for order in orders:
        apart, together = next(days), next(days)
        for make in order:
            load(platform, make(apart))
        load(platform, *(make(together) for make in order))
        found = rows(
            platform,
            "SELECT rate, pu, retail, from_b3 FROM risk.bond_mark WHERE maturity = '2035-05-15' "
            f"AND date IN ('{apart}', '{together}')",
        )
        best = (3980.5, False, None) if anbima in order else (None, False, True)
        assert found == [(0.076642, *best)] * 2
    assert not data_problems(platform).quarantined


def test_a_file_stored_without_its_indexed_rows_gains_them(platform):
    content = files.anbima(DAY)
    released = read_source(platform, "file0.csv", content)
    (batch,) = released.batches
    del batch.rows[1:], batch.lines[1:]
    store(platform, [released])
    (loaded,) = load(platform, content).files
    assert (loaded.new, loaded.unchanged) == (1, 1)
    assert len(rows(platform, "SELECT FROM risk.source_file")) == 1


def test_a_mark_gains_its_price_and_ibovespa_may_have_decimals(platform):
    load(platform, marks(DAY), files.fixed_width(DAY, [f"{'RTIBV-PF':27}+{126521:024d}00"]))
    report = load(platform, marks(DAY, vna=VNA), f"date,ibovespa\n{DAY},126521.66\n")
    assert [(each.corrected, each.unchanged) for each in report.files] == [(4, 0), (0, 1)]


def test_a_correction_of_ipca_counts_from_the_earlier_of_its_two_releases(platform):
    def stale_from(line):
        report = load(platform, f"month,index,release_date\n2025-01,{line}\n")
        assert (report.files[0].corrected, report.quarantined) == (1, [])
        query = "SELECT first_date FROM core.change WHERE kind = 'ipca' ORDER BY id DESC"
        return rows(platform, query)[0][0]

    load(platform, ibge({"202412": "7100.50", "202501": "7111.86"}))
    assert stale_from("7111.86,2025-02-12") == date(2025, 2, 12)
    assert stale_from("7111.86,2025-02-11") == DAY
    assert stale_from("7111.86,2025-02-13") == DAY
    assert stale_from("7111.68,2025-02-13") == date(2025, 2, 13)
    assert load(platform, "month,index\n2025-01,7111.68\n").files[0].unchanged == 1
    assert len(rows(platform, "SELECT FROM risk.ipca")) == 2


def test_held_ipca_is_overdue_until_it_is_accepted(platform):
    load(platform, IPCA, files.settlements(date(2025, 3, 14)))
    assert data_problems(platform).overdue_ipca == []
    load(platform, files.settlements(date(2025, 3, 17), 14.1))
    (held,) = load(platform, "month,index\n2025-02,7705.03\n").quarantined
    assert held.date == date(2025, 2, 1)
    assert (
        "2025-02" in riskcore("status", platform=platform).stdout.partition("Overdue IPCA")[2][:60]
    )
    accept(platform, [held.id])
    assert data_problems(platform).overdue_ipca == []
