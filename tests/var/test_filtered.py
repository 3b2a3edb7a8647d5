"""The official model against a plain version of its equations."""

from datetime import date

import numpy as np
import pytest

from riskcore.synthetic.simulation import simulate
from riskcore.var.engine import Engine
from riskcore.var.settings import FhsSettings
from tests.var import bumps, plain_fhs
from tests.var.markets import flat_market, forecast, trading_days

EVE_OF_A_MEETING = date(2019, 5, 8)
OTHER_SETTINGS = FhsSettings(
    window=300, fast_decay=0.7, slow_weight=0.4, asymmetry=0.5, momentum=-0.3, copom_decay=0.8
)


def turbulent_market(last):
    """Fat tails, a still spell, large moves after meetings, and a large move on the last day."""
    days, rng = trading_days(700, last), np.random.default_rng(3)
    reactions = {meeting.reaction for meeting in flat_market([0.1], [last]).meetings}
    meetings = [day in reactions for day in days[1:]]
    changes = 3e-4 * rng.standard_t(4, len(meetings)) * np.where(meetings, 4, 1)
    changes[400:470], changes[-1] = 0.0, 2e-3
    yields = 0.12 + np.append(0, np.cumsum(changes))
    return flat_market(yields, days), yields, meetings, reactions


@pytest.mark.parametrize("settings", [FhsSettings(), OTHER_SETTINGS])
@pytest.mark.parametrize("last", [EVE_OF_A_MEETING, date(2019, 4, 30), date(2019, 5, 21)])
@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("side", [1, -1])
def test_fhs_equals_its_plain_version_on_zeros(side, horizon, last, settings):
    market, yields, meetings, reactions = turbulent_market(last)
    faces = {252: side * 3e6, 756: side * -2e6}
    values = {days: face * np.exp(-yields[-1] * days / 252) for days, face in faces.items()}
    moves = {days: -np.diff(yields) * days / 252 for days in faces}
    due = [market.trading.shift(last, n + 1) in reactions for n in range(horizon)]

    first_order = sum(values[days] * moves[days] for days in faces)
    past, ahead = plain_fhs.deviations(first_order, meetings, due, settings)
    pnl = sum(
        values[days] * np.expm1(plain_fhs.scenario_moves(moves[days], past, ahead, settings))
        for days in faces
    )

    positions = {f"ZERO {days}": face for days, face in faces.items()}
    found = forecast(market, "fhs", positions, horizon, fhs=settings)
    for level in (0.95, 0.99):
        estimate = found.estimate(level)
        expected = plain_fhs.var_and_es(pnl, level)
        assert (estimate.var, estimate.es) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("horizon", [1, 10])
def test_fhs_moves_ageing_payments_spreads_and_volatility_as_its_plain_version_does(horizon):
    """The factors' daily changes and the book's slopes are tested elsewhere, and taken as given."""
    market, settings = simulate(300, date(2025, 3, 24)).market, FhsSettings()
    options = list(market.premiums[market.day])
    positions = {"DI1J25": 9000, "LTN 2027-01-01": 50_000, "DI1F27": -450}
    positions |= {str(options[-4]): 800, str(options[-1]): -500}
    found = forecast(market, "fhs", positions, horizon)
    aged, daily = found.aged, Engine(market).history(1)
    reactions = {meeting.reaction for meeting in market.meetings}
    meetings = [day in reactions for day in daily.end_dates.tolist()]
    due = [market.trading.shift(market.day, n + 1) in reactions for n in range(horizon)]

    for families in (("di", "ltn_spread"), ("volatility", "volatility_skew")):
        moves = {f: daily.moves(f) for f in aged.factors if f.family in families}

        def first_order(deltas, moves=moves):
            return sum(deltas.get(factor, 0) * series for factor, series in moves.items())

        own = [quantity * first_order(option.deltas) for quantity, option in aged.options]
        past, ahead = plain_fhs.deviations(
            first_order(bumps.deltas(aged)), meetings, due, settings, own
        )
        for factor, series in moves.items():
            momentum = (0.35, 0.8) if factor.family == "ltn_spread" else None
            days = factor.business_days if factor.family == "di" else None
            expected = plain_fhs.scenario_moves(series, past, ahead, settings, momentum, days)
            assert found.shocks.moves[factor] == pytest.approx(expected, rel=1e-6, abs=1e-12)
