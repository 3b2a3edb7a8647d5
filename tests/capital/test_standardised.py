"""RWA_SENS from instruments to the charge: worked figures, a plain version, and properties."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore.capital import aggregation
from riskcore.capital.quarter import applies_from, ends_quarter
from riskcore.capital.resolution import RATE_WEIGHTS, Resolution, RiskFactor
from riskcore.capital.settings import RwaSensSettings
from riskcore.capital.standardised import Sensitivity, Standardised
from riskcore.errors import NotComputable
from riskcore.market.black import black_price
from riskcore.market.calendar import calendars
from riskcore.market.factors.bond_spreads import LTN_SPREAD
from riskcore.market.factors.di import DI
from riskcore.market.factors.registry import family_of
from riskcore.market.instruments.instrument import Credit
from riskcore.market.instruments.registry import parse_instrument
from riskcore.market.instruments.zero import Zero
from riskcore.market.legs import CashFlow, Legs
from riskcore.market.series import Series
from riskcore.market.terms import terms
from riskcore.synthetic.simulation import simulate
from riskcore.var.book import net
from riskcore.var.engine import Engine, Request, build_model
from riskcore.var.forecast import contribution_of
from tests.market.paper import history, holding
from tests.real import real_market
from tests.var.markets import book, flat_market, trading_days

LTN = "LTN 2022-07-01"
# The close from which that bond, and DI1N22, have 756 business days to run.
DAY = calendars().business(date(2019, 7, 1)).shift(date(2022, 7, 1), -756)
BONDS = 1e8 / (1000 / 1.14**3)


def marked_at_14():
    rate = Series(np.array([DAY], "datetime64[D]"), np.array([0.14]))
    marks = {parse_instrument(LTN): rate}
    return flat_market([math.log(1.14)] * 2, trading_days(2, DAY), cdi=0.14, bond_rates=marks)


MARKET = marked_at_14()


def charged(held, market=MARKET, **settings):
    rules = Resolution(RwaSensSettings(**settings))
    return Standardised([Sensitivity(Engine(market), rules).of(held)], rules)


def charges(found, scenario="medium"):
    return {(c.risk_class, c.measure): c.charges[scenario].amount[0] for c in found.components}


def amounts(found, risk_class, measure):
    return {
        factor: amount
        for factor, amount in zip(found.factors, found.sensitivities[0], strict=True)
        if factor[:2] == (risk_class, measure)
    }


@dataclass(frozen=True, order=True)
class Paper(Zero):
    """A synthetic zero with an issuer."""

    issuer: str | None = "A"
    sector: str = "financial"

    def __str__(self):
        return f"PAPER {self.business_days} {self.issuer}"

    @property
    def credit(self):
        return Credit(self.issuer, self.sector, LTN_SPREAD.name) if self.issuer else None

    def live_legs(self, market, business_days):
        days = self.business_days
        loadings = ((DI.at(days), 1.0), (LTN_SPREAD.at(days), -days / 252))
        return Legs(0.0, (CashFlow(1.0, loadings),))


def test_a_hundred_million_of_a_three_year_ltn():
    """s = 1e8 · ((1.14 / 1.1401)³ − 1) / 1 bp, weighted at 2.7% and at 0.5%."""
    found = charged(book({LTN: BONDS}))
    [delta] = amounts(found, "interest_rate", "delta").values()
    assert delta == pytest.approx(-263_111_733, abs=1)
    assert charges(found) == pytest.approx(
        {
            ("interest_rate", "delta"): 7_104_017,
            ("interest_rate", "curvature"): 0,
            ("credit_spread", "delta"): 1_315_559,
            ("credit_spread", "curvature"): 0,
        },
        abs=1,
    )
    assert found.rwa[0] == pytest.approx((7_104_017 + 1_315_559) / 0.08, abs=13)


@given(st.floats(1e2, 1e7))
def test_a_future_hedges_the_rate_charge_and_leaves_the_spread_charge(bonds):
    alone, hedged = (charges(charged(book({LTN: bonds, "DI1N22": n}))) for n in (0, -bonds / 100))
    assert hedged["interest_rate", "delta"] < 1e-9 * alone["interest_rate", "delta"]
    assert hedged["credit_spread", "delta"] == pytest.approx(alone["credit_spread", "delta"])


def test_on_two_curves_the_hedge_leaves_a_basis():
    found = charged(book({LTN: BONDS, "DI1N22": -BONDS / 100}), one_curve=False)
    left = charges(found)["interest_rate", "delta"]
    assert left == pytest.approx(7_104_017 * math.sqrt(2 - 2 * 0.999), rel=1e-6)


def test_a_short_bond_has_curvature_except_in_segment_s3():
    def loss(shock):
        return 1e8 * ((1.14 / (1.14 + shock)) ** 3 - 1) + shock * 263_111_733

    short = book({LTN: -BONDS})
    found = charges(charged(short))
    assert found["interest_rate", "curvature"] == pytest.approx(loss(-0.017), rel=1e-6)
    assert found["credit_spread", "curvature"] == pytest.approx(loss(-0.005), rel=1e-6)
    assert {measure for _, measure in charges(charged(short, segment="S3"))} == {"delta"}


def test_investment_grade_lowers_the_rate_weight_and_not_the_federal_spreads():
    found = charges(charged(book({LTN: BONDS}), brazil_rating="BBB-"))
    assert found["interest_rate", "delta"] == pytest.approx(0.7071 * 7_104_017, abs=1)
    assert found["credit_spread", "delta"] == pytest.approx(1_315_559, abs=1)


def test_a_tenor_is_shared_between_its_vertices():
    shares = amounts(charged(book({"ZERO 315": 1e8})), "interest_rate", "delta")
    whole = -1.25 * 1e8 / 1.14**2.25
    assert {factor.business_days: amount for factor, amount in shares.items()} == pytest.approx(
        {252: 0.75 * whole, 504: 0.25 * whole}, rel=1e-4
    )


def test_the_tenors_correlate_as_annex_vii_prints():
    rho = Resolution(RwaSensSettings()).between_tenors(list(RATE_WEIGHTS)[1:])
    assert rho[0].tolist() == [1, 0.97, 0.914, 0.811, 0.719, 0.566, 0.4, 0.4, 0.4, 0.4]
    assert rho[4].tolist() == [0.719, 0.861, 0.942, 0.985, 1, 0.98, 0.932, 0.887, 0.844, 0.763]


@pytest.mark.parametrize(
    ("sector", "below", "above"),
    [
        ("Educação", ("10", 0.0425), ("2", 0.01)),
        ("FINANCEIRO", ("11", 0.05), ("3", 0.05)),
        ("mining", ("12", 0.0425), ("4", 0.03)),
        ("consumer", ("13", 0.08), ("5", 0.03)),
        ("technology", ("14", 0.05), ("6", 0.02)),
        ("Saneamento", ("15", 0.0625), ("7", 0.015)),
        ("covered", ("8", 0.0525), ("8", 0.025)),
        ("other", ("16", 0.12), ("16", 0.12)),
    ],
)
def test_a_sector_has_the_bucket_and_the_weight_of_annex_ii_a(sector, below, above):
    for rating, expected in (("BB+", below), ("BBB-", above)):
        settings = RwaSensSettings(brazil_rating=rating, sectors={"saneamento": "utilities"})
        bucket = Resolution(settings).spread_bucket(sector)
        assert (bucket, Resolution(settings).spread_weight(bucket)) == expected


def test_issuers_and_sectors_diversify_as_worked_by_hand():
    held = {Paper(756, "A"): 1e6, Paper(756, "B"): 1e6, Paper(756, "C", "technology"): 1e6}
    each = 0.05 * 2.63111733e6
    banks = each**2 * (2 + 2 * 0.35)
    expected = math.sqrt(banks + each**2 + 2 * 0.2 * (2 * each) * each)
    assert charges(charged(held))["credit_spread", "delta"] == pytest.approx(expected)


def test_an_unknown_sector_is_flagged_and_nothing_in_it_offsets():
    held = {Paper(756, "A", "shipyards"): 1e6, Paper(756, "B", ""): -1e6}
    assert charges(charged(held))["credit_spread", "delta"] == pytest.approx(0.24 * 2.63111733e6)
    [doubt] = Sensitivity(Engine(MARKET), Resolution(RwaSensSettings())).doubts(held)
    assert "'shipyards' of PAPER 756 A is not in rwa_sens.sectors" in doubt


def test_a_risk_with_no_place_in_the_charge_fails(monkeypatch):
    with pytest.raises(NotComputable, match="PAPER 756 None has a credit spread that is no"):
        charged({Paper(756, None): 1.0})
    monkeypatch.setattr(LTN_SPREAD, "risk_class", "equity", raising=False)
    with pytest.raises(NotComputable, match="no rule for ltn_spread, whose risk class is equity"):
        charged(book({LTN: 1}))


def test_an_option_has_blacks_vega_and_a_short_one_curvature():
    market = simulate(60, date(2025, 6, 4)).market
    engine, quoted = Engine(market), market.premiums[market.day]
    option = max(
        (each for each in quoted if each.is_call), key=lambda o: (o.year, o.month, -o.strike)
    )
    [leg] = engine.aged({option: 1.0}, 0).legs[option].options
    forward = leg.index / leg.discount
    sigma = float(leg.smile.at(math.log(leg.strike / forward)))
    after, before = (
        black_price(forward, leg.strike, each, leg.business_days / 252, leg.discount, True)
        for each in (1.01 * sigma, sigma)
    )
    short = charged({option: -100.0}, market, segment="S3")
    vegas = amounts(short, "interest_rate", "vega")
    # The bump is shared by two vertices, and the price is not quite linear in it.
    assert sum(vegas.values()) == pytest.approx(-100 * (after - before) / 0.01, rel=1e-2)
    assert {factor.underlying_days for factor in vegas} == {126}
    assert charges(short)["interest_rate", "curvature"] > 0
    today = charged({option: -100.0}, market, underlying_life="from_today")
    assert all(
        f.underlying_days == f.business_days for f in amounts(today, "interest_rate", "vega")
    )
    exotic = charged({option: -100.0}, market, segment="S3", options_are_vanilla=False)
    assert exotic.capital[0] - short.capital[0] == pytest.approx(0.001 * 100 * option.strike)


def test_an_indexed_bond_has_nominal_inflation_and_spread_risk():
    """On real data, against the payment projected by inflation and discounted at DI."""
    market = real_market().as_of(date(2019, 6, 28))
    bond = parse_instrument("NTN-B Principal 2024-08-15")
    [flow] = bond.legs(market, 0).flows
    [(factor, _), *_] = flow.loadings
    years = factor.business_days / 252
    nominal = 1 + float(market.curves.rates(market.today, factor.business_days))
    inflation = nominal / (1 + float(family_of(factor).curve(market).rates(factor.business_days)))
    on_nominal = flow.value * ((nominal / (nominal + 1e-4)) ** years - 1) / 1e-4
    on_inflation = flow.value * (((inflation + 1e-4) / inflation) ** years - 1) / 1e-4
    found = charged({bond: 1.0}, market)
    rates = amounts(found, "interest_rate", "delta")
    assert rates.pop(RiskFactor("interest_rate", "delta", "BRL", "inflation")) == pytest.approx(
        on_inflation
    )
    assert {each.name for each in rates} == {"di"}
    assert sum(rates.values()) == pytest.approx(on_nominal, rel=1e-4)
    spreads = amounts(found, "credit_spread", "delta")
    assert sum(spreads.values()) == pytest.approx(on_nominal, rel=1e-4)
    curve, index = 0.026 * on_nominal, 0.016 * on_inflation
    expected = math.sqrt(curve**2 + index**2 + 2 * 0.4 * curve * index)
    assert charges(found)["interest_rate", "delta"] == pytest.approx(expected, rel=2e-3)


def test_a_floating_bond_has_only_a_spread_and_a_real_future_none():
    market = real_market().as_of(date(2019, 6, 28))
    classes = {
        name: {risk_class for risk_class, _ in charges(charged(book({name: 1}), market))}
        for name in ("LFT 2025-03-01", "DAPQ24")
    }
    assert classes == {"LFT 2025-03-01": {"credit_spread"}, "DAPQ24": {"interest_rate"}}


@pytest.mark.parametrize("sector", ["sovereign", "soberano"])
def test_floating_paper_of_the_sovereign_keeps_its_spread_charge(sector):
    """A million at par with 756 days to run has s = −3 million, weighted at 0.5%."""
    dates = {"accrual_start": DAY, "maturity": date(2022, 7, 1)}
    stated = terms("SYNTHETIC", "cdi_plus", coupon=0.0, face=1e6, sector=sector, **dates)
    paper, market = holding(stated, market=MARKET)
    assert charged({paper: 1.0}, market).capital[0] == pytest.approx(15_000, rel=1e-3)


@pytest.mark.parametrize("model", ["fhs", "riskmetrics"])
@pytest.mark.parametrize("short", [-8e3, -1e4, -12e3])
def test_parts_of_a_var_add_up_when_one_book_is_short_the_lft_of_another(model, short):
    engine, lft = Engine(history()), parse_instrument("LFT 2028-03-01")
    books, whole = ({lft: 1e4}, {lft: short}), engine.aged({lft: 1e4 + short}, 10)
    assert whole.legs[lft].margin > 0
    forecast = build_model(Request(model, engine))(whole.book, 10)
    parts = [contribution_of(each, forecast.unit_contributions(0.99)).var for each in books]
    assert sum(parts) == pytest.approx(forecast.estimate(0.99).var, abs=1e-6)


def test_a_negative_sum_within_a_bucket_is_floored_and_across_buckets_clipped():
    not_definite = np.array([[1, 0.9, 0.0], [0.9, 1, 0.9], [0.0, 0.9, 1]])
    assert aggregation.linear_bucket(np.array([[1.0, -1.4, 1.0]]), not_definite).risk == 0
    buckets = [aggregation.linear_bucket(np.full((1, 4), sign), np.eye(4)) for sign in (1.0, -1.0)]
    # K = 2 and S = ±4, so 8 − 2 · 0.75 · 16 < 0. Held at ±2, it is 8 − 2 · 0.75 · 4.
    charge = aggregation.linear_charge(buckets, np.array([[0, 0.75], [0.75, 0]]))
    assert charge.amount[0] == pytest.approx(math.sqrt(2))
    assert charge.slopes[0].sum() - charge.slopes[1].sum() == pytest.approx(math.sqrt(2))


def test_two_gains_in_curvature_make_no_charge_between_them():
    rho = np.array([[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]])
    bucket = aggregation.curvature_bucket(np.array([[10.0, -2, -3]]), np.zeros((1, 3)), rho)
    assert bucket.risk[0] == pytest.approx(math.sqrt(100 + 2 * 0.5 * 10 * (-2 - 3)))


def test_where_both_shocks_are_gains_the_smaller_gain_is_taken():
    bucket = aggregation.curvature_bucket(np.array([[-5.0]]), np.array([[-2.0]]), np.eye(1))
    assert (bucket.risk[0], bucket.total[0]) == (0, -2)


def test_on_two_curves_curvature_correlates_at_99_8_percent():
    held = book({LTN: -BONDS, "DI1N22": -BONDS / 100})
    one, two = (charges(charged(held, one_curve=each)) for each in (True, False))
    key = "interest_rate", "curvature"
    assert two[key] / one[key] == pytest.approx(math.sqrt((1 + 0.998) / 2))


HELD = [
    *(Zero(days) for days in (21, 200, 900, 3000)),
    parse_instrument(LTN),
    *(Paper(400, "A"), Paper(1500, "A"), Paper(700, "B"), Paper(700, "C", "consumer")),
    *(Paper(300, "D", "other"), Paper(2000, "E", "other"), Paper(800, "F", "covered")),
]
BOOKS = st.dictionaries(st.sampled_from(HELD), st.integers(-1000, 1000).map(float), min_size=1)
RULES = Resolution(RwaSensSettings())
SENSITIVITY = Sensitivity(Engine(MARKET), RULES)


@given(BOOKS, st.floats(1e-3, 1e6))
def test_the_charge_scales_with_the_book(held, scale):
    books = (held, {each: scale * quantity for each, quantity in held.items()})
    small, large = Standardised([SENSITIVITY.of(each) for each in books], RULES).capital
    assert large == pytest.approx(scale * small, rel=1e-9)


@given(st.lists(BOOKS, min_size=1, max_size=5))
def test_contributions_add_up_and_a_charge_does_not_depend_on_other_books(books):
    firm = net(position for each in books for position in each.items())
    found = Standardised([SENSITIVITY.of(each) for each in (firm, *books)], RULES)
    whole, *parts = found.contributions(0)
    assert [whole, sum(parts)] == pytest.approx([found.capital[0]] * 2, rel=1e-9, abs=1e-6)
    alone = Standardised([SENSITIVITY.of(books[0])], RULES)
    assert alone.totals[0] == pytest.approx(found.totals[1], rel=1e-9, abs=1e-9)


def test_a_contribution_is_the_slope_of_the_charge_in_the_size_of_the_book():
    rest = dict(
        zip(HELD, (3e5, -5e5, 2e5, 1e5, -300, -4e5, 1e5, -2e5, 3e5, -1e5, 2e5, 1e5), strict=True)
    )
    part = dict.fromkeys(HELD[1::2], 3e4)
    firms = [net([*rest.items(), *((i, n * q) for i, q in part.items())]) for n in (1, 1 + 1e-6)]
    found = Standardised([SENSITIVITY.of(each) for each in (*firms, part)], RULES)
    slope = (found.capital[1] - found.capital[0]) / 1e-6
    assert found.contributions(0)[2] == pytest.approx(slope, rel=1e-4)


def test_nothing_held_has_no_charge():
    assert charged({}).rwa.tolist() == [0]
    assert charged({}).contributions(0).tolist() == [0]


@pytest.mark.parametrize(
    ("end", "start"),
    [
        (date(2025, 3, 31), date(2025, 5, 2)),
        (date(2026, 6, 30), date(2026, 8, 3)),
        (date(2026, 9, 30), date(2026, 11, 3)),
        (date(2024, 12, 30), date(2025, 2, 3)),
    ],
)
def test_a_quarters_add_on_applies_from_the_second_month_after(end, start):
    trading = calendars().trading(end)
    assert ends_quarter(trading, end)
    assert not ends_quarter(trading, trading.shift(end, -1))
    assert not ends_quarter(trading, trading.shift(start, -1))
    assert applies_from(calendars().business(end), end) == start
