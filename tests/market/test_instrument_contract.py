"""What every kind of instrument must satisfy. Each is tried as the demo's books hold it."""

from datetime import date
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from riskcore.errors import RiskcoreError
from riskcore.market.factors.registry import FAMILIES, family_of
from riskcore.market.instruments.by_code import BY_KIND
from riskcore.market.instruments.cash import Cash
from riskcore.market.instruments.registry import INSTRUMENTS, federal_bond, parse_instrument
from riskcore.market.legs import Factor
from riskcore.pipeline.engine.inputs import INPUTS, valuation_inputs
from riskcore.synthetic.simulation import simulate
from riskcore.var.engine import Engine
from riskcore.var.pnl import Period
from riskcore.var.revaluation import Shocks
from tests.market.bumps import BUMPS, without_todays_quotes
from tests.var.bumps import sensitivities

KINDS = [*INSTRUMENTS, *dict.fromkeys(BY_KIND.values())]
every_kind, every_spelt_kind, every_risky_kind = (
    pytest.mark.parametrize("kind", kinds, ids=lambda kind: kind.__name__)
    for kinds in (KINDS, INSTRUMENTS, [kind for kind in KINDS if kind is not Cash])
)


@cache
def simulation():
    return simulate(420)


@cache
def engines():
    market = simulation().market
    return [Engine(market.as_of(day)) for day in market.closes.dates.tolist()]


def held(kind):
    """The first instrument of the kind that a book holds, and the engines from its second day."""
    found = [
        (day, str(each), each)
        for book in simulation().books.values()
        for day, positions in book.items()
        for each in positions
        if type(each) is kind
    ]
    assert found, f"no synthetic book holds a {kind.__name__}"
    since, _, instrument = min(found, key=lambda entry: entry[:2])
    return instrument, [engine for engine in engines() if engine.market.day > since]


@every_spelt_kind
def test_its_spelling_comes_back_in_any_case_and_names_no_other_kind(kind):
    for instrument in (held(kind)[0], parse_instrument(kind.example)):
        name = str(instrument)
        assert type(instrument) is kind
        assert parse_instrument(f" {name.lower().replace(' ', '  ')} ") == instrument
        assert [other for other in INSTRUMENTS if other.parse(name.upper())] == [kind]


@every_kind
def test_its_legs_as_it_stands_are_worth_its_mark(kind):
    instrument, later = held(kind)
    for engine in later[::40]:
        mark, legs = instrument.mark(engine.market), instrument.legs(engine.market, 0)
        if instrument.has_matured(engine.market):
            assert (mark[:3], legs.factors, legs.carry) == ((0, "matured", None), frozenset(), 0)
            continue
        value = sum(leg.value for leg in (*legs.flows, *legs.options))
        assert value == pytest.approx(mark.price, rel=2e-6)
        assert abs(legs.carry) <= 2e-6 * abs(mark.price)


@every_risky_kind
def test_payments_leave_no_jump_in_the_pnl(kind):
    """Through coupons and maturity, a day's P&L stays close to what its factors explain."""
    instrument, later = held(kind)
    size = max(abs(instrument.mark(engine.market).price) for engine in later)
    explained, actual = [], []
    for start, end in pairwise(later):
        period, book = Period(start, end), {instrument: 1.0}
        actual.append(period.hypothetical(book))
        explained.append(period.risk_theoretical(book))
        paid = instrument.payments(start.market, end.market)
        assert all(start.market.day < day <= end.market.day for day, _ in paid)
        if paid:
            assert actual[-1] == pytest.approx(explained[-1], abs=2e-3 * size)
    assert np.std(np.subtract(actual, explained)) < 0.5 * np.std(actual)


@every_risky_kind
def test_its_sensitivities_match_marks_on_a_bumped_market(kind):
    instrument, later = held(kind)
    market = without_todays_quotes(later[20].market)
    reported = sensitivities(Engine(market), {instrument: 1.0})
    assert reported
    for family, bump in BUMPS.items():
        loss = instrument.mark(market).price - instrument.mark(bump(market)).price
        total = sum(amount for factor, amount in reported.items() if factor.family == family)
        assert total == pytest.approx(loss, rel=0.01, abs=1e-9), family


def test_every_family_has_a_bump_and_reads_declared_inputs():
    assert set(BUMPS) == set(FAMILIES)
    assert valuation_inputs() <= {each.logged_as for each in INPUTS.values()}


def test_an_unknown_kind_is_refused():
    with pytest.raises(RiskcoreError, match="NTN-A 2030-01-01 is not an instrument"):
        parse_instrument("NTN-A 2030-01-01")
    with pytest.raises(RiskcoreError, match="NTN-A is not a supported bond"):
        federal_bond("NTN-A", date(2030, 1, 1))


def test_a_missing_factor_or_family_raises():
    aged = engines()[-1].aged({parse_instrument("LTN 2028-01-01"): 1.0}, 1)
    on_di = Shocks(1, {factor: np.zeros(1) for factor in aged.factors if factor.family == "di"})
    with pytest.raises(LookupError, match="no move for ltn_spread at"):
        aged.pnl(on_di)
    with pytest.raises(LookupError, match="euribor at 252 days is in no family"):
        family_of(Factor("euribor", 252))
