"""The challengers on the real zero books: speed, GARCH against `arch`, and breach rates.

`--every N` forecasts on every Nth day only (default 1).
"""

import argparse
import time
import warnings
from functools import partial

import numpy as np
from arch import arch_model

from benchmarks.history import read, real_market
from benchmarks.timing import cpu_seconds
from riskcore.numeric import FloatArray
from riskcore.var.challengers.forecast import forecast
from riskcore.var.challengers.garch import fit_garch
from riskcore.var.challengers.settings import CHALLENGERS, ChallengerSettings

LEVELS, HORIZONS, WINDOW = (0.9, 0.95, 0.975, 0.99), (1, 10), 1000


def books() -> list[tuple[FloatArray, FloatArray]]:
    """Each book's faces times today's prices, and the log prices: one row a day."""
    curves, found = real_market().curves, []
    for _, rows in read("books_zeros.csv").groupby("portfolio"):
        tenors = [int(name.split()[1]) for name in rows["instrument"]]
        logs = curves.log_discount(np.arange(len(curves))[:, None], tenors)
        found.append((np.exp(logs) * rows["quantity"].to_numpy(), logs))
    return found


def history(values: FloatArray, logs: FloatArray, row: int) -> FloatArray:
    """The P&L of the book of `row` under the daily moves up to it."""
    moves = np.diff(logs[max(row - WINDOW, 0) : row + 1], axis=0)
    return np.asarray(np.expm1(moves) @ values[row])


def arch_likelihood(pnl: FloatArray) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = arch_model(pnl, mean="zero", rescale=False).fit(disp="off", show_warning=False)
    return float(fit.loglikelihood)


def against_arch() -> None:
    windows = [history(*book, row) for book in books() for row in range(WINDOW, len(book[0]), 150)]
    windows = [pnl / pnl.std() for pnl in windows]
    gains = np.array([fit_garch(pnl).log_likelihood - arch_likelihood(pnl) for pnl in windows])
    ours, theirs = (
        cpu_seconds(partial(lambda f: [f(pnl) for pnl in windows[::5]], fit), 3) / len(windows[::5])
        for fit in (fit_garch, arch_likelihood)
    )
    print("| GARCH windows | riskcore | arch | Ratio | Least and most log-likelihood above arch |")
    print("|---|---|---|---|---|")
    print(
        f"| {len(windows)} | {ours * 1e3:.2f} ms | {theirs * 1e3:.1f} ms | {theirs / ours:.0f} "
        f"| {gains.min():.2g}, {gains.max():.2g} |\n"
    )


def breaches(name: str, model: str, settings: ChallengerSettings, every: int) -> None:
    first = real_market().closes.dates.searchsorted(np.datetime64("2003-01-02"))
    figures, losses, spent = [], [], 0.0
    for values, logs in books():
        forecast(model, history(values, logs, WINDOW), LEVELS, HORIZONS, settings)
        for row in range(first, len(values) - max(HORIZONS), every):
            pnl, start = history(values, logs, row), time.process_time()
            found = forecast(model, pnl, LEVELS, HORIZONS, settings)
            spent += time.process_time() - start
            figures.append([[found[days, level] for level in LEVELS] for days in HORIZONS])
            losses.append([-np.expm1(logs[row + h] - logs[row]) @ values[row] for h in HORIZONS])
    var, es = np.moveaxis(np.array(figures), -1, 0)
    loss = np.array(losses)[:, :, None]
    hits = loss > var
    rates = [", ".join(f"{100 * rate:.2f}" for rate in row) for row in hits.mean(axis=0)]
    beyond = (loss / es)[:, 0, 2][hits[:, 0, 2]].mean()
    print(f"| {name} | {' | '.join(rates)} | {beyond:.2f} | {spent / len(loss) * 1e3:.2f} ms |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1)
    every = parser.parse_args().every
    against_arch()
    print(
        "| Model | 1-day breaches, % | 10-day breaches, % | Loss over ES, 97.5% | CPU a book-day |"
    )
    print("|---|---|---|---|---|")
    for model in CHALLENGERS:
        breaches(model, model, ChallengerSettings(), every)
    for form in ("symmetric_absolute_value", "adaptive"):
        breaches(f"caviar, {form}", "caviar", ChallengerSettings(caviar_form=form), every)


if __name__ == "__main__":
    main()
