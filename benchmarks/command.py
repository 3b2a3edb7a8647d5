"""The real `riskcore` command on the real history, timed by the clock, with its memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from benchmarks.history import shared
from db.connect import connect
from riskcore.feeds.options import ReadOptions
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.platform import embedded_server, open_platform

_TABLES = ("di1_settlements.csv.gz", "bond_marks.csv.gz", "books_zeros.csv", "books_contracts.csv")
_SERIES = {
    "cdi": "cdi",
    "ibovespa": "ibovespa",
    "sp500": "sp500",
    "brl_usd": "brl_usd",
    "oil": "brent",
    "gold": "gold",
    "us_rate": "us_tbill_3m",
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak of the command, its workers and PostgreSQL together, shared pages counted once."""


class Home:
    """A home with an embedded server, holding the real history, nine books and a credit matrix."""

    def __init__(self, folder: Path) -> None:
        self.platform = open_platform(folder, embedded_server(folder).start())
        history = shared("market/history")
        matrix = shared("market/credit/transition_brazil_two_banks.csv")
        load_files(self.platform, [*(history / name for name in _TABLES), matrix])
        for series, name in _SERIES.items():
            load_files(self.platform, [history / f"{name}.csv"], ReadOptions(series=series))

    def run(self, *arguments: str) -> Cost:
        home = self.platform.home
        server = int((home / "postgres/data/postmaster.pid").read_text().split()[0])
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            [sys.executable, "-m", "riskcore", *arguments],
            env=os.environ | {"RISKCORE_HOME": str(home), "RISKCORE_DATABASE_URL": ""},
            stdout=sys.stderr,
        )
        while process.returncode is None:
            try:
                process.wait(timeout=2)
            except subprocess.TimeoutExpired:
                peak = max(peak, _memory(process.pid) + _memory(server))
        if process.returncode:
            raise SystemExit(f"riskcore {' '.join(arguments)} failed.")
        return Cost(time.perf_counter() - start, peak / 1e6)

    def query(self, text: str) -> list[tuple[Any, ...]]:
        with connect(self.platform.url) as connection:
            return connection.execute(text.encode()).fetchall()


@contextmanager
def scratch_home() -> Iterator[Home]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield Home(Path(folder))
        finally:
            embedded_server(Path(folder)).stop()


def _memory(root: int) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for process in (parent := psutil.Process(root), *parent.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                info = process.memory_full_info()
                total += getattr(info, "pss", info.uss)
    return total
