"""Run a job's steps in two lanes, so that one computes while PostgreSQL takes the other's rows."""

from collections.abc import Callable, Sequence

from db.queries.market import has_more_books
from riskcore.pipeline.engine import batches
from riskcore.pipeline.engine.execute import Outcome
from riskcore.pipeline.engine.forks import CAN_FORK, forked_map
from riskcore.pipeline.engine.registry import step_named
from riskcore.pipeline.workspace.platform import Platform

_LEAST_BATCHES = 4
"""Up to here, writing is too quick to repay a second lane."""


def run_steps(
    platform: Platform, steps: Sequence[str], run: Callable[[str], list[Outcome]], workers: int
) -> list[Outcome]:
    """The outcomes of `run` for each step, in the steps' order."""

    def run_lane(lane: Sequence[str]) -> list[Outcome]:
        return [done for name in lane for done in run(name)]

    if workers < 2 or not CAN_FORK or "var" not in steps or not _has_many_books(platform):
        return run_lane(steps)
    leading, *lanes = split(steps)
    outcomes = run_lane(leading)
    for done in forked_map(run_lane, lanes, 2, lambda: platform.engine.dispose(close=False)):
        outcomes += done
    return sorted(outcomes, key=lambda outcome: steps.index(outcome.step))


def split(steps: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """The steps before any that is tied to VaR, those that are, and the rest.

    A step is tied to each whose results it reads, and so to all that those are tied to.
    """
    ties = [{name, *step_named(name).after} for name in steps]
    tied = {"var"}
    while further := [tie for tie in ties if tie & tied and tie - tied]:
        tied = tied.union(*further)
    start = next(at for at, name in enumerate(steps) if name in tied)
    later = steps[start:]
    return (
        list(steps[:start]),
        [name for name in later if name in tied],
        [name for name in later if name not in tied],
    )


def _has_many_books(platform: Platform) -> bool:
    with platform.engine.connect() as connection:
        return has_more_books(connection, _LEAST_BATCHES * batches.BATCH)
