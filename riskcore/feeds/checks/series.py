"""Checks of the daily series, whose day is a single observation."""

from collections.abc import Sequence

from riskcore.feeds.checks.known import Known, Suspects, is_recent
from riskcore.feeds.rows import Observation
from riskcore.feeds.series import OVERNIGHT
from riskcore.market.idi import BASE_LEVEL, BASES
from riskcore.reason import Reason

_LEVEL_JUMP = 5.0
_US_RATE_JUMP = 0.02
_FRONT_DAYS = 21


def check_series(
    today: Sequence[Observation], before: Sequence[Observation], known: Known
) -> Suspects:
    (row,) = today
    last = before[0] if before else None
    if row.name in BASES:
        reason = _index_against_cdi(row, last, known)
    else:
        reason = _jump(row, last, known) if last and is_recent(before, row.date) else None
    if row.name == "cdi":
        reason = reason or _cdi_against_curve(row, known)
    return {row: reason} if reason else {}


def _jump(row: Observation, last: Observation, known: Known) -> str | None:
    if row.name == "us_rate":
        jumped = abs(row.value - last.value) > _US_RATE_JUMP
    else:
        limit = known.settings.rate_jump_ratio if row.name in OVERNIGHT else _LEVEL_JUMP
        # Oil has closed below zero, where a ratio says nothing.
        low, high = sorted((row.value, last.value))
        jumped = low > 0 and high > limit * low
    if not jumped:
        return None
    if row.name in (*OVERNIGHT, "us_rate"):
        return Reason(
            "rate_jumped",
            "{series} is {value:.2%} after {before:.2%} on {day}; check its unit",
            series=row.name,
            value=row.value,
            before=last.value,
            day=last.date,
        )
    return Reason(
        "level_jumped",
        "{series} is {value:,g} after {before:,g} on {day}; check its unit",
        series=row.name,
        value=row.value,
        before=last.value,
        day=last.date,
    )


def _cdi_against_curve(row: Observation, known: Known) -> str | None:
    rates, limit = known.rates(row.date, [_FRONT_DAYS]), known.settings.rate_jump_ratio
    if rates is None or rates[0] / limit <= row.value <= rates[0] * limit:
        return None
    return Reason(
        "cdi_off_curve",
        "cdi is {cdi:.2%} a year where the curve begins at {curve:.2%}; check its unit",
        cdi=row.value,
        curve=rates[0],
    )


def _index_against_cdi(row: Observation, last: Observation | None, known: Known) -> str | None:
    start, level = (last.date, last.value) if last else (BASES[row.name], BASE_LEVEL)
    if row.date < start:
        return Reason(
            "index_before_base",
            "{series} did not exist before {start}",
            series=row.name,
            start=start,
        )
    growth = known.accrual(start, row.date)
    if growth is None or abs(row.value / level / growth - 1) <= known.settings.index_against_cdi:
        return None
    return Reason(
        "index_against_cdi",
        "{series} is {value:,.2f}, but CDI compounded from {level:,.2f} on {start} "
        "gives {implied:,.2f}",
        series=row.name,
        value=row.value,
        level=level,
        start=start,
        implied=level * growth,
    )
