"""Python's collector of cycles, set for a process that riskcore has to itself."""

import atexit
import gc


def collect_rarely() -> None:
    """Rows are made by the million and few are in cycles. At exit nothing needs collecting."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def set_survivors_aside() -> None:
    """Collect now, and spare later collections what is left: modules, kernels and the market."""
    gc.collect()
    gc.freeze()
