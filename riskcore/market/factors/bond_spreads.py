"""The spreads of federal bonds over DI: a family for each kind of bond.

A factor is the continuously compounded spread at one time to maturity. Each daily change is that of
one bond between two of its marks, so a new issue or a redemption makes no jump. Between the bonds
of a kind changes are linear in the time to maturity, and flat outside.
"""

import numpy as np

from riskcore.market.curve import VERTICES
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, LONG_VERTICES, Family
from riskcore.market.legs import Factor
from riskcore.market.snapshot import Market
from riskcore.market.spreads import BondQuotes, spreads
from riskcore.numeric import FloatArray, IntArray

_SPAN = 2.0**15  # The days lie end to end on one axis, as in `Curves`.
_LONGEST_PAUSE = 5  # Trading days between two marks that still make a change.
_SHORTEST = 21  # Nearer to maturity, a cent in the price is a large spread.


class BondSpreads(Family):
    risk_class = "credit_spread"
    inputs = DI.inputs | {"bond_mark"}
    vertices = (*VERTICES, *LONG_VERTICES)

    def __init__(self, name: str, kind: str) -> None:
        self.name, self._kind = name, kind

    def changes(self, market: Market, business_days: int) -> FloatArray:
        """The change into each close; zero on days when no bond of the kind has marks."""
        table = market.memo(("spread changes", self._kind), lambda: _Table(self._kind))
        table.extend(market)
        points = np.arange(len(market.closes)) * _SPAN + business_days
        return np.asarray(np.interp(points, table.axis, table.changes))

    def levels(self, market: Market, factor: Factor) -> FloatArray:
        return np.cumsum(self.changes(market, factor.business_days))

    def bump(self, market: Market, factor: Factor, units: FloatArray) -> FloatArray:
        """The spread that adds as much to the yearly rate as a rise in DI would."""
        rate = market.curves.rates(market.today, factor.business_days)
        return np.log1p(units * BASIS_POINT / (1 + rate))


class _Table:
    """Grows as later dates are asked for. No row depends on a later one, so all dates share it."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.rows = 0
        self.axis: FloatArray = np.empty(0)
        self.changes: FloatArray = np.empty(0)

    def extend(self, market: Market) -> None:
        if len(market.closes) <= self.rows:
            return
        rows, days, changes = self._new_changes(market)
        new = np.arange(self.rows, len(market.closes))
        first, end = rows.searchsorted(new), rows.searchsorted(new, "right")
        padded = np.append(changes, 0.0)
        edges = [np.where(first < end, padded[at], 0.0) for at in (first, end - 1)]
        axis = np.concatenate([rows * _SPAN + days, new * _SPAN, (new + 1) * _SPAN - 1])
        order = np.argsort(axis, kind="stable")
        self.axis = np.concatenate([self.axis, axis[order]])
        self.changes = np.concatenate([self.changes, np.concatenate([changes, *edges])[order]])
        self.rows = len(market.closes)

    def _new_changes(self, market: Market) -> tuple[IntArray, IntArray, FloatArray]:
        """Row, business days to maturity and change, sorted by the first two."""
        quoted = self._quoted(market, max(self.rows - _LONGEST_PAUSE, 0))
        if not quoted:
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        levels, days = spreads(market, quoted)
        rows = np.concatenate([each.rows for each in quoted])
        bond = np.repeat(np.arange(len(quoted)), [len(each.rows) for each in quoted])
        paired = (np.diff(bond) == 0) & (np.diff(rows) <= _LONGEST_PAUSE)
        ends = np.flatnonzero(paired & (rows[1:] >= self.rows) & (days[1:] >= _SHORTEST)) + 1
        ends = ends[np.lexsort((days[ends], rows[ends]))]
        return rows[ends], days[ends], levels[ends] - levels[ends - 1]

    def _quoted(self, market: Market, first_row: int) -> list[BondQuotes]:
        dates, since, quoted = market.closes.dates, market.closes.day(first_row), []
        live = [b for b in market.bond_rates if b.kind == self.kind and b.maturity > since]
        for bond in sorted(live, key=lambda bond: bond.maturity):
            marks = market.bond_rates[bond]
            first, end = marks.dates.searchsorted([dates[first_row], np.datetime64(bond.maturity)])
            if first < end:
                rows = dates.searchsorted(marks.dates[first:end])
                with_curve = dates[rows] == marks.dates[first:end]
                quoted.append(
                    BondQuotes(bond, rows[with_curve], marks.values[first:end][with_curve])
                )
        return [each for each in quoted if len(each.rows)]


LTN_SPREAD = BondSpreads("ltn_spread", "LTN")
NTNF_SPREAD = BondSpreads("ntnf_spread", "NTN-F")
