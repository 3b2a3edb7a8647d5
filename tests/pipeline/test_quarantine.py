"""The checks, through `load`, on synthetic days and on the real samples."""

import gzip
import random
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.ingest.quarantine import accept, data_problems
from tests.feeds import files
from tests.feeds.files import load, quotes, settlements
from tests.real import shared
from tests.support import rows

WEDNESDAY, THURSDAY, FRIDAY = (date(2025, 3, day) for day in (12, 13, 14))
INDEX = 420_000


def held(platform):
    return [(e.kind, e.date, e.rows, e.reason) for e in data_problems(platform).quarantined]


def rate_of(platform, contract, day=FRIDAY):
    query = "SELECT rate FROM risk.settlement WHERE contract = %s AND date = %s"
    return [row.rate for row in rows(platform, query, contract, day)]


def series(name, values):
    return f"date,{name}\n" + "".join(f"{day},{value}\n" for day, value in values.items())


def zero_curve(day, level):
    points = "".join(f"{day},{days},{level + days / 1000}\n" for days in range(21, 253, 42))
    return "date,business_days,rate_pct\n" + points


def bond(day, rate, pu=""):
    return f"date,bond,maturity,indicative_rate_decimal,pu\n{day},LTN,2026-01-01,{rate},{pu}\n"


def options(index, spoil=0.0):
    """Five pairs that obey parity on `index`, but for `spoil` on the first call."""
    discount = {name: pu for name, pu, _ in quotes(FRIDAY)}["DI1F26"] / 1e5
    listed = []
    for strike in range(464_000, 469_000, 1_000):
        put = max(strike * discount - index, 0) + 300
        call = put + index - strike * discount + (spoil if not listed else 0)
        listed += [(side, date(2026, 1, 2), strike, p) for side, p in (("C", call), ("V", put))]
    return files.premio(FRIDAY, listed)


@pytest.mark.parametrize(
    ("content", "count", "words"),
    [
        (settlements(FRIDAY).replace(",14.2\n", ",14.3\n"), 1, "but its rate of 14.300%"),
        (settlements(FRIDAY, DI1F26=15.2), 1, "DI1F26 at 15.200% is far off its neighbours"),
        (settlements(FRIDAY, DI1N27=17.5), 1, "DI1N27 at 17.500% is far off its neighbour,"),
        (settlements(FRIDAY, DI1N25=11), 1, "DI1N25 at 11.000% is far off its neighbour,"),
        (settlements(THURSDAY, 13.9).replace("03-13", "03-14"), 6, "every price is the same"),
        (settlements(FRIDAY, 13.9), 6, "every rate is the same as on 2025-03-13"),
        (settlements(FRIDAY).partition("2025-03-14,DI1F26")[0], 2, "may be cut off"),
        (settlements(FRIDAY, 1.2), 6, "times those of 2025-03-13; check their unit"),
        (settlements(date(2025, 3, 15)), 6, "2025-03-15 is not a trading day"),
        (zero_curve(FRIDAY, 13.9), 6, "every rate is the same"),
        (zero_curve(FRIDAY, 14).replace("14.105", "41.105"), 6, "the 105-day rate at 41.105%"),
        (bond(THURSDAY, 0.142, 950), 1, "is priced at 950.000000, but its rate"),
        (bond(THURSDAY, 0.0142), 1, "far off the DI curve"),
        (series("cdi_annual", {THURSDAY: 1.415}), 1, "where the curve begins at 13.90%"),
        (series("gold", {THURSDAY: 2900, FRIDAY: 29}), 1, "after 2,900 on 2025-03-13"),
        (series("us_rate", {THURSDAY: 4.2, FRIDAY: 0.042}), 1, "check its unit"),
    ],
)
def test_suspect_data_is_held_with_its_reason(platform, content, count, words):
    load(platform, settlements(THURSDAY, 13.9), zero_curve(THURSDAY, 13.9))
    report = load(platform, content)
    (entry,) = report.quarantined
    assert words in entry.reason
    assert entry.rows == report.files[0].held == count
    assert rows(platform, "SELECT status, reason FROM risk.quarantine") == [("held", entry.reason)]
    assert not load(platform, content).quarantined
    assert data_problems(platform).quarantined == [entry]


def test_a_crisis_passes(platform):
    assert not load(platform, settlements(THURSDAY), settlements(FRIDAY, 18.5)).quarantined


def test_held_data_counts_once_it_is_accepted_and_stays_so(platform):
    (entry,) = load(platform, settlements(FRIDAY, DI1F26=16)).quarantined
    assert (rate_of(platform, "DI1F26"), rate_of(platform, "DI1N26")) == ([], [0.143])
    accept(platform, [entry.id])
    load(platform, settlements(THURSDAY, 13.9), settlements(FRIDAY, DI1F26=16))
    assert (rate_of(platform, "DI1F26"), held(platform)) == ([0.16], [])
    with pytest.raises(RiskcoreError, match="Nothing is in quarantine under number 1"):
        accept(platform, [entry.id])


def test_a_suspect_correction_leaves_the_old_value_until_it_is_accepted(platform):
    load(platform, settlements(FRIDAY))
    (entry,) = load(platform, settlements(FRIDAY, DI1F26=16)).quarantined
    assert rate_of(platform, "DI1F26") == [0.142]
    assert len(rows(platform, "SELECT FROM core.change")) == 1
    accept(platform, [entry.id])
    assert rate_of(platform, "DI1F26") == [0.16]
    assert len(rows(platform, "SELECT FROM core.change")) == 2


def test_a_good_correction_closes_the_entry(platform):
    load(platform, settlements(FRIDAY, DI1F26=16))
    load(platform, settlements(FRIDAY))
    assert rate_of(platform, "DI1F26") == [0.142]
    assert rows(platform, "SELECT status FROM risk.quarantine") == [("closed",)]


def test_the_index_must_follow_cdi_and_accepting_a_break_releases_the_days_after(platform):
    factor = 1.00052531
    load(platform, series("cdi", dict.fromkeys((WEDNESDAY, THURSDAY), 14.15)))
    load(platform, series("IDI2009", {WEDNESDAY: INDEX, THURSDAY: INDEX, FRIDAY: INDEX * factor}))
    first, _ = data_problems(platform).quarantined
    assert "CDI compounded from 420,000.00 on 2025-03-12 gives 420,220.63" in first.reason
    accept(platform, [first.id])
    assert held(platform) == []
    assert len(rows(platform, "SELECT FROM risk.series WHERE name = 'IDI2009'")) == 3


def test_parity_holds_one_bad_pair_or_the_whole_day(platform):
    load(platform, settlements(FRIDAY), series("IDI2009", {FRIDAY: INDEX}), options(INDEX))
    assert held(platform) == []
    load(platform, options(INDEX, spoil=2_000))
    ((_, _, count, reason),) = held(platform)
    assert count == 1
    assert "gives an index of 422,000.0 at strike 464,000" in reason
    load(platform, options(415_000))
    assert "the index was 420,000.00; 5 of 5 pairs fail" in held(platform)[0][3]
    assert len(rows(platform, "SELECT FROM risk.option_quote")) == 10


def test_a_lone_premium_below_its_intrinsic_value_is_held(platform):
    lone = files.premio(FRIDAY, [("C", date(2026, 1, 2), 440_000, 10)])
    load(platform, settlements(FRIDAY), series("IDI2009", {FRIDAY: INDEX}), lone)
    assert "less than its intrinsic value" in held(platform)[0][3]


def test_the_order_of_loading_does_not_matter_and_later_data_changes_no_earlier_day(new_platform):
    contents = [
        settlements(WEDNESDAY, 13.9),
        settlements(THURSDAY, 13.9),
        settlements(FRIDAY, DI1N26=16),
        series("IDI2009", {FRIDAY: INDEX}),
        series("cdi_annual", {WEDNESDAY: 1.4}),
        options(415_000),
        bond(FRIDAY, 0.09),
    ]

    def outcome(platform):
        views = ("settlement", "series", "option_quote", "bond_mark")
        counting = [sorted(rows(platform, f"SELECT * FROM risk.{view}")) for view in views]
        return counting, sorted(held(platform))

    load(at_once := new_platform(), *contents)
    assert len(held(at_once)) == 5
    for seed in range(4):
        platform = new_platform()
        for content in random.Random(seed).sample(contents, len(contents)):
            load(platform, content)
        assert outcome(platform) == outcome(at_once)

    versions = "SELECT * FROM risk.settlement_versions WHERE date <= '2025-03-14' ORDER BY 1, 2"
    before = held(at_once), rows(at_once, versions)
    load(at_once, settlements(date(2025, 3, 17), 14.1, DI1N26=14.5))
    assert (held(at_once), rows(at_once, versions)) == before


def test_the_real_premium_files_fail_parity_and_the_other_samples_pass(platform):
    folder = shared("market/publishers")
    premiums = sorted(folder.glob("b3/Premio*"))
    alone = load_files(platform, premiums)
    assert "far from every strike" in alone.quarantined[0].reason
    # The file of 2005 agrees with itself, and is wrong only against the day's DI1 prices.
    assert date(2005, 9, 23) in alone.awaiting_curve
    with gzip.open(shared("market/history/di1_settlements.csv.gz"), "rt") as history:
        load(platform, "".join(line for line in history if line.startswith(("date", "2005-09-23"))))
    patterns = (
        "b3/Indic*",
        "b3/Taxa*",
        "b3/SPRD*",
        "b3/Trade*",
        "anbima/ms*",
        "bcb/*sgs*",
        "other/[fiy]*",
    )
    load_files(platform, [path for pattern in patterns for path in sorted(folder.glob(pattern))])
    tesouro = next(folder.glob("other/Preco*")).read_bytes()
    load(platform, tesouro[: tesouro.rindex(b"\n") + 1])
    old, stale = held(platform)
    assert old[:3] == ("option_quote", date(2005, 9, 23), 96)
    assert "gives an index of 129,478.5" in stale[3]
    assert "the index was 173,700.94" in stale[3]
