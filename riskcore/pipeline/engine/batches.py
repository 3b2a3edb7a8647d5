"""Work through a date's books in batches, which bound the memory and share out the cores.

The batches do not depend on the number of workers, and so neither does a result.
"""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

from db.queries.results import Packed
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.forks import CAN_FORK, forked_map
from riskcore.pipeline.engine.step import Context, Rows

_Result = TypeVar("_Result")

BATCH = 25
"""Books."""
_LEAST_TO_FORK = 2
"""Batches that repay a process's start."""


def each_batch(
    context: Context,
    names: Sequence[str],
    work: Callable[[Sequence[str]], _Result],
    *,
    reads: bool = False,
) -> list[_Result]:
    """`work` on each batch of `names`, in order.

    It may run in another process, so only what it returns is sure to reach the caller. The first
    batch runs here before the others start, and they inherit what it prepared. There it has
    `context.connection` only if it `reads`, as a server has few connections to give.
    """
    batches = [names[first : first + BATCH] for first in range(0, len(names), BATCH)]
    processes = min(context.workers, len(batches[1:]) // _LEAST_TO_FORK)
    if processes < 2 or not CAN_FORK:
        return [work(batch) for batch in batches]
    own, parent = context.connection, os.getpid()

    def leave_connection() -> None:
        own.engine.dispose(close=False)
        del context.connection

    def connected(batch: Sequence[str]) -> _Result:
        if not reads or os.getpid() == parent:
            return work(batch)
        with own.engine.connect() as context.connection:
            return work(batch)

    return [work(batches[0]), *forked_map(connected, batches[1:], processes, leave_connection)]


def rows_in_batches(
    context: Context,
    names: Sequence[str],
    findings: Findings,
    work: Callable[[Sequence[str], Findings], Rows],
) -> list[Packed]:
    """The rows that `work` gives for each batch. What it finds is added to `findings`."""

    def pack(batch: Sequence[str]) -> tuple[Packed, Findings]:
        found = Findings()
        return Packed.of(work(batch, found)), found

    done = each_batch(context, names, pack)
    for _, found in done:
        findings.extend(found)
    return [packed for packed, _ in done]
