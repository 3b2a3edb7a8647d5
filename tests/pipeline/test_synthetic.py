from datetime import date
from itertools import pairwise

import numpy as np
import pytest

from riskcore.errors import RiskcoreError
from riskcore.market.volatility import atm_history
from riskcore.pipeline.engine.stored_market import read_market
from riskcore.pipeline.ingest.load import load_files
from riskcore.synthetic.files import write_demo_files
from riskcore.synthetic.simulation import simulate


@pytest.fixture(scope="module")
def demo():
    return simulate()


def test_the_files_pass_the_checks_and_give_back_the_market(platform, tmp_path, demo):
    files = write_demo_files(tmp_path, tmp_path / "last")
    assert all(path.name.startswith("synthetic_") for path in files.history + files.last_day)
    report = load_files(platform, files.history)
    assert not report.quarantined
    assert not report.gaps
    assert read_market(platform).market.day == files.days[-2]
    assert not load_files(platform, files.last_day).quarantined

    loaded, simulated = read_market(platform).market, demo.market
    assert loaded.day == date(2025, 6, 30)
    rows, tenors = np.arange(len(files.days))[:, None], [1, 21, 252, 2520]
    expected = simulated.curves.rates(rows, tenors)
    assert loaded.curves.rates(rows, tenors) == pytest.approx(expected, abs=1e-12)
    assert loaded.premiums == simulated.premiums
    assert loaded.private.terms == simulated.private.terms
    assert loaded.private.marks == simulated.private.marks
    for bond, rates in simulated.bond_rates.items():
        assert loaded.bond_rates[bond].values == pytest.approx(rates.values)
    for name in ("cdi", "IDI2009"):
        assert loaded.series[name].values == pytest.approx(simulated.series[name].values)


@pytest.mark.parametrize(
    ("days", "end"), [(12, date(2024, 1, 6)), (70, date(2019, 7, 1)), (130, date(2027, 3, 1))]
)
def test_other_lengths_and_ends_load_too(platform, tmp_path, days, end):
    files = write_demo_files(tmp_path, days=days, end=end)
    assert len(files.days) == days
    assert 0 <= (end - files.days[-1]).days <= 1
    assert not load_files(platform, files.history).quarantined


def test_the_files_are_the_same_each_time(tmp_path):
    first, second = (write_demo_files(tmp_path / name, days=30).history for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


@pytest.mark.parametrize("days", [3, 9000])
def test_an_impossible_length_is_refused(days):
    with pytest.raises(RiskcoreError, match="12 days or more, all after 2009"):
        simulate(days)


def test_cdi_moves_only_after_meetings_and_in_quarter_points(demo):
    cdi = demo.market.series["cdi"]
    steps = np.diff(cdi.values) / 0.0025
    moved = cdi.dates[1:][steps != 0].tolist()
    assert len(moved) > 10
    assert set(moved) <= {meeting.reaction for meeting in demo.market.meetings}
    assert steps == pytest.approx(steps.round())


def test_volatility_clusters_and_options_price_it(demo):
    curves = demo.market.curves
    moves = np.diff(curves.rates(np.arange(len(curves)), 126))
    assert np.corrcoef(np.abs(moves[1:]), np.abs(moves[:-1]))[0, 1] > 0.1
    assert moves[-250:].max() > 5 * moves[:-250].std()
    implied = atm_history(demo.market, 95)
    assert len(implied) == len(curves)
    # A rate that moves as a random walk gives the index a volatility of σ·τ/√3.
    realised = np.diff(curves.yields(np.arange(len(curves)), 63)).std() * np.sqrt(252)
    assert implied.values.mean() == pytest.approx(realised * 95 / 252 / np.sqrt(3), rel=0.3)


def test_actual_pnl_follows_the_platforms_marks(demo):
    markets = [demo.market.as_of(day) for day in demo.market.closes.dates[-131:-100].tolist()]
    for name in demo.actual_pnl:
        book, hypothetical, actual = demo.books[name], [], []
        for start, end in pairwise(markets):
            carry = 1 if "steepener" in name else end.accrual(start.day, end.day)
            held = book[max(day for day in book if day <= start.day)]
            gains = [
                each.mark(end).price
                + sum(cash for _, cash in each.payments(start, end))
                - carry * each.mark(start).price
                for each in held
            ]
            hypothetical.append(np.dot(gains, list(held.values())))
            actual.append(demo.actual_pnl[name].on(end.day))
        assert len(demo.actual_pnl[name]) == 300
        assert 0 < np.std(np.subtract(actual, hypothetical)) < 0.15 * np.std(hypothetical)
