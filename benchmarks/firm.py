"""The scorecard of the firm that all the example books add up to, from 2009 to 2021.

    python -m benchmarks.firm

The columns are those of `benchmarks.scorecard`. It needs no database.
"""

from datetime import date
from itertools import product

from benchmarks import scorecard, var_replay
from riskcore.capital.groups import FIRM, Tree
from riskcore.var.book import Book

_RUN_IN = date(2007, 12, 3)  # So that the first days of 2009 have 250 days behind their zones.
_MODELS = ("fhs", scorecard.BASELINE)


def firm_snapshots() -> dict[date, Book]:
    """The firm's positions from each date on which any book's change."""
    books, snapshots = var_replay.example_books(), {}
    for day in sorted({day for held in books.values() for day in held}):
        standing = {
            name: held[max(known)]
            for name, held in books.items()
            if (known := [since for since in held if since <= day])
        }
        snapshots[day] = Tree.of(standing, {}).positions(standing)[FIRM]
    return snapshots


def main() -> None:
    record = var_replay.compute(var_replay.market(), {FIRM: firm_snapshots()}, _MODELS, _RUN_IN)
    print(f"The firm of {len(var_replay.example_books())} books\n")
    print("| Years | Model |", " | ".join(scorecard.COLUMNS), "|")
    print("|---|---|" + "---:|" * len(scorecard.COLUMNS))
    for years, model in product(scorecard.BOND_PERIODS, _MODELS):
        figures = scorecard.relative(record, [FIRM], model, years)
        cells = map(format, figures, scorecard.COLUMNS.values())
        print(f"| {years[0]}–{years[1]} |", " | ".join([model, *cells]), "|")


if __name__ == "__main__":
    main()
