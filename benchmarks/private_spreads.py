"""Spread risk of private paper on real data: a book that follows IDA, and single debentures."""

import argparse
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.history import dates_of, read, real_market
from riskcore.feeds.tables.debenture_indices import index_named
from riskcore.market.calendar import calendars
from riskcore.market.catalogue import IDA_DI, IDA_IPCA, Catalogue, DebentureIndex
from riskcore.market.factors.debenture_indices import (
    daily_carry,
    excess_returns,
    index_changes,
    on_closes,
)
from riskcore.market.factors.family import Momentum
from riskcore.market.factors.private_spreads import (
    PRIVATE_SPREAD,
    residual_deviation,
    student_quantiles,
)
from riskcore.market.instruments.cash import Cash
from riskcore.market.legs import CashFlow, Factor, Legs
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.var.engine import Engine, Request, build_model

HALVES = ((date(2012, 1, 1), date(2016, 12, 31)), (date(2017, 1, 1), date(2021, 12, 31)))
LEVEL, HORIZONS = 0.99, (1, 10)


@cache
def market_with_indices() -> Market:
    indices = {
        name: DebentureIndex(
            Series(dates_of(rows), rows["level"].to_numpy()),
            Series(dates_of(rows), rows["duration_business_days"].to_numpy()),
        )
        for code, rows in read("ida_indices.csv.gz").dropna().groupby("index")
        if (name := index_named(str(code)))
    }
    return replace(real_market(), private=Catalogue(indices=indices))


class IndexBook(Cash):
    """One real of so many papers that no residual is left, at an index's duration and spread.

    It is hedged against rates, so its P&L is the index's excess return.
    """

    index = IDA_DI

    def live_legs(self, market: Market, business_days: int) -> Legs:
        duration = int(on_closes(market, market.private.index(self.index).durations)[-1])
        carry = market.memo_today(("carry", self.index), lambda: daily_carry(market, self.index))
        value = float(np.exp(business_days * carry[~np.isnan(carry)][-1]))
        left = duration - business_days
        factor = Factor(PRIVATE_SPREAD.name, left, self.index)
        return Legs(value - 1, (CashFlow(value, ((factor, -left / 252),)),))


class IpcaIndexBook(IndexBook):
    index = IDA_IPCA


def backtest(book: IndexBook, first: date, last: date, model: str = "fhs") -> pd.DataFrame:
    """For each day and horizon, the VaR and the loss that followed."""
    history = market_with_indices()
    returns, rows = excess_returns(history, book.index), []
    for day in history.closes.dates.tolist():
        if first <= day <= last:
            built = build_model(Request(model, Engine(history.as_of(day))))
            start = history.closes.row(day) + 1
            for horizon in HORIZONS:
                ahead = returns[start : start + horizon]
                if len(ahead) == horizon and not np.isnan(ahead).any():
                    var = built({book: 1.0}, horizon).estimate(LEVEL).var
                    rows.append((day, horizon, var, -np.expm1(ahead.sum())))
    return pd.DataFrame(rows, columns=["date", "horizon", "var", "loss"])


def breaches(results: pd.DataFrame) -> pd.Series:
    """Their share, by horizon."""
    return (results["loss"] > results["var"]).groupby(results["horizon"]).mean()


def fitted_momentum(index: str) -> Momentum:
    """What best forecasts the next day's change in spread, up to the end of the first half.

    The errors are absolute, and relative to the size of the recent changes.
    """
    market = market_with_indices()
    changes = pd.Series(
        index_changes(market.as_of(market.closes.until(HALVES[0][1]).day(-1)), index)
    )
    changes = changes.dropna()
    sizes = changes.abs().ewm(alpha=0.05).mean().shift()

    def error(momentum: Momentum) -> float:
        trend = changes.ewm(alpha=1 - momentum.decay, adjust=False).mean().shift()
        return float(((changes - momentum.share * trend).abs() / sizes).iloc[60:].mean())

    grid = [step / 20 for step in range(20)]
    return min((Momentum(share, decay) for share in grid for decay in grid), key=error)


def residuals(kind: str, horizon: int) -> pd.DataFrame:
    """Each debenture's change in rate less the median of those of like duration, and its spread.

    There is no curve of NTN-B for these days, so the spread of IPCA paper is over the median yield.
    """
    marks = read("debenture_marks.csv.gz").dropna(subset="indicative_rate_pct")
    marks = marks[marks["kind"] == kind]
    dates = dates_of(marks)
    marks = marks.assign(day=calendars().business_days(dates.min(keepdims=True), dates))

    def panel(column: str) -> pd.DataFrame:
        table = marks.pivot_table(index="day", columns="code", values=column)
        return table.reindex(range(marks["day"].max() + 1))

    rates = panel("indicative_rate_pct").div(100).apply(np.log1p)
    spreads = rates if kind == "cdi_plus" else rates.sub(rates.median(axis=1), axis=0)
    columns = {
        "change": rates.diff(horizon),
        "spread": spreads.shift(horizon),
        "duration": panel("duration_business_days"),
    }
    found = pd.DataFrame({name: each.unstack() for name, each in columns.items()}).dropna()
    found = found[found["duration"] > 63].reset_index()
    like = pd.qcut(found["duration"], 1 if kind == "cdi_plus" else 5, labels=False)
    usual = found.groupby(["day", like])["change"].transform("median")
    return found.assign(residual=found["change"] - usual)


def residual_breaches(kind: str, horizon: int) -> float:
    """The share of widenings beyond the 99% point of the residual that VaR draws."""
    found, index = residuals(kind, horizon), IDA_DI if kind == "cdi_plus" else IDA_IPCA
    deviations = np.array([residual_deviation(index, spread) for spread in found["spread"]])
    limits = np.quantile(student_quantiles(), LEVEL) * deviations * np.sqrt(horizon)
    return float(np.mean(found["residual"] > limits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", default="fhs")
    for index in (IDA_DI, IDA_IPCA):
        print(f"{index}: {fitted_momentum(index)}")
    for model in parser.parse_args().models.split(","):
        for book in (IndexBook(), IpcaIndexBook()):
            halves = [backtest(book, first, last, model) for first, last in HALVES]
            for results in (*halves, pd.concat(halves)):
                days = f"{results['date'].min()} to {results['date'].max()}"
                shares = ", ".join(f"{h}-day {s:.2%}" for h, s in breaches(results).items())
                negative = (results["var"][results["horizon"] == 1] < 0).mean()
                print(f"{model} {book.index} {days}: {shares}; 1-day VaR below 0 {negative:.0%}")
    for kind in ("cdi_plus", "ipca_plus"):
        shares = ", ".join(f"{h}-day {residual_breaches(kind, h):.2%}" for h in HORIZONS)
        print(f"residuals of {residuals(kind, 1)['code'].nunique()} {kind} debentures: {shares}")


if __name__ == "__main__":
    main()
