"""Daily changes that are observed at a few tenors, as a history at any tenor."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from riskcore.market.snapshot import Market
from riskcore.numeric import BoolArray, FloatArray, IntArray

LONGEST_PAUSE = 5
"""Trading days between two quotes that still make a change."""

_SPAN = 2.0**15  # The days lie end to end on one axis, as in `Curves`.


class Observed(NamedTuple):
    """Changes in any order, each with its row among the closes and its tenor."""

    rows: IntArray
    business_days: IntArray
    changes: FloatArray

    @staticmethod
    def nothing() -> "Observed":
        return Observed(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    def where(self, chosen: BoolArray | IntArray) -> "Observed":
        return Observed(self.rows[chosen], self.business_days[chosen], self.changes[chosen])

    def joined(self, other: "Observed") -> "Observed":
        return Observed(
            np.append(self.rows, other.rows),
            np.append(self.business_days, other.business_days),
            np.append(self.changes, other.changes),
        )


Observer = Callable[[Market, int], Observed]
"""Finds the changes into the closes from a row on."""


def changes_at(market: Market, key: Hashable, observe: Observer, business_days: int) -> FloatArray:
    """The change into each close: linear in the tenor between a day's observations, flat outside
    them, and NaN on a day that has none. `key` names the history."""
    table = market.memo(("changes by tenor", key), _Table)
    if len(market.closes) > table.rows:
        table.extend(observe(market, table.rows), len(market.closes))
    points = np.arange(len(market.closes)) * _SPAN + business_days
    return np.asarray(np.interp(points, table.axis, table.changes))


def changes_of(history: Observed, points: Observed) -> FloatArray:
    """The changes of `history` on the rows and at the tenors of `points`, by the same rule."""
    table, last = _Table(), int(points.rows.max())
    table.extend(history.where(history.rows <= last), last + 1)
    return np.interp(points.rows * _SPAN + points.business_days, table.axis, table.changes)


class _Table:
    """Grows as later dates are asked for. No row depends on a later one, so all dates share it."""

    def __init__(self) -> None:
        self.rows = 0
        self.axis: FloatArray = np.empty(0)
        self.changes: FloatArray = np.empty(0)

    def extend(self, observed: Observed, end_row: int) -> None:
        in_order = np.lexsort((observed.business_days, observed.rows))
        rows, days, changes = (column[in_order] for column in observed)
        new = np.arange(self.rows, end_row)
        first, end = rows.searchsorted(new), rows.searchsorted(new, "right")
        padded = np.append(changes, np.nan)
        edges = [np.where(first < end, padded[at], np.nan) for at in (first, end - 1)]
        axis = np.concatenate([rows * _SPAN + days, new * _SPAN, (new + 1) * _SPAN - 1])
        order = np.argsort(axis, kind="stable")
        self.axis = np.concatenate([self.axis, axis[order]])
        self.changes = np.concatenate([self.changes, np.concatenate([changes, *edges])[order]])
        self.rows = end_row
