"""The kernels of revaluation against the C library, and shared work against a book's own."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore.market.legs import Factor
from riskcore.var import revaluation
from riskcore.var.engine import Engine
from riskcore.var.growth import add_growth, add_multiple
from riskcore.var.revaluation import CommonShocks
from tests.var.markets import book, flat_market, random_walk

FACTORS = [Factor("di", days) for days in (1, 2, 3)]
SIZES = np.concatenate([[0.0, 0.25, np.nextafter(0.25, 1)], np.geomspace(1e-300, 30, 4000)])


def test_growth_is_expm1_to_the_last_digits_on_both_sides_of_the_series_reach():
    moves = np.concatenate([SIZES, -SIZES, np.linspace(-0.6, 0.6, 999)])
    total = np.zeros(len(moves))
    add_growth(total, 1.0, ((FACTORS[0], 1.0),), {FACTORS[0]: moves})
    assert total == pytest.approx([math.expm1(move) for move in moves], rel=5e-16, abs=0)


@given(st.integers(0, 999), st.integers(1, 3))
def test_growth_adds_every_loading(seed, count):
    rng = np.random.default_rng(seed)
    moves = dict(zip(FACTORS, rng.normal(0, 0.1, (3, 40)), strict=True))
    loadings = tuple(zip(FACTORS, rng.normal(0, 2, count).tolist(), strict=False))
    total = np.full(40, 5.0)
    add_growth(total, -7.0, loadings, moves)
    add_multiple(total, 3.0, np.arange(40.0))
    for i, found in enumerate(total):
        exponent = sum(loading * moves[factor][i] for factor, loading in loadings)
        assert found == pytest.approx(5 - 7 * (math.exp(exponent) - 1) + 3 * i, abs=1e-12)


def test_a_move_that_is_no_number_or_is_missing_cannot_pass_for_zero():
    total, loadings = np.zeros(2), ((FACTORS[0], 1.0),)
    add_growth(total, 1.0, loadings, {FACTORS[0]: np.array([np.nan, np.inf])})
    assert not np.isfinite(total).any()
    with pytest.raises(ValueError, match="one move for each scenario"):
        add_growth(total, 1.0, loadings, {FACTORS[0]: np.zeros(1)})


@pytest.mark.parametrize("most_bytes", [10**8, 1])
def test_books_that_share_instruments_get_their_own_pnl(most_bytes, monkeypatch):
    monkeypatch.setattr(revaluation, "_MOST_BYTES", most_bytes)
    engine = Engine(flat_market(random_walk(300, seed=1)))
    history = engine.history(10)
    common = CommonShocks(len(history), history.moves)
    for held in ({"DI1F27": 5, "NTN-F 2029-01-01": -300}, {"DI1F27": -2, "ZERO 252": 1e5}, {}):
        aged = engine.aged(book(held), 10)
        assert aged.pnl(common) == pytest.approx(aged.pnl(history.shocks(aged)), abs=1e-8)
