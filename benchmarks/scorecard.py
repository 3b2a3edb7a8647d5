"""The out-of-sample scorecard of 99% VaR on the nine books, 2003 to 2021.

    python -m benchmarks.scorecard [--models hs250,fhs]    replays those models without a database
    python -m benchmarks.scorecard --database              reads every model of a replayed database

Loss is the mean of (0.01 − hit)·(P&L + VaR). Capital is the mean of max(VaR, multiplier × 60-day
mean VaR), on 1-day VaR. Both are divided by those of hs250 book by book, and every column is then
averaged over books. Zones count the last 250 days, or as many as there are.
"""

import argparse
from collections.abc import Sequence
from datetime import date
from itertools import product

import numpy as np

from benchmarks import var_replay
from benchmarks.var_replay import PNL, Record
from riskcore.market.instruments.zero import Zero
from riskcore.numeric import BoolArray, DateArray, FloatArray
from riskcore.var.registry import VAR_MODELS

BASELINE, REFERENCE = "hs250", "simple Copom filter"
RUN_IN = date(2001, 12, 3)  # So that the first days of 2003 have 250 days behind their zones.
PERIODS = ((2003, 2021), (2003, 2014), (2015, 2021))
BOND_PERIODS = ((2009, 2021), (2009, 2014), (2015, 2021))
_MULTIPLIERS = np.array([3.0] * 5 + [3.4, 3.5, 3.65, 3.75, 3.85, 4.0])
COLUMNS = {
    "Breaches": ".2%",
    "After Copom": ".1%",
    "Green": ".0%",
    "Red": ".1%",
    "Capital": ".3f",
    "Loss": ".3f",
    "10-day breaches": ".2%",
}


def _after_decision(starts: DateArray) -> BoolArray:
    """Whether the day that starts at each close is the first trading day after a decision."""
    market = var_replay.market()
    decisions = np.array([meeting.decision for meeting in market.meetings], dtype="datetime64[D]")
    closes = market.closes.dates
    return np.isin(
        starts, closes[closes.searchsorted(decisions[decisions < closes[-1]], "right") - 1]
    )


def simple_filter(portfolio: str) -> dict[date, float]:
    """The yardstick for `fhs`, on a book of zeros.

    P&L over its EWMA(0.92) volatility, at the 0.92% quantile of 1,000 days. The variance after a
    decision is multiplied by a running mean (decay 0.97) of squared standardised P&L on such days.
    """
    curves = var_replay.market().curves
    (book,) = var_replay.snapshots("books_zeros.csv")[portfolio].values()
    rows, pnl = np.arange(len(curves)), np.zeros(len(curves) - 1)
    for zero, held in book.items():
        assert isinstance(zero, Zero)
        pnl += held * np.diff(np.exp(curves.log_discount(rows, zero.business_days)))
    variance, multiple = float(np.mean(pnl[:60] ** 2)), 1.0
    standardised, var = np.empty(len(pnl)), {}
    for row, copom in enumerate(_after_decision(curves.closes.dates[:-1])):
        factor = multiple if copom else 1.0
        deviation = (variance * factor) ** 0.5
        if row >= 250:
            past = standardised[max(row - 1000, 0) : row]
            var[curves.closes.day(row)] = -deviation * float(np.quantile(past, 0.0092))
        standardised[row] = pnl[row] / deviation
        if copom:
            multiple = max(0.97 * multiple + 0.03 * pnl[row] ** 2 / variance, 1.0)
        variance = 0.92 * variance + 0.08 * pnl[row] ** 2 / factor
    return var


def _paired(
    record: Record, portfolio: str, model: str, horizon: int
) -> tuple[DateArray, FloatArray, FloatArray]:
    var, pnl = (
        record.get((portfolio, model, horizon), {}),
        record.get((portfolio, PNL, horizon), {}),
    )
    days = sorted(var.keys() & pnl.keys())
    figures = np.array([var[day] for day in days]), np.array([pnl[day] for day in days])
    return np.array(days, dtype="datetime64[D]"), *figures


def _within(days: DateArray, years: tuple[int, int]) -> BoolArray:
    year = days.astype("datetime64[Y]").astype(int) + 1970
    return np.asarray((years[0] <= year) & (year <= years[1]))


def _trailing_sum(values: FloatArray, days: int) -> FloatArray:
    return np.convolve(values, np.ones(days))[: len(values)]


def score(record: Record, portfolio: str, model: str, years: tuple[int, int]) -> FloatArray:
    """The columns of the table for one book, with capital and loss in BRL."""
    days, var, pnl = _paired(record, portfolio, model, 1)
    hits, var = (pnl < -var).astype(float), np.where(np.isfinite(var), var, 0.0)
    exceptions = (_trailing_sum(hits, 250) - hits).astype(int)
    mean = _trailing_sum(var, 60) / _trailing_sum(np.ones(len(var)), 60)
    capital = np.maximum(var, _MULTIPLIERS[np.minimum(exceptions, 10)] * mean)
    used = _within(days, years)
    long_days, long_var, long_pnl = _paired(record, portfolio, model, 10)
    long_hits = (long_pnl < -long_var)[_within(long_days, years)]
    return np.array(
        [
            hits[used].mean(),
            hits[used & _after_decision(days)].mean(),
            (exceptions[used] < 5).mean(),
            (exceptions[used] > 9).mean(),
            capital[used].mean(),
            ((0.01 - hits) * (pnl + var))[used].mean(),
            long_hits.mean() if len(long_hits) else np.nan,
        ]
    )


def relative(
    record: Record, portfolios: Sequence[str], model: str, years: tuple[int, int]
) -> FloatArray:
    scores = np.array([score(record, portfolio, model, years) for portfolio in portfolios])
    baseline = np.array([score(record, portfolio, BASELINE, years) for portfolio in portfolios])
    scores[:, 4:6] /= baseline[:, 4:6]
    return np.asarray(scores.mean(axis=0))


def _print_table(record: Record, title: str, portfolios: Sequence[str]) -> None:
    print(f"\n**{title}**\n")
    print("| Years | Model |", " | ".join(COLUMNS), "|\n|---|---|" + "---:|" * len(COLUMNS))
    for years, model in product(PERIODS, (*VAR_MODELS, REFERENCE)):
        if all(_within(_paired(record, each, model, 1)[0], years).any() for each in portfolios):
            figures = zip(relative(record, portfolios, model, years), COLUMNS.values(), strict=True)
            cells = ["" if np.isnan(figure) else format(figure, spec) for figure, spec in figures]
            print(f"| {years[0]}–{years[1]} |", " | ".join([model, *cells]), "|")


def report(record: Record) -> None:
    zeros = list(var_replay.snapshots("books_zeros.csv"))
    for portfolio in zeros:
        if not (days := record.get((portfolio, BASELINE, 1))):
            raise SystemExit(f"The scorecard needs {BASELINE} to have been run on {portfolio}.")
        var = simple_filter(portfolio)
        record[portfolio, REFERENCE, 1] = {day: var[day] for day in days if day in var}
    _print_table(record, "Seven books of zeros", zeros)
    for portfolio in var_replay.snapshots("books_contracts.csv"):
        _print_table(record, f"The book {portfolio}", [portfolio])


def main() -> None:
    parser = argparse.ArgumentParser(description="The scorecard of 99% VaR, 2003 to 2021.")
    parser.add_argument("--models", default="fhs", help="Further models, as A,B.")
    parser.add_argument("--database", action="store_true", help="Read a replayed database.")
    options = parser.parse_args()
    models = list(dict.fromkeys([BASELINE, "fhs", *options.models.split(",")]))
    if options.database:
        report(var_replay.stored())
    else:
        nine = var_replay.snapshots("books_zeros.csv") | var_replay.snapshots("books_contracts.csv")
        report(var_replay.compute(var_replay.market(), nine, models, RUN_IN))


if __name__ == "__main__":
    main()
