"""The real credit factors and matrices under `RISKCORE_SHARED` as pure values, with no database."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.history import dates_of, read, real_market, shared
from riskcore.credit.calibration import Calibration, calibrate
from riskcore.credit.estimation import estimate
from riskcore.credit.factors import factor_levels, realise
from riskcore.credit.matrices import Matrix, normalise
from riskcore.credit.migration import Borrowers, migrate
from riskcore.credit.models import PAPER_MODELS, Scenarios, outlook, scenarios
from riskcore.credit.settings import CreditSettings
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import FloatArray, derive_seed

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


def real_matrix(name: str, years: int = 1) -> Matrix:
    """`transition_<name>.csv` without its not-rated column."""
    table = pd.read_csv(shared(f"market/credit/transition_{name}.csv"), index_col="from")
    if "years" in table:
        table = table[table["years"] == years]
    table = table.drop(columns=["years", "NR"], errors="ignore")
    ratings = list(table.columns)
    return normalise(ratings, 12 * years, table.loc[ratings[:-1]].to_numpy(float), counts=False)


class Day:
    """The four models on one date, calibrated as the daily run calibrates them."""

    def __init__(self, market: Market, day: date, target: Matrix, settings: CreditSettings) -> None:
        self._market, self._day, self._target, self._settings = market, day, target, settings
        month = market.closes.dates.searchsorted(np.datetime64(day.replace(day=1)))
        self._anchor = market.closes.day(int(month))
        levels = factor_levels(market.as_of(self._anchor), settings)
        self.long_run = estimate(realise(levels, day, settings), settings)
        self.calibration = cache(self._calibrate)

    def scenarios(
        self, model: str, horizons: Sequence[int], paths: int = 0, day: date | None = None
    ) -> dict[int, Scenarios]:
        settings, seed = self._settings, derive_seed(self._day.replace(day=1), "credit", "factors")
        view = outlook(model, self.long_run, self._market.as_of(day or self._day), settings)
        return scenarios(view, self.long_run, horizons, paths or settings.paths, seed, settings)

    def borrowers(self, model: str) -> Borrowers:
        return self.calibration(model if model in PAPER_MODELS else "through_cycle").borrowers

    def matrix(self, model: str, months: int = 12) -> FloatArray:
        market = self.scenarios(model, [months])[months]
        return migrate(self.borrowers(model), market, self._settings).probabilities

    def _calibrate(self, model: str) -> Calibration:
        market = self.scenarios(model, [12], day=self._anchor)[12]
        own = self._settings.of_scale("")
        return calibrate(self._target, market, model not in PAPER_MODELS, own, self._settings)
