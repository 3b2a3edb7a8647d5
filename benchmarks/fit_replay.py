"""Refit `cir` and `gaussian` on every day from 2003 to 2021, and take a VaR from each fit.

An argument n runs every n-th month only.
"""

import sys
import time
from collections import Counter
from datetime import date

import numpy as np

from benchmarks.history import real_market
from riskcore.errors import NotComputable
from riskcore.models.estimation import fit
from riskcore.models.settings import ModelSettings
from riskcore.numeric import derive_seed


def _replay(name: str, days: list[date]) -> str:
    history, settings = real_market(), ModelSettings()
    counts: Counter[str] = Counter()
    spent = 0.0
    for day in days:
        market, start = history.as_of(day), time.process_time()
        try:
            found = fit(market, name, settings)
        except NotComputable as reason:
            print(name, day, reason, file=sys.stderr)
            continue
        spent += time.process_time() - start
        rng = np.random.default_rng(derive_seed(day, name, "benchmark"))
        var = -np.quantile(found.fitted.log_ratios(1, [252], 4000, rng), 0.01)
        counts.update(converged=found.converged, var=bool(0 < var < 1))
        if not found.converged:
            print(name, day, "fell back on", found.anchor, file=sys.stderr)
        if day != history.day:
            before, after = history.curves.log_discount(market.today + np.arange(2), 252)
            counts.update(breached=bool(before - after > var))
    return (
        f"| `{name}` | {len(days)} | {counts['converged']} | {counts['var']} "
        f"| {counts['breached'] / len(days):.2%} | {1e3 * spent / len(days):.0f} ms |"
    )


def main() -> None:
    every = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    days = [
        day
        for day in real_market().closes.dates.tolist()
        if 2003 <= day.year <= 2021 and (12 * day.year + day.month) % every == 0
    ]
    print("| Model | Days | Converged | With a VaR | 99% breaches, long ZERO 252 | CPU a day |")
    print("|---|---|---|---|---|---|")
    for name in ("cir", "gaussian"):
        print(_replay(name, days), flush=True)


if __name__ == "__main__":
    main()
