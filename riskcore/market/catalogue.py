"""Every code's terms and marks, and the debenture indices, as they were known on each day."""

import datetime
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.market.series import NO_DATA, Series
from riskcore.market.terms import Amortisation, Paper, Terms, code_of

SOURCES = ("anbima", "user", "custodian")
"""Whose a paper's mark is, best first."""
IDA_DI, IDA_IPCA = "IDA-DI", "IDA-IPCA"


class PaperMark(NamedTuple):
    """A mark of one unit. Build it with `paper_mark`."""

    date: datetime.date
    code: str
    source: str
    rate: float | None
    """What `Terms.coupon` is for its kind: a spread, a share of CDI, or a yield."""
    pu: float | None
    valued_by: str
    """pu if it has one, or else rate."""
    kind: str
    """The kind of paper that its source takes it for; empty if that is not said."""


def paper_mark(
    day: datetime.date,
    code: str,
    source: str,
    *,
    rate: float | None = None,
    pu: float | None = None,
    kind: str = "",
) -> PaperMark:
    """A mark from one of `SOURCES`, with a decimal rate, a price in BRL, or both."""
    if rate is None and pu is None:
        raise RiskcoreError(f"{code} has neither a rate nor a PU on {day}")
    if pu is not None and pu <= 0:
        raise RiskcoreError(f"{code} has a PU of {pu:g} on {day}, which must be positive")
    return PaperMark(day, code_of(code), source, rate, pu, "rate" if pu is None else "pu", kind)


class DebentureIndex(NamedTuple):
    levels: Series
    durations: Series
    """In business days, on the same dates."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Each sequence is in order of date. The methods give nothing later than `known_on`."""

    terms: Mapping[str, Sequence[Terms]] = field(default_factory=dict)
    amortisations: Mapping[str, Sequence[Amortisation]] = field(default_factory=dict)
    marks: Mapping[str, Sequence[PaperMark]] = field(default_factory=dict)
    """The best of each day."""
    indices: Mapping[str, DebentureIndex] = field(default_factory=dict)
    known_on: datetime.date = datetime.date.max

    @staticmethod
    def of(
        terms: Iterable[Terms],
        amortisations: Iterable[Amortisation] = (),
        marks: Iterable[PaperMark] = (),
        indices: Mapping[str, DebentureIndex] | None = None,
    ) -> "Catalogue":
        """From rows in any order."""
        versions, schedules = defaultdict(list), defaultdict(list)
        for stated in sorted(terms):
            versions[stated.code].append(stated)
        for line in sorted(amortisations):
            schedules[line.code].append(line)
        best: dict[str, dict[datetime.date, PaperMark]] = defaultdict(dict)
        for mark in sorted(marks, key=lambda mark: (mark.date, SOURCES.index(mark.source))):
            best[mark.code].setdefault(mark.date, mark)
        by_code = {code: list(by_day.values()) for code, by_day in best.items()}
        return Catalogue(dict(versions), dict(schedules), by_code, indices or {})

    def until(self, day: datetime.date) -> "Catalogue":
        return replace(self, known_on=min(day, self.known_on))

    def paper(self, code: str) -> Paper | None:
        """Its latest terms, with its latest schedule."""
        known = [each for each in self.terms.get(code, ()) if each.as_of <= self.known_on]
        if not known:
            return None
        lines = [each for each in self.amortisations.get(code, ()) if each.as_of <= self.known_on]
        latest = (each for each in lines if each.as_of == lines[-1].as_of and each.share)
        return Paper(known[-1], tuple(latest))

    def marks_of(self, code: str) -> Sequence[PaperMark]:
        marks = self.marks.get(code, ())
        return marks[: bisect_right(marks, self.known_on, key=lambda mark: mark.date)]

    def index(self, name: str) -> DebentureIndex:
        levels, durations = self.indices.get(name, (NO_DATA, NO_DATA))
        return DebentureIndex(levels.until(self.known_on), durations.until(self.known_on))
