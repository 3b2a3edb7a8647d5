"""The seven risk factors, and their realised variances and covariances by month.

A rate is held continuously compounded and a price as its logarithm, so that every move is a
difference. Variances are yearly.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.credit.settings import CreditSettings
from riskcore.credit.simulation import MONTH
from riskcore.market.curve import Curves
from riskcore.market.series import NO_DATA, Series
from riskcore.market.snapshot import Market
from riskcore.numeric import DateArray, FloatArray, IntArray
from riskcore.reason import Reason

RATES = ("br_rate", "us_rate")
FACTORS = (*RATES, "brl_usd", "oil", "gold", "ibovespa", "sp500")

_WEEKDAYS_A_YEAR = 261
_LONGEST_MOVE = 5  # weekdays; Carnival and one missing day fit in it
_LEAST_COVERAGE = 10  # weekdays of a month


@dataclass(frozen=True, eq=False)
class FactorHistory:
    """The factors as known on `day`, which need not have a DI curve."""

    day: date
    levels: Mapping[str, Series]
    """Each factor on its own calendar."""
    curves: Curves

    def until(self, day: date) -> "FactorHistory":
        levels = {name: series.until(day) for name, series in self.levels.items()}
        return FactorHistory(day, levels, self.curves.until(day))

    def log_discount(self, rate: str, months: IntArray) -> FloatArray:
        """ln P on a rate's last curve: the DI curve, or a flat one at the US rate."""
        if rate == "br_rate":
            return self.curves.log_discount(len(self.curves) - 1, 21 * months)
        return np.asarray(-self.levels[rate].values[-1] * months * MONTH)


def factor_history(market: Market, settings: CreditSettings) -> FactorHistory:
    """Up to the market's last close. A price at or below zero counts as a day with no quote."""
    curves = market.curves
    rates = curves.yields(np.arange(len(curves)), settings.rate_business_days)
    us_rate = market.series.get("us_rate", NO_DATA)
    levels = {
        "br_rate": Series(curves.closes.dates, rates),
        "us_rate": Series(us_rate.dates, np.log1p(us_rate.values)),
    }
    for name in FACTORS[len(RATES) :]:
        prices = market.series.get(name, NO_DATA)
        quoted = prices.values > 0
        levels[name] = Series(prices.dates[quoted], np.log(prices.values[quoted]))
    return FactorHistory(market.day, levels, curves).until(market.day)


def unavailable(history: FactorHistory, settings: CreditSettings) -> dict[str, str]:
    """A sentence on each factor that is missing or stale."""
    found: dict[str, str] = {}
    for name, series in history.levels.items():
        latest = series.latest(history.day)
        if latest is None:
            found[name] = _missing(name)
        elif (history.day - latest[0]).days > settings.stale_days:
            found[name] = Reason(
                "series_stale", "{series} is stale (last value {day})", series=name, day=latest[0]
            )
    return found


def _missing(name: str) -> str:
    return Reason("series_missing", "{series} is missing", series=name)


def moves(series: Series) -> tuple[DateArray, FloatArray, FloatArray]:
    """End dates, sizes and lengths in years of the moves between quotes. None crosses a gap."""
    weekdays = np.busday_count(series.dates[:-1] + 1, series.dates[1:] + 1)
    kept = weekdays <= _LONGEST_MOVE
    return series.dates[1:][kept], np.diff(series.values)[kept], weekdays[kept] / _WEEKDAYS_A_YEAR


def since(series: Series, first: np.datetime64) -> Series:
    """The part from `first` on, with the quote before it, from which the first move starts."""
    start = max(int(series.dates.searchsorted(first.astype("datetime64[D]"))) - 1, 0)
    return Series(series.dates[start:], series.values[start:])


def current_variance(series: Series, decay: float) -> float | None:
    """EWMA of the last year's squared daily moves, or None with under a month of them."""
    recent = slice(-_WEEKDAYS_A_YEAR, None)
    _, sizes, years = moves(Series(series.dates[recent], series.values[recent]))
    if len(sizes) < 2 * _LEAST_COVERAGE:
        return None
    weights = decay ** np.arange(len(sizes))[::-1]
    return float(np.sum(weights * sizes**2) / np.sum(weights * years))


@dataclass(frozen=True, eq=False)
class Realised:
    """Complete months of the factors that have enough of them. NaN marks too few quotes."""

    names: tuple[str, ...]
    months: DateArray
    covariances: FloatArray
    """By month, factor and factor."""
    changes: FloatArray
    """The month's move, by month and factor."""
    levels: tuple[Series, ...]
    """The daily quotes behind them."""
    left_out: Mapping[str, str]
    """A sentence on each factor that is absent."""

    @property
    def variances(self) -> FloatArray:
        return np.diagonal(self.covariances, axis1=1, axis2=2)


def realise(levels: Mapping[str, Series], day: date, settings: CreditSettings) -> Realised:
    """σ_ij = Σ Δx_i Δx_j / Σ Δt over each month of the window that ends before `day`'s month.

    A pair's moves run between the days on which both were quoted, so that they span the same time
    and one market's holiday costs the other pairs nothing.
    """
    months = np.datetime64(day, "M") - np.arange(settings.window_months, 0, -1)
    last = day.replace(day=1).toordinal() - 1
    kept = {}
    left_out: dict[str, str] = {}
    for name, whole in levels.items():
        series = since(whole.until(date.fromordinal(last)), months[0])
        variances = _covariance(series, series, months)
        count = int(np.isfinite(variances).sum())
        if not len(whole):
            left_out[name] = _missing(name)
        elif count < settings.minimum_months:
            left_out[name] = Reason(
                "few_months",
                "{series} has {found} months of history, of {needed}",
                series=name,
                found=count,
                needed=settings.minimum_months,
            )
        elif not np.nansum(variances) > 0:
            left_out[name] = Reason("series_never_moves", "{series} never moves", series=name)
        else:
            kept[name] = series
    quotes = tuple(kept.values())
    covariances = np.empty((len(months), len(quotes), len(quotes)))
    changes = np.empty((len(months), len(quotes)))
    for i, series in enumerate(quotes):
        ends, sizes, _ = moves(series)
        for j in range(i + 1):
            covariances[:, i, j] = covariances[:, j, i] = _covariance(series, quotes[j], months)
        changes[:, i] = np.where(
            np.isfinite(covariances[:, i, i]), _by_month(ends, sizes, months), np.nan
        )
    return Realised(tuple(kept), months, covariances, changes, quotes, left_out)


def _covariance(first: Series, second: Series, months: DateArray) -> FloatArray:
    days, left, right = np.intersect1d(
        first.dates.view(np.int64), second.dates.view(np.int64), True, return_indices=True
    )
    dates = days.view("datetime64[D]")
    ends, sizes, years = moves(Series(dates, first.values[left]))
    products = _by_month(ends, sizes * moves(Series(dates, second.values[right]))[1], months)
    covered = _by_month(ends, years, months)
    return products / np.where(covered * _WEEKDAYS_A_YEAR > _LEAST_COVERAGE - 0.5, covered, np.nan)


def _by_month(ends: DateArray, values: FloatArray, months: DateArray) -> FloatArray:
    rows = months.astype("datetime64[D]").searchsorted(ends, "right")
    return np.bincount(rows, values, len(months) + 1)[1:].astype(np.float64)
