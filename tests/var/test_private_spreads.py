"""The spread risk of debentures and CDBs."""

from datetime import date

import numpy as np
import pytest

from benchmarks import private_spreads as measured
from riskcore.market.catalogue import IDA_DI, IDA_IPCA, DebentureIndex, paper_mark
from riskcore.market.factors.debenture_indices import index_changes
from riskcore.market.factors.di import cdi_index
from riskcore.market.factors.own_marks import own_changes
from riskcore.market.factors.private_spreads import MOMENTUM, spread_source
from riskcore.market.instruments.by_code import described
from riskcore.market.private.flows import Flows
from riskcore.market.series import Series
from riskcore.market.terms import terms
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.stress import Stress
from tests.market.paper import day, history, holding
from tests.real import shared
from tests.var.bumps import sensitivities


def cdb(code="ALFA11", kind="cdi_plus", coupon=0.02):
    start, end = day(0), date(2028, 6, 30)
    return terms(code, kind, coupon=coupon, face=1000, accrual_start=start, maturity=end)


def forecast(market, book, horizon=1, model="fhs"):
    return build_model(Request(model, Engine(market)))(book, horizon)


def var(market, book, horizon=1, model="fhs"):
    return forecast(market, book, horizon, model).estimate(0.99).var


def daily(rates):
    return [(day(row - len(rates)), rate) for row, rate in enumerate(rates)]


def test_an_index_gives_back_the_spread_that_made_it():
    """The synthetic IDA-IPCA moves by half the spread of IDA-DI, on top of real rates."""
    on_di, on_ipca = (index_changes(history(), name)[60:] for name in (IDA_DI, IDA_IPCA))
    assert np.corrcoef(on_di, on_ipca)[0, 1] > 0.99
    assert np.std(on_ipca) / np.std(on_di) == pytest.approx(0.5, rel=0.02)


def test_an_index_that_only_earns_its_spread_shows_no_change():
    dates, (days, log_cdi) = history().closes.dates, cdi_index(history())
    levels = Series(dates, 1000 * np.exp(log_cdi + 0.02 * days / 252))
    steady = DebentureIndex(levels, Series(dates, np.full(len(dates), 504.0)))
    instrument, market = holding(cdb(), indices={IDA_DI: steady})
    np.testing.assert_allclose(index_changes(market, IDA_DI)[1:], 0, atol=1e-12)
    # The residual is then the only risk, and it grows with the root of the horizon.
    one, ten = (forecast(market, {instrument: 1.0}, horizon, "hs250") for horizon in (1, 10))
    assert np.std(ten.pnl) / np.std(one.pnl) == pytest.approx(np.sqrt(10), rel=0.02)


def test_no_change_of_an_index_depends_on_a_later_close():
    for row in (100, 300):
        earlier = index_changes(history().as_of(day(row)), IDA_DI)
        np.testing.assert_array_equal(earlier, index_changes(history(), IDA_DI)[: row + 1])


def test_ida_dis_worst_day_is_a_widening_of_its_loss_over_its_duration():
    """ANBIMA's index lost 0.71% on 2020-03-25."""
    shared("market")
    market = measured.market_with_indices().as_of(date(2020, 3, 25))
    years = market.private.index(IDA_DI).durations.on(date(2020, 3, 24)) / 252
    assert index_changes(market, IDA_DI)[-1] == pytest.approx(0.0073 / years, rel=0.02)


def test_the_momentum_is_that_of_the_earlier_years():
    shared("market")
    assert {index: measured.fitted_momentum(index) for index in MOMENTUM} == MOMENTUM


def test_ten_day_var_allows_for_persistent_moves():
    """In late March 2020 it is far more than the square root of time would give."""
    shared("market")
    results = measured.backtest(measured.IndexBook(), date(2020, 3, 26), date(2020, 3, 26))
    one, ten = results["var"]
    assert ten > 1.5 * np.sqrt(10) * one


@pytest.mark.parametrize("kind", ["cdi_plus", "ipca_plus"])
def test_the_residual_covers_anbimas_marks(kind):
    shared("market")
    assert 0.007 < measured.residual_breaches(kind, 1) < 0.015
    assert measured.residual_breaches(kind, 10) < 0.015


def test_own_marks_count_once_their_rate_has_moved_on_sixty_days():
    rates = 0.02 + 1e-4 * (np.arange(61) % 2)
    instrument, market = holding(cdb(), marks=daily(rates))
    assert spread_source(market, instrument.paper) == "own marks"
    assert spread_source(market.as_of(day(-2)), instrument.paper) == IDA_DI
    np.testing.assert_allclose(
        own_changes(market, instrument.paper)[-60:], np.diff(np.log1p(rates))
    )


@pytest.mark.parametrize(
    ("kind", "coupon"), [("cdi_plus", 0.02), ("fixed", 0.13), ("pct_cdi", 1.1)]
)
def test_a_price_that_only_accrues_does_not_pass_for_a_calm_spread(kind, coupon):
    stated = cdb(kind=kind, coupon=coupon)
    instrument, market = holding(stated)
    pars = {row: Flows.of(market, instrument.paper, row).par for row in range(320, 420)}
    marks = [paper_mark(day(r), "ALFA11", "custodian", pu=round(par, 2)) for r, par in pars.items()]
    instrument, market = holding(stated, marks=marks)
    assert spread_source(market, instrument.paper) == IDA_DI


def test_the_step_between_two_sources_is_no_move():
    marks = [paper_mark(day(-2), "ALFA11", "user", rate=0.02)]
    marks.append(paper_mark(day(-1), "ALFA11", "anbima", rate=0.03))
    instrument, market = holding(cdb(), marks=marks)
    assert np.isnan(own_changes(market, instrument.paper)).all()


@pytest.mark.parametrize("model", ["fhs", "hs250", "riskmetrics"])
def test_one_issuer_is_riskier_than_many(model):
    """At a spread of 8%, the residual is 19 basis points a day and dwarfs the index."""
    instrument, market = holding(cdb(coupon=0.08))
    alone = var(market, {instrument: 1.0}, model=model)
    per_basis_point = sum(sensitivities(Engine(market), {instrument: 1.0}).values())
    assert 2.0 < alone / per_basis_point / 19.3 < 3.0
    many = {holding(cdb(f"A{n}", coupon=0.08))[0]: 1 / 50 for n in range(50)}
    assert var(market, many, model=model) < 0.35 * alone


def test_the_residual_is_in_stressed_var_but_not_in_a_named_day():
    instrument, market = holding(cdb(coupon=0.08))
    engine, book = Engine(market), {instrument: 1.0}
    per_basis_point = sum(sensitivities(engine, book).values())
    assert Stress(engine).stressed_var(book, 1).var > 2 * 19 * per_basis_point
    widening = 1e4 * index_changes(market, IDA_DI)[-100]
    stressed = Stress(engine, [day(-100)]).historical_pnl(engine.aged(book, 0))[day(-100)]
    assert stressed.pnl == pytest.approx(-widening * per_basis_point, rel=0.01)


def test_with_no_index_and_no_marks_the_figure_is_flagged():
    instrument, market = holding(cdb(), indices={})
    assert forecast(market, {instrument: 1.0}).doubts == [
        "private_spread IDA-DI has no history, so its risk is left out"
    ]


def test_paper_names_its_issuer_and_a_swap_has_none():
    paper, swap = (described(code, history().private) for code in ("SYNA11", "SYNTHETIC SWAP"))
    assert paper.credit == ("Synthetic Power", "utilities", "private_spread")
    assert swap.credit is None
