"""The risk of indexed bonds and DAP: their factors, their hedges, and what was known when."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from riskcore.errors import NotComputable
from riskcore.market.factors.price_index import IPCA_SURPRISE
from riskcore.market.factors.real_rates import REAL_RATE
from riskcore.market.instruments.indexed_bond import PricedMarks, implied_vnas
from riskcore.market.ipca import Ipca
from riskcore.market.real_curve import ipca_curve
from riskcore.market.series import Series
from riskcore.market.vna import IPCA, SELIC
from riskcore.synthetic.simulation import simulate
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from riskcore.var.settings import StressSettings
from tests.real import real_market
from tests.var.bumps import shift_pnl
from tests.var.markets import book, forecast

NTNB, LFT, DAP = "NTN-B 2030-05-15", "LFT 2028-03-01", "DAPK30"


@cache
def synthetic():
    return simulate(300).market


def changed(market=None, **fields):
    return replace(market or synthetic(), **fields, _memo={})


def period(market, row):
    return Period(*(Engine(market.as_of(market.closes.day(at))) for at in (row - 1, row)))


def var(market, positions, model="fhs", horizon=1):
    return forecast(market, model, positions, horizon).estimate(0.99).var


def test_the_curve_gives_back_the_price_of_every_marked_bond():
    market = synthetic()
    bonds = [bond for bond in market.bond_rates if bond.kind == "NTN-B"]
    for bond in bonds:
        days, amounts = np.array(bond.flows_in_days(market.day, market.business)).T
        at_its_yield = np.sum(amounts / (1 + market.bond_rates[bond].values[-1]) ** (days / 252))
        on_curve = np.sum(amounts * np.exp(ipca_curve(market).log_discount(days)))
        assert on_curve == pytest.approx(at_its_yield, rel=1e-10)
    assert len(bonds) == 5


@pytest.mark.parametrize("name", [NTNB, "NTN-B 2026-08-15", "NTN-C 2031-01-01", DAP])
def test_the_factors_give_each_quoted_instruments_own_pnl(name):
    """Through a coupon, a release of IPCA and a new projection."""
    market, held = synthetic(), book({name: 1})
    for row in range(market.today - 45, market.today + 1):
        found, (each,) = period(market, row), held
        size = each.mark(market).price
        assert found.risk_theoretical(held) == pytest.approx(
            found.hypothetical(held), abs=4e-6 * size
        )
        split = found.split(held)
        explained = split.real_rate + split.inflation
        assert split.rest == pytest.approx(explained, abs=4e-6 * size)


def test_beyond_the_last_bond_the_rate_moves_as_at_that_bond():
    near, far = (REAL_RATE.changes(synthetic(), REAL_RATE.at(days))[1:] for days in (6000, 9000))
    assert far == pytest.approx(1.5 * near)


def test_with_no_vna_an_unchanged_yield_earns_cdi():
    rates = {b: Series(r.dates, np.full(len(r), 0.06)) for b, r in synthetic().bond_rates.items()}
    still = changed(bond_rates=rates, implied_vna={}, ipca=Ipca())
    assert np.abs(REAL_RATE.changes(still, REAL_RATE.at(1000))[1:]).max() < 1e-5


def test_the_spread_of_a_still_lft_moves_with_the_truncation_of_its_price():
    (bond,), held = book({LFT: 1}), book({LFT: 1})
    dates = synthetic().closes.dates
    market = changed(bond_rates={bond: Series(dates, np.full(len(dates), 0.000137))})
    periods = [period(market, row) for row in range(market.today - 20, market.today)]
    real, explained = np.array(
        [(p.hypothetical(held), p.risk_theoretical(held)) for p in periods]
    ).T
    assert np.std(real - explained) < 0.1 * np.std(real)


def test_the_vna_surprises_on_announcements_and_hardly_otherwise():
    market = synthetic()
    surprises = IPCA_SURPRISE.accrual(market).surprise
    for month in (date(2025, 2, 1), date(2025, 3, 1), date(2025, 4, 1)):
        revised, (first, second) = (
            market.ipca.projections[month].dates[-1],
            market.ipca.projections[month].values,
        )
        start, end = month.replace(day=15), (month + timedelta(45)).replace(day=15)
        share = market.business.count(start, revised.item()) / market.business.count(start, end)
        row = market.closes.row(revised.item())
        assert surprises[row] == pytest.approx(share * np.log((1 + second) / (1 + first)), abs=1e-8)
        assert abs(surprises[row + 4]) < 1e-8


def test_hedges_leave_the_basis_and_the_break_even():
    market = synthetic()
    (bond,), (future,) = book({NTNB: 1}), book({DAP: 1})
    contracts = -0.88 * 1000 * bond.mark(market).price / future.mark(market).price
    outright, hedged = var(market, {NTNB: 1000}), var(market, {NTNB: 1000, DAP: contracts})
    assert 0.05 * outright < hedged < 0.8 * outright
    di1 = {"DI1F30": -30}
    assert var(market, {NTNB: 1000, **di1}) < 0.8 * np.hypot(outright, var(market, di1))


def test_what_an_lft_earns_over_cdi_offsets_no_loss_but_costs_a_short():
    market, (bond,) = synthetic(), book({LFT: 1})
    spread, cdi = market.bond_rates[bond].values[-1], market.series["cdi"].values[-1]
    earned = bond.mark(market).price * (
        ((1 + spread) * (1.001 + cdi) / (1 + cdi)) ** (10 / 252) - 1
    )
    long, short = (Engine(market).aged({bond: units}, 10) for units in (1, -1))
    assert (long.carry, short.margin_earned) == (0, 0)
    assert long.margin_earned == -short.carry == pytest.approx(earned, rel=0.01)


def test_shifts_of_real_rates_and_of_implied_inflation():
    market, held = synthetic(), book({"NTN-B Principal 2030-05-15": 1})
    (bond,) = held
    days, price = market.business.count(market.day, bond.maturity), bond.mark(market).price
    real, nominal = ipca_curve(market).rates(days), market.curves.rates(market.today, days)
    inflation = (1 + nominal) / (1 + real) - 1
    found = shift_pnl(Engine(market), held, StressSettings().shifts)
    assert found["up 100 bp"] == 0
    for name, after in {
        "real rates up 100 bp": real + 0.01,
        "implied inflation up 100 bp": (1 + nominal) / (1.01 + inflation) - 1,
    }.items():
        assert found[name] == pytest.approx(
            price * (((1 + real) / (1 + after)) ** (days / 252) - 1)
        )
    assert len(shift_pnl(Engine(market), book({"DI1F30": 1}), StressSettings().shifts)) == 3


@pytest.mark.parametrize("name", [NTNB, LFT, "NTN-F 2030-01-01"])
def test_a_change_of_source_is_no_move(name):
    """All marks before a day are retail ones, 50 bp higher."""
    market, held = (
        changed(
            implied_vna={
                "NTN-B": synthetic().implied_vna["NTN-B"],
                "LFT": synthetic().implied_vna["LFT"],
            }
        ),
        book({name: 1000}),
    )
    row = market.today - 5
    retail = {
        bond: rates.dates < market.closes.dates[row] for bond, rates in market.bond_rates.items()
    }
    rates = {b: Series(r.dates, r.values + 0.005 * retail[b]) for b, r in market.bond_rates.items()}
    sources = {b: Series(r.dates, 2.0 * retail[b]) for b, r in market.bond_rates.items()}
    switched, unlabelled = (
        changed(market, bond_rates=rates, bond_sources=sources),
        changed(market, bond_rates=rates),
    )
    usual = var(market, {name: 1000})
    assert var(switched, {name: 1000}) == pytest.approx(usual, rel=0.25)
    true, found, false = (period(m, row).hypothetical(held) for m in (market, switched, unlabelled))
    assert abs(found - true) < usual < false - true
    assert "changed source" in period(switched, row).stale_marks(held)[0]
    assert period(switched, row + 1).stale_marks(held) == []


def test_each_source_of_a_vna_stands_in_for_the_one_before():
    market = synthetic()
    implied = IPCA.on(market, market.day)
    by_rule = changed(implied_vna={})
    assert IPCA.on(by_rule, market.day) == (pytest.approx(implied.value, abs=2e-6), None)
    unprojected = changed(by_rule, ipca=Ipca(market.ipca.releases))
    assert "estimate of the IPCA of 2025-06" in IPCA.on(unprojected, market.day).doubt
    assert Engine(unprojected).stale_marks(book({NTNB: 1})) == [
        IPCA.on(unprojected, market.day).doubt
    ]
    pro_rata = Series(market.closes.dates[-2:-1], np.array([6458.48]))
    from_b3 = changed(unprojected, series={**market.series, "ipca_pro_rata": pro_rata})
    assert IPCA.on(from_b3, market.closes.day(-2)) == (4000, None)
    assert "last VNA" in IPCA.on(changed(from_b3, ipca=Ipca()), market.day).doubt
    with pytest.raises(NotComputable, match="NTN-B has no VNA on 2025-06-30"):
        IPCA.on(changed(by_rule, ipca=Ipca()), market.day)


def test_a_rounded_rate_or_a_missing_projection_does_not_set_the_vna():
    market, (bond,) = synthetic(), book({NTNB: 1})
    today, exact = market.closes.dates[-1:], IPCA.on(market, market.day).value
    rate, price = market.bond_rates[bond].values[-1:], np.array([bond.mark(market).price])
    marks = [PricedMarks(bond, today, rate.round(4), price)]
    rough = changed(implied_vna=implied_vnas(marks, market.calendars))
    assert IPCA.on(rough, market.day).value == pytest.approx(exact, abs=2e-6)
    assert (
        bond.price(
            market.day,
            rate.round(4)[0],
            market.business,
            IPCA.on(changed(rough, ipca=Ipca()), market.day).value,
        )
        == price
    )
    from_b3 = {**market.series, "ipca_pro_rata": Series(today, np.array([6458.48]))}
    assert IPCA.on(changed(implied_vna={}, series=from_b3), market.day) == (4000, None)


def test_a_lone_short_quote_is_not_the_whole_curve():
    market, (principal,) = synthetic(), book({"NTN-B Principal 2045-05-15": 1})
    eve, today = market.closes.day(-2), market.closes.dates[-1:]
    (maturing,), (short,), (future,) = (
        book({"NTN-B 2025-08-15": 1}),
        book({"NTN-B 2026-08-15": 1}),
        book({DAP: 1}),
    )
    rates = {bond: series.until(eve) for bond, series in market.bond_rates.items()}
    lone = changed(
        bond_rates={**rates, maturing: Series(today, np.array([-0.02]))},
        dap_prices={date(2025, 7, 15): Series(today, np.array([100_070.0]))},
    )
    for each in (principal, future):
        assert each.mark(lone).price == pytest.approx(each.mark(market).price, rel=0.03)
        assert each.mark(lone).doubt
    only_short = changed(bond_rates={short: market.bond_rates[short]})
    assert "is held flat" in principal.mark(only_short).doubt


def test_the_vna_of_lft_is_carried_by_selic_or_else_by_cdi():
    market, week_ago = synthetic(), synthetic().closes.day(-6)
    implied = SELIC.on(market, market.day).value
    carried = changed(implied_vna={"LFT": market.implied_vna["LFT"].until(week_ago)})
    assert SELIC.on(carried, market.day) == (pytest.approx(implied, abs=3e-6), None)
    late = changed(
        carried, series={**market.series, "selic": market.series["selic"].until(week_ago)}
    )
    assert SELIC.on(late, market.day).value == pytest.approx(implied, rel=2e-5)
    assert "CDI stands in" in SELIC.on(late, market.day).doubt


def test_dap_alone_has_its_own_curve_and_no_basis():
    market = synthetic()
    alone = changed(bond_rates={})
    assert var(alone, {DAP: 10}, "hs250") == pytest.approx(
        var(market, {DAP: 10}, "hs250"), rel=0.02
    )
    assert forecast(alone, "fhs", {DAP: 10}).doubts == []


def test_a_bond_with_no_mark_follows_the_others_and_is_flagged():
    market, (bond,) = synthetic(), book({NTNB: 1})
    before_crisis = market.closes.day(-121)
    unmarked = changed(
        bond_rates={**market.bond_rates, bond: market.bond_rates[bond].until(before_crisis)}
    )
    assert bond.mark(unmarked).doubt == f"the last mark of {NTNB} is of {before_crisis}"
    rates = market.bond_rates[bond].values
    assert abs(bond.valued_at(unmarked).rate - rates[-1]) < 0.2 * abs(rates[-121] - rates[-1])


def test_nothing_published_later_changes_a_figure_on_the_eve_of_a_release():
    market = changed(implied_vna={name: synthetic().implied_vna[name] for name in ("LFT", "NTN-C")})
    released = market.ipca.releases[date(2025, 4, 1)].day
    eve = market.trading.shift(released, -1)
    positions = {NTNB: 1000, LFT: 500, DAP: -20, "NTN-B Principal 2029-05-15": 10}
    var(market, positions)  # Fills what dates share with the whole history.
    known = Ipca(
        {month: each for month, each in market.ipca.releases.items() if each.day <= eve},
        {month: each.until(eve) for month, each in market.ipca.projections.items()},
    )
    deleted = changed(market.as_of(eve), ipca=known)
    for model, horizon in (("fhs", 1), ("fhs", 10), ("hs250", 1)):
        assert var(deleted, positions, model, horizon) == var(
            market.as_of(eve), positions, model, horizon
        )
    assert IPCA.on(deleted, eve) == IPCA.on(market, eve)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("NTN-B 2021-05-15", date(2021, 5, 3), date(2021, 5, 19)),
        ("LFT 2021-03-01", date(2021, 2, 18), date(2021, 3, 3)),
        ("DAPK21", date(2021, 5, 3), date(2021, 5, 19)),
    ],
)
def test_real_redemptions_leave_no_jump(name, first, last):
    market, held = real_market(), book({name: 1})
    (each,) = held
    size = each.mark(market.as_of(first)).price
    rows = range(market.closes.row(first), market.closes.row(last))
    for row in rows[1:]:
        assert abs(period(market, row).hypothetical(held)) < 2e-3 * size
    assert each.has_matured(market.as_of(last))
