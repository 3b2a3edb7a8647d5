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
from riskcore.pipeline.workspace.platform import embedded_server

_PRICES = ("di1_settlements.csv.gz", "bond_marks.csv.gz")
_BOOKS = ("books_zeros.csv", "books_contracts.csv")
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
    own_megabytes: float
    """The same without PostgreSQL."""


class Home:
    """A home with an embedded server, holding the real history and some books.

    Those are the nine examples with all that credit needs, unless `books` names a file.
    `source` is a folder with another
    version of the code.
    """

    def __init__(self, folder: Path, books: Path | None = None, source: Path | None = None) -> None:
        self.folder, self._source = folder, source
        self._url = embedded_server(folder).start()
        history = shared("market/history")
        prices = [str(history / name) for name in _PRICES]
        if books:
            self.run("load", *prices, str(books))
        else:
            matrix = shared("market/credit/transition_brazil_two_banks.csv")
            self.run("load", *prices, *(str(history / name) for name in _BOOKS), str(matrix))
        for series in ["cdi"] if books else _SERIES:
            self.run("load", "--series", series, str(history / f"{_SERIES[series]}.csv"))

    def run(self, *arguments: str, memory_every: float | None = None) -> Cost:
        """Memory is looked at only if `memory_every` gives the seconds between looks, since looking
        takes a core from the command."""
        server = int((self.folder / "postgres/data/postmaster.pid").read_text().split()[0])
        start, peak, own_peak = time.perf_counter(), 0, 0
        process = subprocess.Popen(
            [sys.executable, "-m", "riskcore", *arguments],
            env=os.environ | {"RISKCORE_HOME": str(self.folder), "RISKCORE_DATABASE_URL": ""},
            cwd=self._source,
            stdout=sys.stderr,
        )
        while process.returncode is None:
            try:
                process.wait(timeout=memory_every)
            except subprocess.TimeoutExpired:
                own = _memory(process.pid)
                peak, own_peak = max(peak, own + _memory(server)), max(own_peak, own)
        if process.returncode:
            raise SystemExit(f"riskcore {' '.join(arguments)} failed.")
        return Cost(time.perf_counter() - start, peak / 1e6, own_peak / 1e6)

    def query(self, text: str) -> list[tuple[Any, ...]]:
        """The rows of the last statement."""
        with connect(self._url) as connection:
            cursor = connection.execute(text.encode())
            while cursor.nextset():
                pass
            return cursor.fetchall()


@contextmanager
def scratch_home(books: Path | None = None, source: Path | None = None) -> Iterator[Home]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield Home(Path(folder), books, source)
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
