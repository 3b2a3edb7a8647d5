"""Everything that `fetch` can download. A new source is one entry of `SOURCES`, with its name in
`feeds.settings.SourceName` and the address of its files in `feeds.addresses`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from riskcore.feeds import addresses
from riskcore.feeds.addresses import Address
from riskcore.feeds.rows import Batch, BondMark
from riskcore.feeds.settings import FetchSettings
from riskcore.market.vna import LFT_BASE_DAY

PRICE_REPORTS_FROM = date(2018, 1, 2)
_B3_FILES_FROM = date(2004, 1, 1)
_HAS_BOTH_INDICES = "date IN (SELECT date FROM risk.debenture_index GROUP BY 1 HAVING count(*) > 1)"


class Rows(NamedTuple):
    """The rows of an input, by its name in the pipeline, that meet a condition in SQL."""

    input: str
    where: str = "true"


@dataclass(frozen=True, kw_only=True)
class _Source:
    brings: Sequence[Rows]
    """A day that has any of these is not asked for."""
    since: date = date.min
    """The start of the publisher's history."""
    on_business_days: bool = False
    """Whether it comes on the banks' calendar, which has a few days more than B3's."""


@dataclass(frozen=True, kw_only=True)
class Daily(_Source):
    """A file for each day."""

    files: Callable[[FetchSettings, date], list[Address]]
    """In order of preference: the next is tried when one has no file of the day."""
    days_kept: Callable[[FetchSettings], int] | None = None
    """How many days to ask for, if the publisher keeps only its last ones."""
    shortfall: Callable[[Sequence[Batch]], str | None] = lambda batches: None
    """What a file that was read lacks for this source. The rest of it is loaded."""


@dataclass(frozen=True, kw_only=True)
class History(_Source):
    """Files that hold many days each."""

    files: Callable[[FetchSettings, date, date], Iterable[tuple[date, Address]]]
    """Those that cover a first and a last day, each with the last day that it is asked for."""
    is_needed_whole: bool = False
    """Whether it is asked for from `since`, wherever the range begins."""
    is_monthly: bool = False
    is_last_resort: bool = False
    """Whether it is asked only for the past days that all other sources have left without."""


@dataclass(frozen=True)
class Factors:
    """The series of `fetch.fred_series`: each is asked for whole, and then from its last date."""


def _b3(*prefixes: str) -> Callable[[FetchSettings, date], list[Address]]:
    return lambda settings, day: [addresses.b3(settings, prefix, day) for prefix in prefixes]


def _settlements(settings: FetchSettings, day: date) -> list[Address]:
    return (_b3("SPRD", "PR", "TS") if day >= PRICE_REPORTS_FROM else _b3("TS"))(settings, day)


def _curves_left_out(batches: Sequence[Batch]) -> str | None:
    if notes := [note for batch in batches for note in batch.notes]:
        return "; ".join(notes)
    return None if any(isinstance(b.rows[0], BondMark) for b in batches) else "it has no bonds"


SOURCES: dict[str, Daily | History | Factors] = {
    "settlements": Daily(
        files=_settlements,
        since=_B3_FILES_FROM,
        brings=[Rows("settlement"), Rows("zero_rate", f"date < '{PRICE_REPORTS_FROM}'")],
    ),
    "bond_curves": Daily(
        files=_b3("TS"),
        shortfall=_curves_left_out,
        since=_B3_FILES_FROM,
        brings=[Rows("bond_mark", "(from_b3 OR (bond = 'NTN-B' AND NOT retail))")],
    ),
    "indicators": Daily(
        files=_b3("ID"),
        since=_B3_FILES_FROM,
        # Ibovespa too, which was not always read from these files.
        brings=[
            Rows(name, "date IN (SELECT date FROM risk.series WHERE name = 'ibovespa')")
            for name in ("IDI2003", "IDI2009")
        ],
    ),
    "options": Daily(files=_b3("RE"), since=date(2006, 1, 1), brings=[Rows("option_quote")]),
    "bonds": Daily(
        files=lambda settings, day: [addresses.anbima(settings, day)],
        on_business_days=True,
        days_kept=lambda settings: settings.anbima_days,
        brings=[Rows("bond_mark", "bond = 'NTN-B' AND NOT retail AND from_b3 IS NOT TRUE")],
    ),
    "retail_bonds": History(
        files=lambda settings, first, last: [(last, addresses.tesouro(settings))],
        since=date(2005, 1, 1),
        is_last_resort=True,
        brings=[Rows("bond_mark", "bond = 'NTN-B'")],
    ),
    "cdi": History(
        files=lambda *span: addresses.sgs("cdi", *span), on_business_days=True, brings=[Rows("cdi")]
    ),
    "selic": History(
        files=lambda *span: addresses.sgs("selic", *span),
        since=LFT_BASE_DAY,
        on_business_days=True,
        is_needed_whole=True,
        brings=[Rows("selic")],
    ),
    "ipca": History(
        files=addresses.ibge,
        since=date(2000, 1, 1),
        is_needed_whole=True,
        is_monthly=True,
        brings=[Rows("ipca")],
    ),
    "factors": Factors(),
    "debentures": Daily(
        files=lambda settings, day: [addresses.debentures(settings, day)],
        on_business_days=True,
        days_kept=lambda settings: settings.anbima_days,
        brings=[Rows("paper_mark", "source = 'anbima'")],
    ),
    "debenture_indices": History(
        files=lambda settings, _, last: [(last, a) for a in addresses.debenture_indices(settings)],
        since=date(2009, 1, 5),
        on_business_days=True,
        brings=[Rows("debenture_index", _HAS_BOTH_INDICES)],
    ),
}
