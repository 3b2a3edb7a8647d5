"""Share work among copies of this process, which start at once with all that it has prepared."""

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Callable, Sequence
from typing import BinaryIO, NoReturn, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

CAN_FORK = sys.platform == "linux"
"""Windows has no fork, and macOS's libraries do not survive one."""


def end_with_parent(by: signal.Signals) -> None:
    """Have Linux send this process a signal when its parent ends, however that comes."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, by)


def forked_map(
    function: Callable[[_Item], _Result],
    items: Sequence[_Item],
    processes: int,
    after_fork: Callable[[], None],
) -> list[_Result]:
    """`function` of each item, in order. This process is one of the `processes`.

    What a copy does not deliver is done again here, so an error is raised as if there were no
    copies. `multiprocessing` would not serve: it refuses to start from a Celery worker.
    """
    shares = [range(first, len(items), processes) for first in range(processes)]
    copies: dict[int, BinaryIO] = {}
    try:
        for share in shares[1:]:
            reading, writing = os.pipe()
            try:
                process = os.fork()
            except OSError:  # No memory for one more.
                os.close(reading)
                os.close(writing)
                break
            if not process:
                inherited = [reading, *(pipe.fileno() for pipe in copies.values())]
                _work(function, {at: items[at] for at in share}, after_fork, inherited, writing)
            os.close(writing)
            copies[process] = os.fdopen(reading, "rb")
        done = {at: function(items[at]) for at in shares[0]}
        for pipe in copies.values():
            done |= _delivered(pipe)
    finally:
        for process, pipe in copies.items():
            pipe.close()
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)
    return [done[at] if at in done else function(item) for at, item in enumerate(items)]


def _work(
    function: Callable[[_Item], object],
    items: dict[int, _Item],
    after_fork: Callable[[], None],
    inherited: Sequence[int],
    writing: int,
) -> NoReturn:
    """A copy's whole life. It never returns to the caller."""
    try:
        end_with_parent(signal.SIGKILL)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for descriptor in inherited:
            os.close(descriptor)
        after_fork()
        done = {at: function(item) for at, item in items.items()}
        with os.fdopen(writing, "wb") as pipe:
            pickle.dump(done, pipe)
    finally:
        os._exit(0)


def _delivered(pipe: BinaryIO) -> dict[int, _Result]:
    try:
        done: dict[int, _Result] = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return {}
    return done
