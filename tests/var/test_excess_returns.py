"""A real position's scenario is its excess return over CDI, so a steep curve is no sure gain."""

from datetime import date

import numpy as np
import pytest

from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.factors.di import DI
from riskcore.market.snapshot import Market
from riskcore.models.estimation import fit
from riskcore.models.settings import TERM_STRUCTURE_MODELS, ModelSettings
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from riskcore.var.registry import VAR_MODELS
from riskcore.var.stress import Stress
from tests.real import real_market
from tests.var.markets import book, flat_market, forecast, random_walk, trading_days

FROM_HISTORY = [name for name in VAR_MODELS if name not in TERM_STRUCTURE_MODELS]


def foreseen_hikes(days):
    """CDI rises by 2 bp on every business day, as every curve foresaw, give or take a little."""
    dates, tenors = np.array(days, "datetime64[D]"), np.arange(1, 300)
    elapsed = calendars().business(days[-1]).counts(dates[0], dates)
    forwards = 0.05 + 2e-4 * (elapsed[:, None] + tenors - 1)
    forwards[:, 1:] += np.random.default_rng(0).normal(0, 1e-4, (len(days), 1))
    factors = np.exp(-np.cumsum(forwards, axis=1) / 252).ravel()
    curves = Curves.from_knots(
        dates.repeat(len(tenors)), np.tile(tenors, len(days)), factors, calendars()
    )
    return Market(calendars(), curves.closes, curves)


STEEP = foreseen_hikes(trading_days(300))


@pytest.mark.parametrize("model", FROM_HISTORY)
@pytest.mark.parametrize("contract", ["DI1N19", "DI1U19"])
def test_long_and_short_have_the_same_risk_on_a_steep_curve(model, contract):
    long, short = (forecast(STEEP, model, {contract: n}, 10).estimate(0.99).var for n in (1, -1))
    assert 0 < long == pytest.approx(short, rel=0.4)
    assert long < 30  # A contract's roll-down in ten days is up to 48.


def test_so_they_have_in_the_stressed_var():
    long, short = (Stress(Engine(STEEP)).stressed_var(book({"DI1U19": n}), 10).var for n in (1, -1))
    assert 0 < long == pytest.approx(short, rel=0.3)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize(("contract", "days"), [("DI1N19", 4), ("DI1Q19", 27), ("DI1F21", 385)])
def test_a_past_move_is_what_a_contract_of_that_age_then_earned(contract, days, horizon):
    """The move spans 9 July, when interest accrued and B3 was closed; DI1N19 expires inside it."""
    closes = trading_days(60, date(2019, 7, 31))
    market = flat_market(random_walk(60), closes)
    first = closes.index(date(2019, 6, 25))
    start, end = (Engine(market.as_of(closes[row])) for row in (first, first + horizon))
    earned = Period(start, end).hypothetical(book({contract: 1}))
    excess = Engine(market).history(horizon).moves(DI.at(days))[first]
    funded = 1e5 * start.market.discount(days) * market.accrual(start.market.day, end.market.day)
    assert funded * np.expm1(excess) == pytest.approx(earned, abs=0.011)
    assert abs(earned) > 1


@pytest.mark.parametrize("model", [*FROM_HISTORY, "gaussian", "cir"])
def test_a_short_front_contract_has_risk_on_a_real_falling_curve(model):
    market = real_market().as_of(date(2016, 12, 23))
    fitted = fit(market, model, ModelSettings()).fitted if model in TERM_STRUCTURE_MODELS else None
    assert forecast(market, model, {"DI1G17": -10_000}, 10, fitted).estimate(0.99).var > 10_000


def test_a_long_front_contract_foresees_the_size_of_its_loss_on_a_real_rising_curve():
    """The book then lost 691,047. Roll-down must not count as a sure gain."""
    market = real_market().as_of(date(2021, 7, 20))
    assert forecast(market, "fhs", {"DI1X21": 10_000}, 10).estimate(0.99).var > 450_000
