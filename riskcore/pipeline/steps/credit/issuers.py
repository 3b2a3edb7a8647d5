"""What each book stands to lose if the issuer of its debentures or CDBs defaults."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from db.queries import private_paper as stored
from riskcore.credit.losses import jump_to_default
from riskcore.credit.scales import is_not_rated
from riskcore.errors import NotComputable
from riskcore.market.private.valuation import valuation
from riskcore.market.snapshot import Market
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context
from riskcore.pipeline.steps.credit.scales import Scale
from riskcore.reason import Reason
from riskcore.var.book import Book


class Issuer(NamedTuple):
    name: str
    rating: str
    """From the terms of its paper; empty if they give none."""
    exposure: float
    """The market value held, net of short positions."""
    severity: float
    """What a default would take of it: the value less the recovery on par."""


def issuers_held(context: Context, day: date, findings: Findings) -> dict[str, list[Issuer]]:
    """By book, the issuers that it is long of."""
    if not context.stored.market.private.terms:
        return {}
    market = context.market(day)
    return {name: _issuers(market, book, findings) for name, book in context.books(day).items()}


def rated_on(
    context: Context, day: date, scale: Scale, issuers: Sequence[Issuer]
) -> list[tuple[str, Issuer]]:
    """Those that have a rating: their last in the scale's rating history, or else their terms'."""
    if not issuers:
        return []
    history = context.memo(
        ("issuers' ratings", scale.name, day),
        lambda: stored.last_ratings(context.connection, scale.name, day),
    )
    ratings = ((history.get(issuer.name, issuer.rating), issuer) for issuer in issuers)
    return [(rating, issuer) for rating, issuer in ratings if rating and not is_not_rated(rating)]


def _issuers(market: Market, book: Book, findings: Findings) -> list[Issuer]:
    holdings = defaultdict(list)
    for instrument, quantity in book.items():
        if not (paper := instrument.private_debt) or instrument.has_matured(market):
            continue
        terms = paper.terms
        try:
            valued = valuation(market, paper)
        except NotComputable as error:
            findings.add(
                "flagged",
                Reason(
                    "paper_left_out",
                    "{code} is left out of the credit losses: {reason}",
                    code=terms.code,
                    reason=error.reason,
                ),
            )
            continue
        loss = jump_to_default(valued.price, valued.flows.par, terms.lgd)
        held = terms.rating.upper(), quantity * valued.price, quantity * loss
        holdings[terms.obligor].append(held)
    issuers = []
    for name in sorted(holdings):
        ratings, values, losses = zip(*holdings[name], strict=True)
        rating, *others = sorted(set(filter(None, ratings))) or [""]
        if others:
            findings.add(
                "flagged",
                Reason(
                    "issuer_ratings_differ",
                    "the terms rate {issuer} as {ratings}, so its paper is left out",
                    issuer=name,
                    ratings=", ".join([rating, *others]),
                ),
            )
        elif sum(values) > 0:
            issuers.append(Issuer(name, rating, sum(values), max(sum(losses), 0.0)))
    return issuers
