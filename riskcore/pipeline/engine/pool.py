"""The processes that share the months of a replay."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from riskcore.errors import RiskcoreError
from riskcore.garbage import collect_rarely, set_survivors_aside
from riskcore.pipeline.engine.forks import CAN_FORK
from riskcore.pipeline.workspace.platform import Platform

_Result = TypeVar("_Result")

_platform: Platform
"""In a worker, that of all its jobs, so that they share its few connections."""


@contextmanager
def worker_pool(platform: Platform, processes: int) -> Iterator[Executor]:
    """Submit `in_worker` to it. Any error ends the workers at once."""
    others = set(multiprocessing.active_children())
    # A forked worker need not import everything again.
    context = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
    with ProcessPoolExecutor(processes, context, _start_worker, (platform,)) as pool:
        try:
            yield pool
        except BaseException as error:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            if isinstance(error, BrokenProcessPool):
                raise RiskcoreError(
                    "A worker died. Run again to resume where it stopped."
                ) from None
            raise


def in_worker(work: Callable[..., _Result], *arguments: object) -> _Result:
    """`work` of the worker's platform and `arguments`."""
    set_survivors_aside()
    return work(_platform, *arguments)


def _start_worker(platform: Platform) -> None:
    global _platform
    _platform = platform
    platform.engine.dispose(close=False)  # Inherited connections stay the parent's.
    collect_rarely()
    _follow_parent()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
