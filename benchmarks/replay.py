"""Replay 2003 to 2021 with every model into the new home `RISKCORE_HOME`, which is kept."""

import os
from pathlib import Path
from statistics import median

from benchmarks.command import Home, scratch_home

_DAYS = ("2021-12-22", "2021-12-23", "2021-12-27", "2021-12-28", "2021-12-29")


def main() -> None:
    folder = Path(os.environ.get("RISKCORE_HOME", "."))
    if folder.exists():
        raise SystemExit("Set RISKCORE_HOME to a folder that does not exist yet.")
    home = Home(folder)
    replay = home.run("run", "--from", "2003-01-02", "--to", "2021-12-21", memory_every=5.0)
    with scratch_home() as young:
        young.run("run", "--from", "2020-01-02", "--to", "2021-12-21")
        short, long = day_seconds(young, home)
    rest = home.run("run", "--date", "2021-12-30")

    ((book_years,),) = home.query("SELECT count(*) / 248.0 FROM risk.pnl WHERE horizon = 1")
    books, common = (_megabytes(home, of_books) for of_books in (True, False))
    minutes = (replay.seconds + len(_DAYS) * long + rest.seconds) / 60
    print("| Measure | Result |\n|---|---|")
    print(f"| Replay of 2003–2021 | {minutes:.0f} min |")
    print(f"| Its peak memory, with PostgreSQL | {replay.megabytes / 1000:.1f} GB |")
    print(f"| A day, after 2 years of results | {short:.1f} s |")
    print(f"| The same day, after 19 years | {long:.1f} s |")
    print(f"| Database, per book and year | {books / float(book_years):.1f} MB |")
    print(f"| Database, the rest per year | {common / 19:.1f} MB |")


def day_seconds(*homes: Home) -> list[float]:
    """Each home's median over the same days, run in turn so that all meet the same noise."""
    seconds = [[home.run("run", "--date", day).seconds for home in homes] for day in _DAYS]
    return [median(each) for each in zip(*seconds, strict=True)]


def _megabytes(home: Home, of_books: bool) -> float:
    tables = home.query(
        "SELECT pg_total_relation_size(oid), EXISTS (SELECT FROM pg_attribute "
        "WHERE attrelid = c.oid AND attname = 'portfolio') FROM pg_class c "
        "WHERE relnamespace = 'core'::regnamespace AND relkind = 'r'"
    )
    return float(sum(size for size, by_book in tables if by_book == of_books)) / 1e6


if __name__ == "__main__":
    main()
