"""How the whole run scales with workers, and how quickly the small commands answer."""

from benchmarks.command import Home, scratch_home

_MONTHS = ("run", "--from", "2019-01-02", "--to", "2019-08-30")
_PRICE = ("price", "DI1F27", "--date", "2025-02-03", "--rate", "14.875")


def main() -> None:
    with scratch_home() as one, scratch_home() as two:
        one.run("run", "--date", "2012-06-29")  # compiles the kernels
        two.run("run", "--date", "2012-06-29")
        day = [home.run("run", "--date", "2015-06-30").seconds for home in (one, two)]
        serial = one.run(*_MONTHS, "--workers", "1").seconds
        parallel = two.run(*_MONTHS, "--workers", "2").seconds
        same = "identical rows" if _digests(one) == _digests(two) else "DIFFERENT ROWS"
        quick = [min(one.run(*words).seconds for _ in range(3)) for words in (("--help",), _PRICE)]
    print("| Measure | Result |\n|---|---|")
    print(f"| A month's last day alone, with all its monthly work | {min(day):.1f} s |")
    print(f"| Two workers against one, 8 months | {serial / parallel:.2f} times, {same} |")
    print(f"| `riskcore --help`; `riskcore price` | {quick[0]:.2f} s; {quick[1]:.2f} s |")


def _digests(home: Home) -> dict[str, object]:
    names = home.query(
        "SELECT table_name FROM information_schema.columns "
        "WHERE table_schema = 'core' AND column_name = 'result_id'"
    )
    digest = "SELECT md5(string_agg(md5(v::text), '' ORDER BY v::text)) FROM risk.{} v"
    return {name: home.query(digest.format(name)) for (name,) in names}


if __name__ == "__main__":
    main()
