"""How the whole run scales with workers and books, and how quickly the small commands answer."""

import pandas as pd

from benchmarks.command import Home, scratch_home
from benchmarks.history import read

_MONTHS = ("run", "--from", "2019-01-02", "--to", "2019-08-30")
_WEEKS = ("run", "--from", "2018-03-15", "--to", "2018-03-29", "--workers", "1")
_PRICE = ("price", "DI1F27", "--date", "2025-02-03", "--rate", "14.875")


def main() -> None:
    with scratch_home() as one, scratch_home() as two:
        one.run("run", "--date", "2012-06-29")  # compiles the kernels
        two.run("run", "--date", "2012-06-29")
        day = [home.run("run", "--date", "2015-06-30").seconds for home in (one, two)]
        serial = one.run(*_MONTHS, "--workers", "1").seconds
        parallel = two.run(*_MONTHS, "--workers", "2").seconds
        same = "identical rows" if _digests(one) == _digests(two) else "DIFFERENT ROWS"
        _multiply_books(two, 10)
        few, many = (home.run(*_WEEKS).seconds for home in (one, two))
        quick = [min(one.run(*words).seconds for _ in range(3)) for words in (("--help",), _PRICE)]
    print("| Measure | Result | Target |\n|---|---|---|")
    print(f"| A month's last day alone, with all its monthly work | {min(day):.1f} s | 10 s |")
    print(f"| Two workers against one, 8 months | {serial / parallel:.2f} times, {same} | 1.6 |")
    print(f"| 90 books against 9, 11 days | {many / few:.1f} times ({many:.0f} s) | 10 |")
    print(f"| `riskcore --help`; `riskcore price` | {quick[0]:.2f} s; {quick[1]:.2f} s | 1 s |")


def _digests(home: Home) -> dict[str, object]:
    names = home.query(
        "SELECT table_name FROM information_schema.columns "
        "WHERE table_schema = 'core' AND column_name = 'result_id'"
    )
    digest = "SELECT md5(string_agg(md5(v::text), '' ORDER BY v::text)) FROM risk.{} v"
    return {name: home.query(digest.format(name)) for (name,) in names}


def _multiply_books(home: Home, times: int) -> None:
    """Add copies of the books with other quantities, so that no work can be shared whole."""
    books = pd.concat([read("books_zeros.csv"), read("books_contracts.csv")], ignore_index=True)
    copies = [
        books.assign(
            portfolio=books["portfolio"] + f"_{copy}",
            quantity=books["quantity"] * (1 + copy * (1 + books.index.to_numpy() % 3)),
        )
        for copy in range(1, times)
    ]
    path = home.folder / "more_books.csv"
    pd.concat(copies).to_csv(path, index=False)
    home.run("load", str(path))


if __name__ == "__main__":
    main()
