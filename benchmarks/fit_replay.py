"""Refit `cir` and `gaussian` on every day from 2003 to 2021, and measure their fit errors.

An argument n runs every n-th month only.
"""

import sys
import time
from collections import Counter
from datetime import date
from itertools import product

import numpy as np

from benchmarks.history import real_market
from riskcore.errors import NotComputable
from riskcore.models.estimation import fit
from riskcore.models.settings import ModelSettings

_TENORS = (63, 252, 504, 1260)
_PERIODS = (range(2003, 2015), range(2015, 2022))
"""The maturities were chosen on the first."""


def _replay(name: str, days: list[date]) -> str:
    history, settings = real_market(), ModelSettings()
    counts: Counter[str] = Counter()
    spent, errors = 0.0, []
    for day in days:
        market, start = history.as_of(day), time.process_time()
        try:
            found = fit(market, name, settings)
        except NotComputable as reason:
            print(name, day, reason, file=sys.stderr)
            continue
        spent += time.process_time() - start
        counts.update(converged=found.converged)
        if not found.converged:
            print(name, day, "fell back on", found.anchor, file=sys.stderr)
        errors.append(found.fitted.yields(_TENORS) - market.curves.yields(market.today, _TENORS))
    missed = 1e4 * np.sqrt(np.mean(np.square(errors), axis=0))
    return (
        f"| `{name}` | {days[0].year}–{days[-1].year} | {len(days)} | {counts['converged']} "
        f"| {' | '.join(f'{error:.0f}' for error in missed)} | {1e3 * spent / len(days):.0f} ms |"
    )


def main() -> None:
    every = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    closes = real_market().closes.dates.tolist()
    days = [day for day in closes if (12 * day.year + day.month) % every == 0]
    print("| Model | Years | Days | Converged | Error, bp: 3 months | 1 year | 2 | 5 | CPU a day |")
    print("|---" * 9 + "|")
    for name, years in product(("cir", "gaussian"), _PERIODS):
        if chosen := [day for day in days if day.year in years]:
            print(_replay(name, chosen), flush=True)


if __name__ == "__main__":
    main()
