"""The Basel Committee's tables of 1996, and MAR32."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskcore.backtest import frtb, traffic_light
from riskcore.backtest.settings import CapitalSettings
from riskcore.capital.internal_model import charge, scaling_rule
from riskcore.errors import NotComputable


def test_zones_and_multipliers_on_250_days():
    lights = [traffic_light(count) for count in range(13)]
    assert [light.zone for light in lights] == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 3
    multipliers = [light.multiplier for light in lights]
    assert multipliers == pytest.approx([3] * 5 + [3.4, 3.5, 3.65, 3.75, 3.85, 4, 4, 4])
    frtb_multipliers = [frtb.multiplier(count, 250) for count in range(4, 12)]
    assert frtb_multipliers == [1.5, 1.7, 1.76, 1.83, 1.88, 1.92, 2, 2]
    assert lights[4].probability == pytest.approx(0.8922, abs=5e-5)


@pytest.mark.parametrize(
    ("days", "level", "yellow", "red"),
    [(500, 0.99, 9, 15), (1000, 0.99, 15, 24), (250, 0.975, 11, 17)],
)
def test_other_samples(days, level, yellow, red):
    zones = [traffic_light(count, days, level).zone for count in (yellow - 1, yellow, red - 1, red)]
    assert zones == ["green", "yellow", "yellow", "red"]


@given(st.integers(0, 3000))
def test_the_multiplier_rises_with_the_zone_and_a_short_history_is_never_green(days):
    lights = [traffic_light(count, days) for count in range(min(days, 70) + 1)]
    assert lights[0].zone == ("short" if days < 250 else "green")
    assert [light.multiplier for light in lights] == sorted(light.multiplier for light in lights)
    ranges = {"short": (3, 3), "green": (3, 3), "yellow": (3.4, 3.85), "red": (4, 4)}
    assert all(ranges[x.zone][0] <= x.multiplier <= ranges[x.zone][1] for x in lights)


def test_a_short_history_can_still_be_red():
    assert [traffic_light(count, 30).zone for count in (1, 3, 6)] == ["short", "yellow", "red"]


def test_the_table_is_a_setting():
    settings = CapitalSettings(base_multiplier=2, add_ons=(0, 0.1, 0.2), qualitative_add_on=0.5)
    assert [traffic_light(n, settings=settings).multiplier for n in (1, 9)] == pytest.approx(
        [2.6, 2.7]
    )


def test_the_charge_is_the_larger_of_the_last_and_the_multiplied_mean():
    assert charge(np.arange(40.0, 100.0), 3).amount == 3 * 69.5
    assert charge(np.append(np.ones(59), 10), 3).amount == 10


def test_scaling_rules():
    rules = [CapitalSettings(scaling=name) for name in ("direct", "square_root", "alpha_root")]
    assert list(map(scaling_rule, rules)) == [
        (10, 1),
        (1, pytest.approx(3.162278)),
        (1, pytest.approx(2.154435)),
    ]


def test_desk_limits():
    assert frtb.desk_result({0.99: 12, 0.975: 30}, 250) == "passed"
    assert frtb.desk_result({0.99: 13, 0.975: 20}, 100) == "failed"
    assert frtb.desk_result({0.99: 2, 0.975: 31}, 250) == "failed"
    assert frtb.desk_result({0.99: 0, 0.975: 0}, 249) == frtb.desk_result({0.99: 0}, 250) == "short"


@pytest.mark.parametrize(
    ("noise", "shift", "zone"),
    [(0.1, 0, "green"), (0.85, 0, "amber"), (2, 0, "red"), (0, 0.5, "red")],
)
def test_attribution_matches_scipy(noise, shift, zone):
    books, other = np.random.default_rng(0).standard_normal((2, 250)).round(1)
    model = (books + noise * other) / np.hypot(1, noise) + shift
    found = frtb.attribution(books, model)
    assert found.spearman == pytest.approx(stats.spearmanr(books, model).statistic)
    assert found.kolmogorov_smirnov == pytest.approx(stats.ks_2samp(books, model).statistic)
    assert found.zone == zone


def test_attribution_of_short_or_constant_series():
    assert frtb.attribution(np.arange(50.0), np.arange(50.0)).zone == "short"
    with pytest.raises(NotComputable, match="constant"):
        frtb.attribution(np.zeros(250), np.zeros(250))
