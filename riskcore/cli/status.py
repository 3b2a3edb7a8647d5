"""`riskcore status`."""

from collections.abc import Sequence
from typing import Any

from riskcore.cli.common import print_table


def status() -> None:
    """Show what is loaded, missing, quarantined, stale or failed, and the last traffic lights."""
    from riskcore.pipeline.commands.status import read_status
    from riskcore.pipeline.workspace.platform import open_platform

    platform = open_platform()
    state, url = read_status(platform), platform.url
    print(f"Home: {platform.home}")
    print(f"Database: {url.database} at {url.host or 'the local socket'}:{url.port or 5432}")
    if not state.coverage and not state.problems.quarantined:
        print("\nNothing is loaded yet. Start with `riskcore load FILE...` or `riskcore demo`.")
        return
    _section("Loaded", ("input", "rows", "first", "last"), state.coverage)
    _section(
        "Missing trading days",
        ("first", "last", "days"),
        [(gap.first, gap.last, gap.days) for gap in state.problems.gaps],
    )
    if months := [f"{month:%Y-%m}" for month in state.problems.overdue_ipca]:
        _section(
            "Overdue IPCA", ("first", "last", "months"), [(months[0], months[-1], len(months))]
        )
    _section(
        "Quarantined; `riskcore accept NUMBER` makes it count",
        ("number", "date", "input", "rows", "file", "reason"),
        [(h.id, h.date, h.kind, h.rows, h.file, h.reason) for h in state.problems.quarantined],
    )
    if spans := [(step, len(days), days[0], days[-1]) for step, days in state.stale.items()]:
        first, last = min(span[2] for span in spans), max(span[3] for span in spans)
        title = f"Stale since the data changed; `riskcore run --from {first} --to {last}` renews"
        _section(title, ("step", "dates", "first", "last"), spans)
    _section(
        "Failed on any date; flagged or skipped on the last",
        ("step", "model", "status", "dates", "last", "reason"),
        state.troubles,
    )
    print_traffic_lights(state.lights)


def print_traffic_lights(lights: Sequence[tuple[Any, ...]]) -> None:
    rows = [
        (*names, _figure(multiplier, ".2f"), _figure(capital, ",.0f"))
        for _, *names, multiplier, capital in lights
    ]
    header = ("book", "model", "days", "exceptions", "zone", "multiplier", "capital (BRL)")
    if rows:
        _section(f"Traffic light on {lights[0][0]}", header, rows)


def _figure(value: float | None, style: str) -> str | None:
    return None if value is None else format(value, style)


def _section(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        print(f"\n{title}")
        print_table(header, rows)
