"""Every VaR model on synthetic markets, and historical simulation on the real one."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.printed import GAUSSIAN
from riskcore.errors import NotComputable, TooLittleHistory
from riskcore.market.black import black_price
from riskcore.market.copom import reactions
from riskcore.market.instruments.registry import federal_bond, parse_instrument
from riskcore.market.series import Series
from riskcore.models.estimation import fit
from riskcore.models.fit import FittedModel
from riskcore.models.gaussian import Gaussian
from riskcore.models.settings import ModelSettings
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.forecast import contribution_of
from riskcore.var.registry import TERM_STRUCTURE_MODELS, VAR_MODELS
from tests.var.markets import book, flat_market, forecast, random_walk, trading_days

YIELDS = random_walk(1600)
MARKET = flat_market(YIELDS)
ZERO = {"ZERO 252": 1e6}
MIXED = {"DI1F21": 300, "DI1F20": -500, "NTN-F 2025-01-01": 8000}
FROM_HISTORY = [name for name in VAR_MODELS if name not in TERM_STRUCTURE_MODELS]


def parallel_normal():
    """A model whose yields all move together, by 10 basis points a day, from about 5%."""
    sigmas = {"sigma_1": 1e-3 * math.sqrt(252), "sigma_2": 1e-9, "sigma_3": 1e-9}
    return FittedModel(Gaussian.from_parameters({"rho0": 0.05, **sigmas}), np.zeros(3), 2520)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("window", [125, 250])
def test_historical_simulation_is_the_quantile_of_overlapping_changes(window, horizon):
    changes = (YIELDS[horizon:] - YIELDS[:-horizon])[-window:]
    pnl = 1e6 * (np.exp(-YIELDS[-1] - changes) - np.exp(-YIELDS[-1]))
    found = forecast(MARKET, f"hs{window}", ZERO, horizon).estimate(0.975)
    assert found.var == pytest.approx(-np.quantile(pnl, 0.025))


@pytest.mark.parametrize("level", [0.5, 0.89, 0.9, 0.99])
@pytest.mark.parametrize(
    ("model", "days"), [("hs125", 126), ("fhs", 201), ("fhs", 1600), ("cir", 1)]
)
def test_sorting_only_the_tail_changes_nothing(model, days, level):
    found = forecast(flat_market(YIELDS[:days]), model, ZERO, fit=parallel_normal(), paths=1000)
    estimate = found.estimate(level)
    assert (estimate.var, estimate.es) == found.weights(level).losses(np.sort(found.pnl))


def test_proportional_shocks_scale_todays_rate():
    pnl = np.exp(-YIELDS[-1] * (YIELDS[1:] / YIELDS[:-1])[-250:]) - np.exp(-YIELDS[-1])
    found = forecast(MARKET, "hs250", ZERO, shocks="proportional").estimate(0.99)
    assert found.var == pytest.approx(-1e6 * np.quantile(pnl, 0.01))
    with pytest.raises(NotComputable, match="positive rates"):
        forecast(flat_market(YIELDS - 1), "hs250", ZERO, shocks="proportional").estimate(0.99)


def test_the_jump_across_a_gap_is_no_scenario():
    days = trading_days(400)
    market = flat_market([0.1] * 300 + [0.2] * 70, days[:300] + days[330:])
    for horizon in (1, 10):
        assert forecast(market, "hs250", ZERO, horizon).estimate(0.99).es == pytest.approx(0)


@pytest.mark.parametrize("model", FROM_HISTORY)
def test_a_short_history_gives_a_reason_and_no_figure(model):
    with pytest.raises(TooLittleHistory, match=r"too short.* has 19"):
        forecast(flat_market(YIELDS[:20]), model, ZERO)


@pytest.mark.parametrize("model", FROM_HISTORY)
def test_a_date_is_the_same_whatever_came_later(model):
    day = MARKET.closes.day(1200)
    alone = flat_market(YIELDS[:1201], trading_days(1201, day))
    found = [forecast(m, model, MIXED, 10).estimate(0.99) for m in (alone, MARKET.as_of(day))]
    assert found[0] == found[1]


@pytest.mark.parametrize("model", VAR_MODELS)
def test_contributions_add_up_and_an_empty_book_has_no_risk(model):
    whole = forecast(MARKET, model, MIXED, 10, parallel_normal())
    units = whole.unit_contributions(0.99)
    parts = [contribution_of({each: held}, units) for each, held in whole.aged.book.items()]
    total = whole.estimate(0.99)
    assert sum(part.var for part in parts) == pytest.approx(total.var)
    assert sum(part.es for part in parts) == pytest.approx(total.es)
    assert sorted(part.var > 0 for part in parts) == [False, True, True]
    assert forecast(MARKET, model, {}, 10, parallel_normal()).estimate(0.99).es == 0


@pytest.mark.parametrize(("shocks", "size"), [("absolute", 1), ("proportional", YIELDS[-1] / 0.05)])
def test_monte_carlo_var_is_within_its_error_of_the_closed_form(shocks, size):
    found = forecast(MARKET, "cir", ZERO, 10, parallel_normal(), shocks=shocks).estimate(0.99)
    rise = size * 1e-3 * math.sqrt(10) * norm.ppf(0.99)
    exact = -1e6 * math.exp(-YIELDS[-1]) * math.expm1(-rise)
    assert abs(found.var - exact) < 3 * found.std_error < 0.05 * exact


@pytest.mark.parametrize("horizon", [1, 10])
def test_fhs_finds_the_volatility_after_it_has_quadrupled(horizon):
    ratios = []
    for seed in range(12):
        changes = np.random.default_rng(seed).normal(0, 2e-4, 1600)
        changes[-150:] *= 4
        yields = 0.12 + np.cumsum(changes)
        found = forecast(flat_market(yields, meetings=()), "fhs", ZERO, horizon).estimate(0.99)
        ratios.append(found.var / (1e6 * math.exp(-yields[-1]) * 8e-4 * 2.326 * horizon**0.5))
    assert np.mean(ratios) == pytest.approx(1.05, abs=0.15)


def test_fhs_counts_the_meetings_inside_its_horizon():
    """Copom decided on 2019-05-08. Moves after a decision are five times the usual size."""
    changes = np.random.default_rng(5).normal(0, 2e-4, 1599)
    changes[reactions(MARKET, MARKET.closes.dates) > 0] *= 5
    market = flat_market(0.12 + np.append(0, np.cumsum(changes)))

    def effect(day, horizon):
        known = market.as_of(day)
        unaware = replace(known, meetings=tuple(m for m in known.meetings if m.reaction <= day))
        with_it, without = (forecast(m, "fhs", ZERO, horizon) for m in (known, unaware))
        return with_it.estimate(0.99).var / without.estimate(0.99).var

    assert effect(date(2019, 5, 7), 1) == 1
    assert 3 < effect(date(2019, 5, 8), 1) < 7
    assert effect(date(2019, 4, 23), 10) == 1
    assert 1.4 < effect(date(2019, 4, 24), 10) < 2.3


def test_fhs_works_on_one_year_of_curves_alone():
    market = flat_market(YIELDS[:250], meetings=(), series={})
    assert forecast(market, "fhs", MIXED, 10).estimate(0.99).var > 0


def test_a_still_spell_makes_no_absurd_scenario():
    yields = np.concatenate([np.full(900, 0.12), random_walk(100)])
    assert forecast(flat_market(yields), "fhs", ZERO).estimate(0.99).es < 1e6 * 5e-4 * 20


@pytest.mark.parametrize(("model", "marked"), [("hs250", 1600), ("fhs", 1600), ("fhs", 40)])
def test_a_hedged_bond_keeps_the_risk_of_its_spread(model, marked):
    hedged = {"LTN 2021-01-01": 100_000, "DI1F21": -1000}
    spread = random_walk(1600, seed=2, daily=1e-4) - 0.12
    rates = Series(MARKET.closes.dates[-marked:], np.expm1(YIELDS + spread)[-marked:])
    marks = {federal_bond("LTN", date(2021, 1, 1)): rates}
    found = forecast(flat_market(YIELDS, bond_rates=marks), model, hedged)
    years = 400 / 252
    assert found.estimate(0.99).var == pytest.approx(
        1e8 * math.exp(-YIELDS[-1] * years) * years * 2.33e-4, rel=0.4
    )
    assert bool(found.doubts) == (marked < 200)
    # The days before the first mark do not pass for calm ones.
    assert found.pnl[:100].std() == pytest.approx(found.pnl[-38:].std(), rel=0.4)


@pytest.mark.parametrize("model", VAR_MODELS)
def test_a_factor_that_stood_still_is_named(model):
    doubts = forecast(MARKET, model, {"LTN 2021-01-01": 1}, fit=parallel_normal()).doubts
    assert [doubt.split()[0] for doubt in doubts] == ["ltn_spread"]
    assert not forecast(MARKET, model, {"DI1F21": 1}, fit=parallel_normal()).doubts


def test_option_volatility_is_a_risk_factor_where_it_has_history():
    days, steady = trading_days(260), flat_market([0.12] * 260)
    index, premiums = steady.series["IDI2009"], {}
    logs = np.cumsum(np.random.default_rng(4).normal(0, 0.05, 260))
    for day, log in zip(days, logs, strict=True):
        expiry = steady.business.following(
            date(day.year + (day.month > 6), (day.month + 5) % 12 + 1, 1)
        )
        left = steady.business.count(day, expiry)
        discount = math.exp(-0.12 * left / 252)
        forward = index.on(day) / discount
        option = parse_instrument(f"IDI{'FGHJKMNQUVXZ'[expiry.month - 1]}{expiry:%y}C{forward:.0f}")
        volatility = 0.004 * math.exp(log) * left / 95
        price = black_price(forward, option.strike, volatility, left / 252, discount, True)
        premiums[day] = {option: float(price)}
    found = forecast(flat_market([0.12] * 260, premiums=premiums), "hs250", {str(option): 1})
    (moves,) = (found.shocks.moves[f] for f in found.aged.factors if f.family == "volatility")
    assert found.doubts == []
    # A day on which the quoted expiry rolls has no change.
    moved = moves != 0
    assert moved.sum() > 230
    assert moves[moved] == pytest.approx(np.diff(logs)[-250:][moved], abs=1e-6)
    assert np.ptp(found.pnl) > 0.15 * price


def test_monte_carlo_is_the_same_whatever_other_books_there_are():
    settings = ModelSettings(pinned={"gaussian": GAUSSIAN})
    fitted = fit(MARKET, "gaussian", settings).fitted
    alone, together = (build_model(Request("gaussian", Engine(MARKET), fitted)) for _ in range(2))
    together(book(MIXED), 1)
    assert np.array_equal(alone(book(ZERO), 1).pnl, together(book(ZERO), 1).pnl)
