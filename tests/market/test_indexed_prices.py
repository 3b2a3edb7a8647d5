"""Indexed bonds and DAP against the Treasury's worked examples, ANBIMA's prices and B3's P&L."""

import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import calendars
from riskcore.market.instruments.indexed_bond import PricedMarks, implied_vnas
from riskcore.market.instruments.registry import federal_bond, parse_instrument
from riskcore.market.ipca import Ipca, Release
from riskcore.market.series import Series
from riskcore.market.vna import IPCA, SELIC
from riskcore.pipeline.ingest.book_values import _as_price
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from tests.real import real_market, shared
from tests.support import riskcore
from tests.var.markets import flat_market

day = date.fromisoformat


def series(values):
    return Series(np.array(list(values), dtype="datetime64[D]"), np.array(list(values.values())))


@pytest.mark.parametrize(
    ("name", "on", "percent", "vna", "quotation", "price"),
    [
        # The Treasury's methodology for federal bonds.
        ("NTN-B 2010-08-15", "2008-05-21", 8.29, 1728.461136, "97.0813", 1678.012540),
        ("LFT 2014-03-07", "2008-05-21", -0.02, 3451.215345, "100.1158", 3455.211852),
        ("NTN-C 2011-03-01", "2008-05-21", 6.9, 2126.473734, "99.0981", 2107.295067),
        # ANBIMA's daily marks.
        ("NTN-B 2035-05-15", "2026-02-06", 7.5841, 4596.158793, "91.5845", 4209.369049),
        ("NTN-B 2035-05-15", "2025-02-11", 7.6642, 4403.440464, "90.3954", 3980.507621),
        ("LFT 2030-03-01", "2025-02-11", 0.1282, 16035.897894, "99.3599", 15933.252111),
        ("NTN-C 2031-01-01", "2025-02-11", 6.7006, 6543.425258, "125.9742", 8243.027621),
    ],
)
def test_published_prices(name, on, percent, vna, quotation, price):
    bond, business = parse_instrument(name), calendars().business(day(on))
    assert bond.quotation(day(on), percent / 100, business) == Decimal(quotation)
    assert bond.indexed_quote(day(on), percent / 100, business, vna).price == price
    marks = PricedMarks(bond, *vars(series({on: percent / 100})).values(), np.array([price]))
    (implied,) = implied_vnas([marks], calendars()).values()
    assert implied.values == pytest.approx([vna], abs=1.5e-6)


def test_tesouro_diretos_price_of_a_principal():
    bond, on = parse_instrument("ntnb principal 2045-05-15"), day("2023-10-11")
    quote = bond.indexed_quote(on, 0.0597, calendars().business(on), 4148.555112)
    assert (quote.business_days, int(quote.price * 100)) == (5423, 119114)
    assert bond.quotation(on, 0.0597, calendars().business(on)) == Decimal("28.7122")


def test_the_treasurys_coupon():
    market = flat_market([0.1, 0.1], [day("2008-05-14"), day("2008-05-15")])
    market = replace(market, implied_vna={"NTN-B": series({"2008-05-15": 1726.926459})})
    paid = parse_instrument("NTN-B 2010-08-15").payments(market.as_of(day("2008-05-14")), market)
    assert paid == []
    paid = parse_instrument("NTN-B 2011-05-15").payments(market.as_of(day("2008-05-14")), market)
    assert paid == [(day("2008-05-15"), 51.053144)]


def vna_on(on, ipca):
    return ipca.until(day(on)).vna(day(on), calendars().business(day(on)))


def test_the_vna_accrues_at_the_projection_and_from_the_release_at_the_index():
    december = {day("2025-12-01"): Release(7403.29, day("2026-01-09"))}
    projected = Ipca(december, {day("2026-01-01"): series({"2026-01-28": 0.0033})})
    assert vna_on("2026-01-15", projected) == (Decimal("4585.159356"), None)
    assert vna_on("2026-02-06", projected) == (Decimal("4596.158793"), None)
    released = Ipca(
        {
            day("2024-11-01"): Release(7063.77, day("2024-12-10")),
            day("2024-12-01"): Release(7100.50, day("2025-01-10")),
            day("2025-01-01"): Release(7111.86, day("2025-02-11")),
        }
    )
    assert vna_on("2025-02-11", released) == (Decimal("4403.440464"), None)
    on_the_eve = vna_on("2025-02-10", released)
    assert on_the_eve.guessed == day("2025-01-01")
    by_december = 7100.50 / 1.61462 * (7100.50 / 7063.77) ** (18 / 23)
    assert float(on_the_eve.value) == pytest.approx(by_december, abs=1e-5)
    assert vna_on("2025-03-20", released).guessed == day("2025-02-01")
    assert vna_on("2025-07-21", released) is None


def test_b3s_daily_settlement_of_dap():
    days, contract = [day("2021-04-22"), day("2021-04-23")], parse_instrument("DAPK35")
    quote = contract.quote(days[1], 0.0379, calendars().business(days[1]))
    assert (quote.business_days, quote.price) == (3532, 59369.91)
    ipca = Ipca(
        {day("2021-03-01"): Release(5674.72, day("2021-04-09"))},
        {day("2021-04-01"): series({"2021-04-16": 0.0039})},
    )
    prices = {day("2035-05-15"): series(dict(zip(days, (58328.49, 59369.91), strict=True)))}
    market = flat_market([0.05, 0.05], days, cdi=0.0265, ipca=ipca, dap_prices=prices)
    period = Period(Engine(market.as_of(days[0])), Engine(market))
    # B3 rounds the corrected previous price to a cent of a point, which is R$ 0.007.
    assert period.hypothetical({contract: 1}) == pytest.approx(1485.527769, abs=0.0075)
    # A statement may give that price in points, as a rate or in reais.
    in_reais = contract.mark(market).price
    for stated in (59369.91, 3.79, in_reais):
        assert _as_price(contract, stated, in_reais, market) == pytest.approx(in_reais)


def test_the_command_takes_a_vna_for_indexed_bonds_alone():
    arguments = ("--date", "2026-02-06", "--rate", "7.5841")
    printed = riskcore("price", "NTN-B 2035-05-15", *arguments, "--vna", "4596.158793", "--json")
    assert json.loads(printed.stdout)["price"] == 4209.369049
    business = calendars().business(day("2026-02-06"))
    with pytest.raises(RiskcoreError, match="give its face value on 2026-02-06 with --vna"):
        parse_instrument("LFT 2030-03-01").quote(day("2026-02-06"), 0.001, business)
    with pytest.raises(RiskcoreError, match="leave out --vna"):
        parse_instrument("LTN 2030-01-01").indexed_quote(day("2026-02-06"), 0.1, business, 1000)
    with pytest.raises(RiskcoreError, match="matures on day 15"):
        parse_instrument("NTN-B 2035-05-01")


def without_implied_vnas():
    """The projection dated 2021-09-28 was in use a day earlier."""
    market, month = real_market(), day("2021-09-01")
    late = market.ipca.projections[month]
    dates = np.where(late.dates == np.datetime64("2021-09-28"), late.dates - 1, late.dates)
    ipca = Ipca(
        market.ipca.releases, {**market.ipca.projections, month: Series(dates, late.values)}
    )
    return replace(market, implied_vna={}, ipca=ipca, _memo={})


def test_published_vnas():
    market = without_implied_vnas()
    assert SELIC.on(market, day("2008-05-20")) == (3449.694215, None)
    assert SELIC.on(market, day("2019-01-03")) == (9885.317800, None)
    assert IPCA.on(market, day("2008-05-15")) == (1726.926459, None)


def test_anbimas_prices_come_back_from_rates_ipca_and_selic():
    market = without_implied_vnas()
    marks = pd.read_csv(shared("market/history/bond_marks_indexed.csv.gz")).dropna()
    marks = marks[marks.bond.isin(["NTN-B", "LFT"]) & (marks.date < marks.maturity)]
    missed = []
    for on, kind, maturity, rate, price in marks.itertuples(index=False):
        bond, business = federal_bond(kind, day(maturity)), calendars().business(day(on))
        vna = bond.indexation.on(market, day(on))
        if bond.price(day(on), rate, business, vna.value) != price or vna.doubt:
            missed.append((on, kind))
    assert len(marks) > 12_000
    assert len(missed) <= 0.001 * len(marks)


def test_the_pnl_of_dap_is_b3s():
    market = without_implied_vnas()
    quotes = pd.read_csv(shared("market/history/dap_settlements.csv.gz"))
    quotes = quotes[quotes.groupby("contract_code").cumcount() >= 2]
    quotes = quotes[quotes.date.between("2020-01-03", "2021-11-26")]
    points, reais = [], {}
    for on, rows in quotes.dropna(subset="previous_pu_corrected").groupby("date"):
        end = market.as_of(day(on))
        period = Period(Engine(end.as_of(end.closes.day(-2))), Engine(end))
        point = 0.00025 * 1.61462 * IPCA.on(end, end.day).value
        for row in rows.itertuples():
            ours = period.hypothetical({parse_instrument(row.contract_code): 1})
            points.append(abs(ours / point - (row.settlement_pu - row.previous_pu_corrected)))
            if abs(row.adjustment_brl) > 100:
                reais.setdefault(on, []).append(abs(ours - row.adjustment_brl) / point)
    points = np.array(points)
    assert len(points) > 7_600
    assert points.max() < 0.3
    assert np.mean(points < 0.03) > 0.95
    assert sum(max(errors) >= 0.3 for errors in reais.values()) <= 8 / 136 * len(reais)


@pytest.mark.parametrize(
    ("on", "ima_b"), [("2026-02-06", 11013.894092), ("2026-03-20", 11168.675083)]
)
def test_the_ima_compositions_give_their_levels(on, ima_b):
    """The levels of IMA-B are from ANBIMA's history of it. The others' prices are checked."""
    held = pd.read_csv(shared("reference/bonds/ima_composition.csv")).query("date == @on")
    market, business, prices = without_implied_vnas(), calendars().business(day(on)), []
    for row in held.itertuples():
        bond, rate = federal_bond(row.bond, day(row.maturity)), row.indicative_rate_decimal
        if row.bond in ("LTN", "NTN-F"):
            prices.append(bond.price(day(on), rate, business))
            continue
        marks = PricedMarks(bond, series({on: rate}).dates, np.array([rate]), np.array([row.pu]))
        own = replace(market, implied_vna=implied_vnas([marks], calendars()), _memo={})
        vna = bond.indexation.on(own if row.bond == "NTN-C" else market, day(on))
        prices.append(bond.price(day(on), rate, business, vna.value))
    assert prices == held.pu.tolist()
    level = (held.index_quantity * (prices + held.coupon_paid))[held["index"] == "IMA-B"].sum()
    assert level == pytest.approx(ima_b, abs=4e-4)
