"""The real credit factors and matrices under `RISKCORE_SHARED` as pure values, with no database."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.history import dates_of, read, real_market, shared
from riskcore.credit.estimation import estimate
from riskcore.credit.factors import factor_history, realise
from riskcore.credit.forecast import Fit, Forecast, fit_to_matrix, fit_to_outcomes
from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.migration import Borrowers
from riskcore.credit.models import PAPER_MODELS, Scenarios, Shock
from riskcore.credit.outcomes import Outcome
from riskcore.credit.settings import CreditSettings
from riskcore.market.periods import Period
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray

FILES = {
    "us_rate": "us_tbill_3m.csv",
    "brl_usd": "brl_usd.csv",
    "oil": "wti.csv",
    "gold": "gold.csv",
    "ibovespa": "ibovespa.csv",
    "sp500": "sp500.csv",
}


@cache
def factor_market() -> Market:
    """The real curves with all six series."""
    market = real_market()
    series = dict(market.series)
    for name, file in FILES.items():
        quotes = read(file).dropna()
        values = quotes.iloc[:, 1].to_numpy(float)
        series[name] = Series(dates_of(quotes), values / 100 if name == "us_rate" else values)
    return replace(market, series=series)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def credit_table(name: str) -> pd.DataFrame:
    return pd.read_csv(shared(f"market/credit/{name}.csv"))


def real_matrix(name: str, years: int = 1) -> Matrix:
    """`transition_<name>.csv` without its not-rated column."""
    table = credit_table(f"transition_{name}").set_index("from")
    if "years" in table:
        table = table[table["years"] == years]
    table = table.drop(columns=["years", "NR"], errors="ignore")
    ratings = list(table.columns)
    return normalise(ratings, 12 * years, table.loc[ratings[:-1]].to_numpy(float), counts=False)


@cache
def american_market() -> Market:
    """The same, with the S&P 500 from 1927 and the US rate from 1954."""
    series = dict(factor_market().series)
    for name, file in (("sp500", "sp500_from_1927"), ("us_rate", "us_tbill_3m_from_1954")):
        quotes = credit_table(file).dropna()
        values = quotes.iloc[:, 1].to_numpy(float)
        series[name] = Series(dates_of(quotes), values / 100 if name == "us_rate" else values)
    return replace(factor_market(), series=series)


def sp_default_rates() -> list[Outcome]:
    """S&P's yearly default rates of 1981 to 2012, which come with no counts."""
    rates = credit_table("default_rates_sp_1981_2012_pct").set_index("year") / 100
    return [
        Outcome(Period(date(year, 12, 31), 12), "default", dict(rates.loc[year]), {})
        for year in rates.index
    ]


def sp_default_counts() -> list[Outcome]:
    """S&P's yearly obligors and defaults of 1981 to 2000."""
    counts = credit_table("defaults_sp_1981_2000").set_index("rating")
    return [
        Outcome(
            Period(date.fromisoformat(str(end)), 12),
            "default",
            dict(year["defaults"] / year["obligors"]),
            dict(year["obligors"]),
        )
        for end, year in counts.groupby("date")
    ]


class Day:
    """The four models on one date, fitted as the daily run fits them."""

    def __init__(
        self,
        market: Market,
        day: date,
        target: Matrix,
        settings: CreditSettings,
        outcomes: Sequence[Outcome] = (),
    ) -> None:
        self._target, self._settings = target, settings
        self._outcomes = [outcome for outcome in outcomes if outcome.period.end < day]
        self.history = factor_history(market, settings).until(day)
        month = market.closes.dates.searchsorted(np.datetime64(day.replace(day=1)))
        self._anchor = self.history.until(min(market.closes.day(int(month)), day))
        self.long_run = estimate(realise(self._anchor.levels, day, settings), settings)
        self._fitted = cache(self._fit)

    def fit(self, model: str) -> Fit:
        return self._fitted(model if model in PAPER_MODELS else "through_cycle")

    def forecast(self, model: str, shock: Shock | None = None) -> Forecast:
        return Forecast(model, self.fit(model), self.history, shock)

    def scenarios(
        self, model: str, horizons: Sequence[int], paths: int = 0
    ) -> dict[int, Scenarios]:
        return self.forecast(model).scenarios(horizons, paths or self._settings.paths)

    def borrowers(self, model: str) -> Borrowers:
        return self.forecast(model).borrowers

    def matrix(self, model: str, months: int = 12) -> FloatArray:
        return self.forecast(model).matrix(months).probabilities

    def _fit(self, model: str) -> Fit:
        own = self._settings.of_scale("")
        fit = fit_to_matrix(
            model, self._target, self.long_run, self._anchor, own=own, settings=self._settings
        )
        if model in PAPER_MODELS:
            return fit
        return fit_to_outcomes(fit, self._outcomes, self.history, own)
