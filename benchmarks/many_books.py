"""A fund administrator's day beside the first release, by the clock. It needs a git checkout."""

import subprocess
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path
from statistics import mean

from benchmarks.command import Cost, Home, scratch_home
from benchmarks.funds import invent_year, write_books

RELEASE = "045ed0f"
_YEARS = (("2016-01-04", "2016-12-29"), ("2019-01-02", "2019-12-30"))
_DAYS = ("2021-12-21", "2021-12-22")
_DAY_AFTER, _MONTH_END = "2021-12-23", "2021-12-30"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = _unpack_release(folder / "release")
        print(f"| Work | {RELEASE} | Now | Times as fast |\n|---|---:|---:|---:|")
        with scratch_home(source=release) as old, scratch_home() as new:
            _compare("A year of the nine books, every model", *_years_in_turn(old, new))
        futures = write_books(folder / "futures.csv", 1000, with_bonds=False)
        with scratch_home(futures, release) as old, scratch_home(futures) as new:
            _compare("A day of 1,000 books of DI1", *_days_in_turn(old, new))
        books = {n: write_books(folder / f"{n}.csv", n) for n in (100, 1000, 10_000)}
        with scratch_home(books[1000], release) as old, scratch_home(books[1000]) as new:
            before, thousand = _days_in_turn(old, new)
            _compare("A day of 1,000 books of DI1 and bonds", before, thousand)
            with ThreadPoolExecutor() as pool:
                list(pool.map(lambda home: invent_year(home, _DAYS[0]), (old, new)))
            later = (_run(home, _DAY_AFTER).seconds for home in (old, new))
            _compare("The same, with a year of results to backtest", *later)
            month_ends = {1000: _run(new, _MONTH_END, memory_every=0.5)}
        with scratch_home(books[100]) as home:
            _run(home, _DAYS[0])
            invent_year(home, _DAYS[0])
            month_ends[100] = _run(home, _MONTH_END, memory_every=0.5)
        with scratch_home(books[10_000]) as home:
            many = _run(home, _DAYS[0], memory_every=1.0)
    print("\n| Work | Time | Peak memory | With PostgreSQL |\n|---|---:|---:|---:|")
    _show(f"A day of 10,000 books: {many.seconds / thousand:.1f} times that of 1,000", many)
    for count, cost in sorted(month_ends.items()):
        _show(f"A month end of {count:,} books, with a year of results", cost)


def _unpack_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _years_in_turn(*homes: Home) -> list[float]:
    """Each home's mean over the same years, as `_days_in_turn`."""
    for home in homes:
        home.run("run", "--from", "2012-05-02", "--to", "2012-06-29")  # compiles the kernels
    seconds = [
        [home.run("run", "--from", first, "--to", last).seconds for home in homes]
        for first, last in _YEARS
    ]
    return [mean(each) for each in zip(*seconds, strict=True)]


def _run(home: Home, day: str, memory_every: float | None = None) -> Cost:
    return home.run("run", "--date", day, "--models", "fhs,hs250", memory_every=memory_every)


def _days_in_turn(*homes: Home) -> list[float]:
    """Each home's mean over the same days, run in turn so that all meet the same noise."""
    seconds = [[_run(home, day).seconds for home in homes] for day in _DAYS]
    return [mean(each) for each in zip(*seconds, strict=True)]


def _compare(work: str, before: float, now: float) -> None:
    print(f"| {work} | {before:.1f} s | {now:.1f} s | {before / now:.2f} |", flush=True)


def _show(work: str, cost: Cost) -> None:
    print(
        f"| {work} | {cost.seconds:.0f} s | {cost.own_megabytes:.0f} MB | {cost.megabytes:.0f} MB |"
    )


if __name__ == "__main__":
    main()
