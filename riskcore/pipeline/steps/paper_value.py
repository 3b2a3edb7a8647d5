"""What is stored of each debenture or CDB that is held, beside the values of the positions."""

import math
from collections.abc import Iterable
from contextlib import suppress

import sqlalchemy as sa

from db.bulk import Row
from db.tables.private_paper import paper_value
from riskcore.errors import NotComputable
from riskcore.market.factors.own_marks import recent_moves
from riskcore.market.factors.private_spreads import OWN_MARKS, spread_source
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.private.valuation import valuation
from riskcore.market.snapshot import Market
from riskcore.market.terms import Paper
from riskcore.pipeline.engine.stored_market import Books


def paper_values(market: Market, books: Books) -> dict[sa.Table, list[Row]]:
    """Paper that cannot be valued has no row, and its position says why."""
    rows: list[Row] = []
    for paper in live_paper(market, {each for book in books.values() for each in book}):
        with suppress(NotComputable):
            valued = valuation(market, paper)
            rows.append(
                {
                    "date": market.day,
                    "code": paper.terms.code,
                    "price": valued.price,
                    "par": valued.flows.par,
                    "rate": valued.rate,
                    "spread": None if valued.spread is None else math.expm1(valued.spread),
                    "duration": valued.duration,
                    "mark_source": valued.mark and valued.mark.source,
                    "mark_date": valued.mark and valued.mark.date,
                    "spread_source": spread_source(market, paper),
                    "own_moves": recent_moves(market, paper),
                }
            )
    return {paper_value: rows} if rows else {}


def proxies(market: Market, instruments: Iterable[Instrument]) -> list[str]:
    """A sentence for each index that stands in for the marks of some of them."""
    codes: dict[str, list[str]] = {}
    for paper in live_paper(market, instruments):
        if (source := spread_source(market, paper)) != OWN_MARKS:
            codes.setdefault(source, []).append(paper.terms.code)
    return [
        f"{index} stands in for the spread of {', '.join(named[:3])}"
        + (f" and {len(named) - 3} more" if len(named) > 3 else "")
        for index, named in codes.items()
    ]


def live_paper(market: Market, instruments: Iterable[Instrument]) -> list[Paper]:
    """The debentures and CDBs among them that have not been redeemed, in order of code."""
    return sorted(
        paper
        for each in instruments
        if (paper := each.private_debt) and not each.has_matured(market)
    )
