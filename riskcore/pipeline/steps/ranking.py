"""The rows that rank each book's models, and show where the official one understated the risk."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date

import numpy as np
import sqlalchemy as sa

from db.bulk import Row
from db.tables import backtest as tables
from riskcore.backtest.basel import LEVEL
from riskcore.backtest.diagnosis import LEAST_DAYS, exposure_periods, fitted_quantiles
from riskcore.backtest.ranking import rank, side_by_side
from riskcore.backtest.series import PairedDays, SeriesKey, dated, serial
from riskcore.pipeline.workspace.settings import Settings


def ranking_rows(
    running: Mapping[SeriesKey, PairedDays], day: date, reach: int, settings: Settings
) -> dict[sa.Table, list[Row]]:
    books: dict[str, dict[str, tuple[PairedDays, slice]]] = defaultdict(dict)
    for key, days in running.items():
        if (key.horizon, key.level) == (1, LEVEL):
            window = days.window(serial(day), settings.backtest.windows[0], reach)
            books[key.portfolio][key.model] = days, window
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    for portfolio, models in books.items():
        names = {"date": day, "portfolio": portfolio}
        ranked = rank(*side_by_side(models, settings.backtest.windows[0]), LEVEL, settings.backtest)
        rows[tables.model_ranking] += [names | asdict(model) for model in ranked]
        if official := models.get(settings.var.official):
            for table, found in _exposure(*official).items():
                rows[table] += [{**names, "model": settings.var.official, **row} for row in found]
    return rows


def _exposure(days: PairedDays, window: slice) -> dict[sa.Table, list[Row]]:
    given = ~np.isnan(days.var[window])
    if np.count_nonzero(given) < LEAST_DAYS:
        return {}
    dates = [dated(day) for day, kept in zip(days.dates[window], given, strict=True) if kept]
    quantiles = fitted_quantiles(days.loss[window][given], days.var[window][given], LEVEL)
    return {
        tables.fitted_quantile: [
            {"var_date": day, "fitted_quantile": quantile}
            for day, quantile in zip(dates, quantiles, strict=True)
        ],
        tables.risk_exposure: [
            {
                "first_date": dates[first],
                "last_date": dates[last],
                "days": last - first + 1,
                "lowest_quantile": quantiles[first : last + 1].min(),
            }
            for first, last in exposure_periods(quantiles, LEVEL)
        ],
    }
