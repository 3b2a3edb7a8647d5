"""Checks of the marks of indexed bonds: their rates, and the VNA that a rate and a price imply."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median_low

import numpy as np

from riskcore.feeds.checks.curve import Knot
from riskcore.feeds.checks.known import CENT, Known, Suspects
from riskcore.feeds.checks.real_rates import off_the_curve
from riskcore.feeds.rows import BondMark
from riskcore.market.instruments.indexed_bond import PricedMarks, implied_by
from riskcore.market.instruments.registry import federal_bond
from riskcore.reason import Reason

_SAME_VNA = {"NTN-B Principal": "NTN-B"}
_TRUNCATION = 2e-6
"""What cutting the quotation at four decimals does to a price, per 100 of VNA, with a margin."""
_LONG_REAL_RATES = (-0.05, 0.25)
"""With a year or more to run. Those of 2007 to 2021 lie from -0.3% to 11.2%."""


def check_indexed(today: Sequence[BondMark], before: Sequence[BondMark], known: Known) -> Suspects:
    suspects: Suspects = {row: fault for row in today if (fault := _level(row, known))}
    knots, past = _curves([row for row in today if row not in suspects]), _curves(before)
    for (kind, rank), curve in knots.items():
        limits = known.settings
        limit = limits.off_neighbours_bp if kind == "LFT" else limits.real_rate_move_bp
        suspects |= off_the_curve(curve, past[kind, rank], known, limit)
    priced = defaultdict(list)
    for row in today:
        if row.pu and not row.rank and row not in suspects:
            priced[_SAME_VNA.get(row.bond, row.bond)].append(row)
    for kind, rows in priced.items():
        suspects |= _vnas(kind, rows, known)
    return suspects


def _curves(rows: Sequence[BondMark]) -> dict[tuple[str, int], list[Knot]]:
    """By kind and source, since two sources differ by more than a day's move."""
    curves = defaultdict(list)
    for row in rows:
        days = (row.maturity - row.date).days * 252 // 365
        curves[row.bond, row.rank].append(Knot(days, row.rate, f"{row.bond} {row.maturity}", row))
    return curves


def _level(row: BondMark, known: Known) -> str | None:
    if row.bond == "LFT":
        is_usual = abs(row.rate) <= known.settings.bond_spread_bp / 1e4
    else:
        low, high = _LONG_REAL_RATES
        is_usual = low <= row.rate <= high or (row.maturity - row.date).days < 365
    if is_usual:
        return None
    return Reason(
        "indexed_rate_level",
        "{kind} {maturity} is at an implausible {rate:.4%}; check its unit",
        kind=row.bond,
        maturity=row.maturity,
        rate=row.rate,
    )


def _vnas(kind: str, rows: list[BondMark], known: Known) -> Suspects:
    """All must be near the VNA of the index's own history, and agree with their median.

    The first tolerance is wide: one late projection moves that VNA, and is no fault of the marks.
    """
    implied = {row: _implied(row, known) for row in rows}
    suspects: Suspects = {}
    if by_rule := known.vna(kind, rows[0].date):
        for row, vna in implied.items():
            if abs(vna / by_rule - 1) > known.settings.vna_against_index:
                suspects[row] = Reason(
                    "vna_against_index",
                    "the rate and price of {kind} {maturity} imply a VNA of {vna:,.6f}, but its "
                    "index gives {expected:,.6f}",
                    kind=row.bond,
                    maturity=row.maturity,
                    vna=vna,
                    expected=by_rule,
                )
    if not (rest := {row: vna for row, vna in implied.items() if row not in suspects}):
        return suspects
    middle = median_low(rest.values())
    if len(rest) == 2 and by_rule:
        middle = min(rest.values(), key=lambda vna: abs(vna - by_rule))
    slack = {row: _slack(row, vna, known) for row, vna in rest.items()}
    of_middle = min(slack[row] for row, vna in rest.items() if vna == middle)
    apart = [row for row, vna in rest.items() if abs(vna / middle - 1) > slack[row] + of_middle]
    # With no majority, nothing tells which of them is right.
    has_no_majority = 2 * len(apart) >= len(rest) and not (len(rest) == 2 and by_rule)
    for row in rest if has_no_majority else apart:
        suspects[row] = Reason(
            "vna_against_others",
            "the rate and price of {kind} {maturity} imply a VNA of {vna:,.6f}, and another "
            "bond's imply {other:,.6f}",
            kind=row.bond,
            maturity=row.maturity,
            vna=rest[row],
            other=middle if row in apart else rest[apart[0]],
        )
    return suspects


def _implied(row: BondMark, known: Known) -> float:
    columns = np.array([row.date], dtype="datetime64[D]"), np.array([row.rate]), np.array([row.pu])
    marks = PricedMarks(federal_bond(row.bond, row.maturity), *columns)
    return implied_by(marks, known.calendars)[1][0]


def _slack(row: BondMark, vna: float, known: Known) -> float:
    """The share of the VNA that a rounded rate and a price in cents leave open."""
    years = (row.maturity - row.date).days / 365
    duration = min(years, 15) if row.bond in ("NTN-B", "NTN-C") else years
    in_price = (CENT + _TRUNCATION * vna) / (row.pu or vna)
    return in_price + duration * known.settings.price_against_rate_bp / 2e4
