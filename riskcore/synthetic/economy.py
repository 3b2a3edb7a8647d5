"""The hidden economy behind the synthetic market: policy, expectations and turbulence.

The market expects the policy rate u years ahead to be

    f(u) = long + (short − long)·exp(−λu) + hump·λu·exp(−λu)

and the factors drift towards it, pushed by a slow policy cycle that the market does not foresee.
The rate itself moves only at Copom meetings, in steps of 25 basis points, so the forward curve is a
staircase.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.market.calendar import calendars
from riskcore.market.copom import meetings
from riskcore.market.series import Series
from riskcore.numeric import DateArray, FloatArray, IntArray

_DECAY = 1.3
_START = (0.105, 0.03, 0.11)
_LONG_MEAN = 0.11
_CYCLE_SIZE, _CYCLE_DAYS = 0.03, 800
_TERM_PREMIUM = 0.006
_LOADINGS = np.array([[0.002, 0.004, 0.0], [0.011, 0.007, 0.012], [0.013, -0.003, -0.007]])
"""Yearly volatility of short, hump and long (rows) from three independent shocks."""
_COPOM_SURPRISE = 0.0012
_CRISIS_SHOCKS = (7.0, 2.2, -1.6, 1.5)
"""The common shock on the first days of the crisis, in standard deviations of each day."""
_MOST_VARIANCE = 7.0
_MEETING_GAP = 32
_LAST_YEAR_OF_MEETINGS = 2026
"""Later ones are evenly spaced, so that shipping another year's dates changes no past market."""
_LONGEST = 252 * 11
_STEP = 0.0025
_CDI_BELOW_POLICY = 0.001


@dataclass(frozen=True, eq=False)
class Economy:
    """One row a trading day."""

    dates: DateArray
    cdi: Series
    factors: FloatArray
    variance: FloatArray
    """Tomorrow's variance over the usual one."""
    shock: FloatArray
    """The day's common shock, positive when rates rise, in usual standard deviations."""
    stress: FloatArray
    """Zero before the crisis, near one some days into it, and fading afterwards."""
    to_meetings: IntArray
    """Business days to each coming change of the policy rate."""

    def log_discount(self, row: int, business_days: IntArray) -> FloatArray:
        """ln P: CDI until the next meeting, then each meeting's expected rate."""
        edges = np.concatenate([[0], self.to_meetings[row]])
        years = (edges[1:] + edges[:-1]) / 2 / 252
        rates = _expected(self.factors[row], years) + _TERM_PREMIUM * (1 - np.exp(-years))
        rates[0] = self.cdi.values[self.cdi.dates.searchsorted(self.dates[row])]
        logs = np.concatenate([[0], -np.cumsum(np.log1p(rates) * np.diff(edges)) / 252])
        return np.asarray(np.interp(business_days, edges, logs))

    def index_volatility(self, rows: IntArray, business_days: IntArray) -> FloatArray:
        """Black volatility of the compounded rate, from σ²τ = ∫ |Σ′·B(u)|² du.

        B(u) is the integral of f's loadings. A shock waits for a meeting, which costs some days.
        """
        years = np.arange(1, business_days.max() + 1)[:, None] / 252
        areas = np.cumsum(_expected(np.eye(3), years), axis=0) / 252
        totals = np.cumsum(np.sum((areas @ _LOADINGS) ** 2, axis=1)) / 252
        exposed = np.maximum(business_days - 6, (business_days + 1) // 2)
        multiple = 1 + (self.variance[rows] - 1) / (1 + business_days / 50)
        return np.asarray(np.sqrt(1.3 * totals[exposed - 1] * multiple * 252 / business_days))


def simulate_economy(days: int, end: date, rng: np.random.Generator) -> Economy:
    """`days` trading days up to `end`. The crisis starts in the last third or the last 120."""
    trading, business = calendars().trading(end), calendars().business(end)
    first = trading.shift(end, 1 - days)
    dates = np.array(trading.days(first, end), dtype="datetime64[D]")
    last_year = max(_LAST_YEAR_OF_MEETINGS, end.year)
    reactions = [m.reaction for m in meetings(calendars()) if m.decision.year <= last_year]
    known = business.counts(first, np.array(reactions, dtype="datetime64[D]"))
    today = business.counts(first, dates)
    ahead = _LONGEST // 15  # No two meetings are closer than 15 days.
    schedule = np.append(known, known[-1] + _MEETING_GAP * np.arange(1, ahead + days))
    coming = schedule.searchsorted(today, "right")
    decides = np.diff(coming, prepend=coming[0]) > 0

    crisis = days - min(120, days // 3)
    shocks = rng.standard_t(7, (days, 3)) * np.sqrt(5 / 7)
    shocks[crisis : crisis + len(_CRISIS_SHOCKS), 0] = _CRISIS_SHOCKS
    surprises = _COPOM_SURPRISE * rng.standard_normal(days) * decides
    factors, variances, policy = np.empty((days, 3)), np.empty(days), np.empty(days)
    state, variance, rate = np.array(_START), 1.0, _START[0]
    for row in range(days):
        short, hump, long = state
        cycle = _CYCLE_SIZE * np.cos(2 * np.pi * (days - row) / _CYCLE_DAYS)
        drift = (hump + long - short, cycle - hump, _LONG_MEAN - long)
        shocks[row] *= np.sqrt(variance)
        state = state + _DECAY * np.array(drift) / 252 + _LOADINGS @ shocks[row] / np.sqrt(252)
        state[:2] += surprises[row]
        variance = min(0.04 + 0.08 * shocks[row, 0] ** 2 + 0.88 * variance, _MOST_VARIANCE)
        if decides[row]:
            rate = _STEP * round(float(_expected(state, _MEETING_GAP / 2 / 252)) / _STEP)
        factors[row], variances[row], policy[row] = state, variance, rate

    accruing = np.array(business.days(first, end), dtype="datetime64[D]")
    cdi = np.round(policy - _CDI_BELOW_POLICY, 4)[dates.searchsorted(accruing, "right") - 1]
    since = np.maximum(np.arange(days) - crisis + 1, 0)
    return Economy(
        dates=dates,
        cdi=Series(accruing, cdi),
        factors=factors,
        variance=variances,
        shock=shocks[:, 0],
        stress=np.exp(-since / 60) - np.exp(-since / 3),
        to_meetings=schedule[coming[:, None] + np.arange(ahead)] - today[:, None],
    )


def wander(rng: np.random.Generator, days: int, deviation: float, memory: float) -> FloatArray:
    """A stationary first-order autoregression with this standard deviation."""
    path = (deviation * rng.standard_normal(days)).tolist()
    for day in range(1, days):
        path[day] = memory * path[day - 1] + (1 - memory**2) ** 0.5 * path[day]
    return np.array(path)


def _expected(factors: FloatArray, years: FloatArray | float) -> FloatArray:
    short, hump, long = factors
    fading = np.exp(-_DECAY * years)
    return np.asarray(long + (short - long) * fading + hump * _DECAY * years * fading)
