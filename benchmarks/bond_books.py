"""The 99% VaR of the example books of bonds and front contracts, 2009 to 2021."""

from datetime import date

import numpy as np

from benchmarks import var_replay

PERIODS = ((2009, 2021), (2009, 2014), (2015, 2021))


def score(
    record: var_replay.Record, book: str, model: str, horizon: int, years: tuple[int, int]
) -> tuple[float, float, int]:
    """The share of breaches, the mean quantile loss, and the days with a VaR of zero or less."""
    earned = record[book, var_replay.PNL, horizon]
    days = [day for day in earned if years[0] <= day.year <= years[1]]
    pnl = np.array([earned[day] for day in days])
    var = np.array([record[book, model, horizon][day] for day in days])
    hits = pnl < -var
    return float(hits.mean()), float(np.mean((0.01 - hits) * (pnl + var))), int(np.sum(var <= 0))


def main() -> None:
    books = var_replay.snapshots("books_bonds.csv")
    record = var_replay.compute(var_replay.market(), books, ["fhs", "hs250"], date(2009, 1, 2))
    rows = []
    for years in PERIODS:
        for book in books:
            breaches, loss, not_positive = score(record, book, "fhs", 1, years)
            plain_breaches, plain_loss, _ = score(record, book, "hs250", 1, years)
            ten_days, _, also_not_positive = score(record, book, "fhs", 10, years)
            shares = [f"{share:.2%}" for share in (breaches, ten_days, plain_breaches)]
            ratio = f"{loss / plain_loss:.3f}"
            rows.append(
                [
                    f"{years[0]}–{years[1]}",
                    book,
                    *shares,
                    ratio,
                    str(not_positive + also_not_positive),
                ]
            )
    header = ["Years", "Book", "1 day", "10 days", "hs250, 1 day", "Loss over hs250's", "VaR ≤ 0"]
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
