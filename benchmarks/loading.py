"""Memory to load a full price report, and how load time grows with a settlements file's size."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import psutil
import sqlalchemy as sa

from benchmarks.history import shared
from db.connect import ensure_database, plain_url
from riskcore.market.calendar import calendars
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.platform import Platform, embedded_server, open_platform

HISTORY_ROWS = 164_470
CONTRACTS = 76


def write_settlements(path: Path, rows: int) -> None:
    """A synthetic history from 2000 on, in the columns of the real one."""
    days = calendars().trading(date.max).days(date(2000, 1, 3), date(2092, 12, 31))
    with path.open("w") as stream:
        stream.write("date,maturity,business_days,settlement_pu,settlement_rate_pct\n")
        for number, day in enumerate(days[: -(-rows // CONTRACTS)]):
            months = np.datetime64(day, "M") + np.arange(1, CONTRACTS + 1)
            firsts = months.astype("datetime64[D]")
            terms = calendars().business(day).counts(day, firsts)
            rates = np.round(12 + 4 * np.sin(number / 300) + terms / 1000 + number % 7 / 50, 3)
            prices = np.round(1e5 / (1 + rates / 100) ** (terms / 252), 2)
            columns = (column.tolist() for column in (firsts, terms, prices, rates))
            stream.writelines(
                f"{day},{first},{term},{price},{rate}\n"
                for first, term, price, rate in zip(*columns, strict=True)
            )


def load_seconds(platform: Platform, path: Path) -> tuple[int, float, float]:
    """The rows loaded, and the CPU seconds of this process and of PostgreSQL."""
    with platform.engine.connect() as connection:
        backend = psutil.Process(connection.scalar(sa.select(sa.func.pg_backend_pid())))
    ours, theirs = time.process_time(), sum(backend.cpu_times()[:2])
    (loaded,) = load_files(platform, [path]).files
    return loaded.new, time.process_time() - ours, sum(backend.cpu_times()[:2]) - theirs


def command_cost(platform: Platform, path: Path, *flags: str) -> tuple[float, float]:
    """Peak megabytes and CPU seconds of `riskcore load`, start-up included."""
    home = {"RISKCORE_HOME": str(platform.home), "RISKCORE_DATABASE_URL": plain_url(platform.url)}
    command = [sys.executable, "-m", "riskcore", "load", str(path), *flags]
    process = subprocess.Popen(command, env=os.environ | home, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{path} did not load.")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * unit / 1e6, usage.ru_utime + usage.ru_stime


def main() -> None:
    report = shared("market/publishers/b3/PR210423.zip")
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        server = embedded_server(home)
        url = server.start()
        try:
            peak, spent = command_cost(open_platform(home, url), report)
            print("| File | Peak memory (MB) | CPU (s) |\n|---|---|---|")
            print(f"| {report.name} | {peak:.0f} | {spent:.1f} |\n")
            print(
                "| Settlements | Rows | riskcore (s) | PostgreSQL (s) | µs a row "
                "| Whole command (s) | Peak memory (MB) |"
            )
            print("|---|---|---|---|---|---|---|")
            paths = {"real history": shared("market/history/di1_settlements.csv.gz")}
            for times in (1, 10):
                paths[f"synthetic, {times}×"] = home / f"{times}.csv"
                write_settlements(home / f"{times}.csv", times * HISTORY_ROWS)
            for number, (label, path) in enumerate(paths.items()):
                platform = open_platform(home, ensure_database(url, f"load{number}"))
                # A new process each time, so that no load inherits memory that is already mapped.
                with ProcessPoolExecutor(1, get_context("spawn")) as worker:
                    rows, ours, theirs = worker.submit(load_seconds, platform, path).result()
                whole = command_cost(
                    open_platform(home, ensure_database(url, f"cli{number}")), path
                )
                each = (ours + theirs) / rows * 1e6
                print(
                    f"| {label} | {rows:,} | {ours:.1f} | {theirs:.1f} | {each:.1f} "
                    f"| {whole[1]:.1f} | {whole[0]:.0f} |"
                )
        finally:
            server.stop()


if __name__ == "__main__":
    main()
