"""How fast the views answer and the reports are built, on the database of `RISKCORE_HOME`.

Times are wall times, since the server does much of the work: use an idle machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from riskcore.pipeline.commands.database import analyst_address
from riskcore.pipeline.workspace.platform import open_platform

Connection = psycopg.Connection[Any]

_REPEATS = 3
_CASES = ("One date", "One book, last year", "One book, all dates")


def arrival(
    connection: Connection, view: str, condition: str, *values: object
) -> tuple[float, int]:
    """The least milliseconds until every column of every row is with the client, and the rows."""
    query = sql.SQL("SELECT * FROM risk.{} WHERE " + condition).format(sql.Identifier(view))
    times = []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        rows = connection.execute(query, values, prepare=False).rowcount
        times.append(1000 * (time.perf_counter() - start))
    return min(times), rows


def measure_view(
    connection: Connection, view: str, columns: list[str]
) -> dict[str, tuple[float, int]]:
    """For the view's last date, and for the book that has the most rows on it."""
    name = sql.Identifier(view)
    (last,) = _one(connection, sql.SQL("SELECT max(date) FROM risk.{}").format(name))
    if last is None:
        return {}
    found = [arrival(connection, view, "date = %s", last)]
    if "portfolio" in columns:
        largest = "SELECT mode() WITHIN GROUP (ORDER BY portfolio) FROM risk.{} WHERE date = %s"
        (book,) = _one(connection, sql.SQL(largest).format(name), last)
        since = last - timedelta(365)
        found.append(arrival(connection, view, "portfolio = %s AND date > %s", book, since))
        found.append(arrival(connection, view, "portfolio = %s", book))
    return dict(zip(_CASES, found, strict=False))


def _one(connection: Connection, query: sql.SQL | sql.Composed, *values: object) -> Any:
    return connection.execute(query, values).fetchone()


def print_views(connection: Connection) -> None:
    listed = connection.execute(
        "SELECT table_name, array_agg(column_name::text) FROM information_schema.columns "
        "WHERE table_schema = 'risk' GROUP BY 1 HAVING bool_or(column_name = 'date') ORDER BY 1"
    ).fetchall()
    measured = {view: measure_view(connection, view, columns) for view, columns in listed}
    print("| Rows of | Views | Median, ms | Slowest, ms |")
    print("|---|--:|--:|---|")
    for case in _CASES:
        ranked = sorted((*found[case], view) for view, found in measured.items() if case in found)
        if ranked:
            median, (ms, rows, view) = ranked[len(ranked) // 2][0], ranked[-1]
            slowest = f"{ms:.0f} (`{view}`, {rows:,} rows)"
            print(f"| {case} | {len(ranked)} | {median:.1f} | {slowest} |")


def print_reports(last: date) -> None:
    """The whole command, from the start of Python to the file."""
    quarter = f"{last.year}Q{(last.month + 2) // 3}"
    print("| Command | Seconds | Of CPU, without the server | MB |\n|---|--:|--:|--:|")
    for options in (f"--date {last}", f"--date {last} --language pt", f"--quarter {quarter}"):
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "riskcore", "report", *options.split(), "--out", out]
            start, used = time.perf_counter(), _children_cpu()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds, cpu = time.perf_counter() - start, _children_cpu() - used
            size = sum(file.stat().st_size for file in Path(out).iterdir())
        print(f"| `riskcore report {options}` | {seconds:.1f} | {cpu:.1f} | {size / 1e6:.2f} |")


def _children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    with psycopg.connect(analyst_address(open_platform()), autocommit=True) as connection:
        held = "SELECT count(DISTINCT date), max(date), count(DISTINCT portfolio) FROM risk.dv01"
        dates, last, books = _one(connection, sql.SQL(held))
        if not dates:
            sys.exit("No book has been run: point RISKCORE_HOME at a home with results.")
        print(f"{dates:,} dates to {last}, {books} books, read as the analyst.\n")
        print_views(connection)
    print()
    print_reports(last)


if __name__ == "__main__":
    main()
