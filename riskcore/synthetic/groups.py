"""The desks of the demo's books. A book that is not listed stands directly under the firm."""

from pathlib import Path

_PARENTS = {
    "synthetic_di_desk": "synthetic_trading",
    "synthetic_options": "synthetic_trading",
    "synthetic_steepener": "synthetic_trading",
}


def write_demo_groups(folder: Path) -> Path:
    path = folder / "synthetic_groups.csv"
    lines = [f"{book},{parent}\n" for book, parent in _PARENTS.items()]
    path.write_text("".join(["portfolio,parent\n", *lines]), "utf-8")
    return path
