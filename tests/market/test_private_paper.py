"""Debentures, CDBs, swaps, repos and cash: their prices, payments and legs."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from benchmarks.debenture_prices import TOLERANCES, repriced
from riskcore.errors import NotComputable
from riskcore.market.catalogue import Catalogue, paper_mark
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.cash import Cash
from riskcore.market.instruments.di1 import DI1
from riskcore.market.private.flows import Flows, events
from riskcore.market.real_curve import ipca_curve
from riskcore.market.series import Series
from riskcore.market.terms import ALWAYS, PAPER_KINDS, Amortisation, terms
from riskcore.market.vna import IPCA
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from tests.market.bumps import BUMPS, without_todays_quotes
from tests.market.paper import day, history, holding
from tests.real import real_market, shared
from tests.var.bumps import sensitivities

COUPONS = {"fixed": 0.13, "cdi_plus": 0.015, "pct_cdi": 1.12, "ipca_plus": 0.065}
RATES = {"fixed": 0.14, "cdi_plus": 0.022, "pct_cdi": 1.25, "ipca_plus": 0.072}
MATURITY = date(2029, 5, 15)
every_kind = pytest.mark.parametrize("kind", PAPER_KINDS)


def paper(kind, **others):
    usual = {"coupon": COUPONS.get(kind), "face": 1000.0, "accrual_start": day(30)}
    return terms("ALFA11", kind, **(usual | {"maturity": MATURITY} | others))


def thirds(*days):
    return [Amortisation("ALFA11", ALWAYS, due, 1 / 3) for due in days]


def period(market, first, last):
    return Period(Engine(market.as_of(first)), Engine(market.as_of(last)))


def test_anbimas_prices_come_back_from_terms_and_rates():
    shared("reference/bonds")
    cases = repriced()
    within = (cases["error"] <= cases["kind"].map(TOLERANCES)).groupby(cases["kind"]).sum()
    assert within.to_dict() == {"cdi_plus": 157, "fixed": 10, "ipca_plus": 121, "pct_cdi": 5}
    # The reference's own recomputation misses the same cases, whose terms it lacks too.
    np.testing.assert_allclose(cases["pu"], cases["recomputed_pu"], rtol=1e-7)
    np.testing.assert_allclose(cases["par"], cases["recomputed_par"], rtol=1e-8)


def test_an_amortising_fixed_rate_paper_pays_what_its_deed_says():
    """10% a year on 1,000. A third is repaid with a coupon, and a third between two coupons."""
    start, coupon, between, end = (date(2024, month, 15) for month in (1, 4, 5, 7))
    stated = paper("fixed", coupon=0.1, accrual_start=start, maturity=end, coupon_months=3)
    instrument, market = holding(stated, thirds(coupon, between))
    paid = instrument.payments(market.as_of(start), market)
    # 62, 21 and 63 business days, counted on ANBIMA's calendar.
    expected = [
        1000 * (1.1 ** (62 / 252) - 1) + 1000 / 3,
        1000 / 3 * 1.1 ** (21 / 252),
        1000 / 3 * 1.1 ** (63 / 252),
    ]
    assert [when for when, _ in paid] == [coupon, between, end]
    assert [amount for _, amount in paid] == pytest.approx(expected, abs=1e-6)


def test_coupons_keep_their_day_past_a_short_month_and_move_off_holidays():
    stated = paper("fixed", maturity=date(2025, 8, 31), coupon_months=6)
    paid = [each.day for each in events(holding(stated)[0].paper, history().business)]
    assert paid == [date(2024, 2, 29), date(2024, 9, 2), date(2025, 2, 28), date(2025, 9, 1)]


@settings(phases=[Phase.generate])  # Shrinking a failure would take minutes.
@given(
    kind=st.sampled_from(PAPER_KINDS),
    start=st.integers(25, 100),
    life=st.integers(40, 420),
    months=st.sampled_from([0, 1, 3, 6]),
    parts=st.lists(st.tuples(st.floats(0.01, 1), st.floats(0.05, 0.25), st.booleans()), max_size=4),
)
def test_par_plus_payments_is_continuous(kind, start, life, months, parts):
    """Into each payment day, par plus what is paid is the last par after one day's interest."""
    first = day(start)
    stated = paper(
        kind, accrual_start=first, maturity=first + timedelta(life), coupon_months=months
    )
    lines = [
        Amortisation(
            "ALFA11",
            ALWAYS,
            stated.first_coupon if on_coupon else first + timedelta(max(round(when * life), 1)),
            share,
        )
        for when, share, on_coupon in parts
    ]
    instrument, market = holding(stated, lines)
    schedule = events(instrument.paper, market.business)
    assert sum(event.repaid for event in schedule) == pytest.approx(1)

    def par(known):
        is_over = instrument.has_matured(known)
        return 0.0 if is_over else Flows.of(known, instrument.paper, known.today).par

    for event in schedule:
        eve = market.as_of(market.closes.until(event.day - timedelta(1)).day(-1))
        after = market.as_of(market.trading.following(event.day))
        if market.business.count(eve.day, after.day) > 1:
            continue  # B3 was closed on a business day.
        cdi = market.accrual(eve.day, after.day)
        growth = {
            "fixed": 1.13 ** (1 / 252),
            "cdi_plus": cdi * 1.015 ** (1 / 252),
            "pct_cdi": 1 + (cdi - 1) * 1.12,
            "ipca_plus": 1.065 ** (1 / 252)
            * (IPCA.on(after, after.day).value / IPCA.on(eve, eve.day).value),
        }[kind]
        ((_, paid),) = instrument.payments(eve, after)
        is_first_month = kind == "ipca_plus" and (event.day - first).days < 35
        tolerance = 5e-3 if is_first_month else 2e-8  # Its base index is still a projection.
        assert par(after) + paid == pytest.approx(par(eve) * growth, rel=tolerance)


@every_kind
def test_at_its_own_coupon_amortising_paper_is_worth_par(kind):
    lines = thirds(date(2026, 11, 15), date(2028, 1, 10))
    instrument, market = holding(paper(kind, coupon_months=6), lines, [(day(-1), COUPONS[kind])])
    valued = instrument.valued(market)
    assert valued.price == pytest.approx(valued.flows.par, rel=1e-10)
    assert valued.flows.par > 1000


@every_kind
def test_a_price_gives_its_rate_back(kind):
    stated = paper(kind, coupon_months=6)
    by_rate, market = holding(stated, marks=[(day(-1), RATES[kind])])
    price = by_rate.mark(market).price
    by_price, market = holding(stated, marks=[paper_mark(day(-1), "ALFA11", "custodian", pu=price)])
    assert by_price.mark(market) == (price, "mark", None, "custodian")
    assert by_price.valued(market).rate == pytest.approx(RATES[kind], abs=1e-9)


@pytest.mark.parametrize(
    "stated",
    [
        *((kind, {"coupon_months": 6}) for kind in PAPER_KINDS),
        ("swap", {"coupon": 0.12, "cdi_share": 1.1}),
        ("swap", {"coupon": 0.06, "indexed_to": "ipca"}),
        ("repo", {"coupon": 0.95, "indexed_to": "selic"}),
    ],
    ids=str,
)
def test_sensitivities_match_marks_on_a_bumped_market(stated):
    kind, others = stated
    is_paper = kind in PAPER_KINDS
    marks = [(day(-3), RATES[kind])] if is_paper else []
    lines = thirds(date(2026, 11, 15), date(2028, 1, 10)) if is_paper else []
    instrument, market = holding(paper(kind, **others), lines, marks)
    market = without_todays_quotes(market)
    reported = sensitivities(Engine(market), {instrument: 1.0})
    bumped = ["di"]
    if kind in ("cdi_plus", "ipca_plus", "fixed"):
        bumped.append("private_spread")
    if kind == "swap" and others.get("indexed_to"):
        bumped.append("real_rate")
    if instrument.terms.indexed_to == "ipca":
        bumped.append("ipca")
    for family in bumped:
        loss = instrument.mark(market).price - instrument.mark(BUMPS[family](market)).price
        total = sum(amount for factor, amount in reported.items() if factor.family == family)
        assert total == pytest.approx(loss, rel=0.02, abs=1e-9), family


@every_kind
def test_the_legs_explain_the_pnl_through_a_coupon_and_an_amortisation(kind):
    """With the spread's own move, nothing is left over."""
    due, closes = date(2025, 5, 15), history().trading.days(date(2025, 5, 12), date(2025, 5, 20))
    marks = [(close, RATES[kind] * (1 + 0.01 * (place % 3))) for place, close in enumerate(closes)]
    instrument, market = holding(paper(kind, coupon_months=6), thirds(due), marks)
    for first, last in pairwise(closes):
        split = period(market, first, last).split({instrument: 1.0})
        assert abs(split.spread) > 0.1
        unexplained = split.rest - split.real_rate - split.inflation
        assert abs(unexplained) < 0.25 * abs(split.spread)


@pytest.mark.parametrize("kind", ["cdi_plus", "pct_cdi"])
def test_at_an_unchanged_rate_its_pnl_is_its_carry(kind):
    marks = [(day(row), COUPONS[kind]) for row in (100, 101)]
    instrument, market = holding(paper(kind, coupon_months=6), marks=marks)
    over = period(market, day(100), day(101))
    assert over.hypothetical({instrument: 1.0}) > 0.04
    assert over.split({instrument: 1.0}).carry == pytest.approx(
        over.hypothetical({instrument: 1.0}), rel=1e-3
    )


@every_kind
def test_with_no_mark_it_is_valued_at_its_issue_spread_and_flagged(kind):
    instrument, market = holding(paper(kind))
    at_issue, later = market.as_of(day(30)), instrument.mark(market)
    assert instrument.mark(at_issue).price == pytest.approx(1000)
    assert (later.source, later.doubt) == ("issue_spread", "ALFA11 has no mark")
    if kind != "pct_cdi":
        spread = instrument.valued(at_issue).spread
        assert instrument.valued(market).spread == pytest.approx(spread)


def test_the_best_source_of_the_last_marked_day_counts():
    marks = [
        paper_mark(day(-5), "ALFA11", "anbima", rate=0.01),
        paper_mark(day(-3), "ALFA11", "custodian", pu=900.0),
        paper_mark(day(-3), "ALFA11", "user", rate=0.02),
    ]
    instrument, market = holding(paper("cdi_plus"), marks=marks)
    assert instrument.valued(market.as_of(day(-4))).rate == 0.01
    assert instrument.valued(market).rate == 0.02
    assert instrument.mark(market).doubt == f"the last mark of ALFA11 is of {day(-3)}"


def test_a_mark_that_contradicts_the_terms_is_flagged_or_refused():
    halved = paper_mark(day(-1), "ALFA11", "anbima", rate=0.015, pu=520.0)
    instrument, market = holding(paper("cdi_plus", coupon_months=6), marks=[halved])
    assert instrument.mark(market).price == 520
    assert "marked at 520.00, but its rate and terms give 1,0" in instrument.mark(market).doubt
    for kind, mark in [("fixed", halved._replace(kind="cdi_plus")), ("pct_cdi", halved)]:
        instrument, market = holding(paper(kind), marks=[mark])
        with pytest.raises(NotComputable, match=f"say {kind}, but its mark .* is of another kind"):
            instrument.mark(market)


def test_terms_and_schedules_count_from_their_as_of():
    amended = paper("cdi_plus", coupon=0.03, as_of=day(200))
    lines = [*thirds(date(2027, 5, 17)), Amortisation("ALFA11", day(300), day(310), 1.0)]
    catalogue = Catalogue.of([paper("cdi_plus"), amended], lines)
    before, after, called = (described("ALFA11", catalogue.until(day(r))) for r in (199, 200, 300))
    assert (before.terms.coupon, after.terms.coupon) == (0.015, 0.03)
    assert [each.has_matured(history()) for each in (after, called)] == [False, True]
    with pytest.raises(NotComputable, match=f"ALFA11 has no terms in force on {day(29)}"):
        described("ALFA11", catalogue.until(day(29))).mark(history().as_of(day(29)))


@pytest.mark.parametrize(
    "stated",
    [paper("cdi_plus"), paper("swap", coupon=0.12), paper("repo", coupon=1.0, indexed_to="cdi")],
    ids=["paper", "swap", "repo"],
)
def test_one_missing_day_of_cdi_is_bridged_and_flagged_and_two_are_refused(stated):
    held, market = holding(stated, marks=[(day(45), 0.02)] if stated.kind == "cdi_plus" else [])
    market = market.as_of(day(45))
    cdi = market.series["cdi"]

    def without(*days):
        kept = ~np.isin(cdi.dates, np.array(days, dtype="datetime64[D]"))
        holed = Series(cdi.dates[kept], cdi.values[kept])
        return replace(market, series={**market.series, "cdi": holed}, _memo={})

    bridged = held.mark(without(day(40)))
    assert bridged.price == pytest.approx(held.mark(market).price, abs=0.01)
    assert f"cdi has no rate for {day(40)}" in bridged.doubt
    with pytest.raises(NotComputable, match=f"no CDI for {day(40)}"):
        held.mark(without(day(40), day(41)))


def test_a_swap_worked_out_independently():
    """Invented, and worked out apart from this code on B3's curve."""
    start, end = date(2021, 1, 4), date(2023, 1, 2)
    stated = terms("S", "swap", coupon=0.042, face=1e7, accrual_start=start, maturity=end)
    swap, market = holding(stated, market=real_market())
    assert swap.mark(market.as_of(date(2021, 4, 20))).price == pytest.approx(-290_931.97, abs=0.01)


def test_a_swap_at_the_markets_rate_is_worth_zero_and_has_the_pnl_of_its_di1_contracts():
    """On B3's prices, from before the crash of March 2020 to expiry."""
    contract, start, notional = DI1(2021, 1), date(2020, 1, 2), 1e8
    first = real_market().as_of(start)
    price, days = contract.mark(first).price, contract.days_to_expiry(first)
    stated = terms(
        "S",
        "swap",
        coupon=(1e5 / price) ** (252 / days) - 1,
        face=notional,
        accrual_start=start,
        maturity=contract.expiry(first.business),
    )
    swap, market = holding(stated, market=real_market())
    assert swap.mark(market.as_of(start)).price == pytest.approx(0, abs=0.1)
    replica = {contract: notional / price, Cash(): -notional}
    engines = [Engine(market.as_of(close)) for close in market.trading.days(start, stated.maturity)]
    periods = [Period(*pair) for pair in pairwise(engines)]
    ours, theirs = np.array(
        [(p.hypothetical({swap: 1}), p.hypothetical(replica)) for p in periods]
    ).T
    assert np.abs(theirs).max() > 300_000
    assert np.abs(ours - theirs).max() < 1.1  # CDI's accrual is rounded at 8 decimals: R$ 1.


def test_an_ipca_swap_at_the_real_curves_rate_is_worth_zero():
    first = history().as_of(day(30))
    rate = float(ipca_curve(first).rates(first.business.count(day(30), MATURITY)))
    swap, market = holding(paper("swap", coupon=rate, indexed_to="ipca"))
    assert swap.mark(market.as_of(day(30))).price == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("quantity", [1, -1])
def test_an_overnight_repo_has_no_risk_and_earns_its_rate_less_cdi(quantity):
    stated = paper("repo", coupon=0.2, face=1e6, maturity=day(31))
    repo, market = holding(stated)
    over, book = period(market, day(30), day(31)), {repo: quantity}
    assert Engine(market.as_of(day(30))).aged(book, 1).factors == []
    assert repo.payments(market.as_of(day(30)), market) == [
        (day(31), pytest.approx(1e6 * 1.2 ** (1 / 252)))
    ]
    assert over.hypothetical(book) == pytest.approx(0, abs=0.01)  # Its mark has the gain already.
    gain = 1e6 * (1.2 ** (1 / 252) / market.accrual(day(30), day(31)) - 1)
    assert repo.mark(market.as_of(day(30))).price == pytest.approx(1e6 + gain, abs=0.01)


def test_a_repo_at_selic_earns_selics_margin_over_cdi_and_has_no_rate_risk():
    repo, market = holding(paper("repo", coupon=1.0, face=1e6, indexed_to="selic"))
    over = period(market, day(40), day(41))
    assert Engine(market).aged({repo: 1}, 1).factors == []
    assert over.hypothetical({repo: 1}) == pytest.approx(1e6 * 0.001 / 1.1 / 252, rel=0.1)
    assert over.risk_theoretical({repo: 1}) == pytest.approx(over.hypothetical({repo: 1}), rel=0.01)


def test_cash_is_worth_its_amount_and_has_no_pnl_and_no_risk():
    book = {Cash(): 5e6}
    assert Cash().mark(history()).price == 1
    assert period(history(), day(40), day(50)).hypothetical(book) == 0
    assert sensitivities(Engine(history()), book) == {}
