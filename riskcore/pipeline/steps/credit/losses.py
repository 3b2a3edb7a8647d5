"""The loan books of a date with their rated paper, and their losses under a scale and a model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from db.bulk import Row
from db.queries import credit as stored
from riskcore.credit.losses import Loans, draw_losses, expected_loss, quantiles
from riskcore.credit.scales import place
from riskcore.numeric import FloatArray, derive_seed
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context
from riskcore.pipeline.steps.credit.issuers import Issuer, issuers_held, rated_on
from riskcore.pipeline.steps.credit.scales import Scale
from riskcore.reason import Reason, all_of


@dataclass(frozen=True, eq=False)
class LoanBook:
    portfolio: str
    exposure: float
    loans: Loans


def loan_books(
    context: Context, day: date, scales: Sequence[Scale], findings: Findings
) -> dict[str, list[LoanBook]]:
    """By scale, the books whose ratings are all on it. A book's rated paper joins its loans."""
    books = _loans_alone(context, day, scales, findings)
    for portfolio, issuers in issuers_held(context, day, findings).items():
        has_loans = any(name == portfolio and on <= day for name, on in _snapshots(context))
        faults, is_counted = [], False
        for scale in scales:
            rated = rated_on(context, day, scale, issuers)
            own = next((book for book in books[scale.name] if book.portfolio == portfolio), None)
            if not rated or (has_loans and not own):
                continue
            if strangers := [r for r, _ in rated if place(r, scale.target.ratings) is None]:
                faults.append(_not_on_scale(scale, strangers[0]))
                continue
            others = [book for book in books[scale.name] if book is not own]
            books[scale.name] = [*others, _with_paper(own, portfolio, scale, rated)]
            is_counted = True
        if faults and not is_counted:
            findings.add(
                "flagged",
                Reason(
                    "paper_fits_no_scale",
                    "the paper of {book} fits no scale and is left out ({faults})",
                    book=portfolio,
                    faults=all_of(faults),
                ),
            )
    return books


def loss_rows(
    context: Context, day: date, book: LoanBook, default_rates: FloatArray, chances: FloatArray
) -> Iterator[Row]:
    losses = draw_losses(book.loans, chances, derive_seed(day.replace(day=1), "credit", "loans"))
    for found in quantiles(losses, sorted(set(context.settings.credit.loss_levels))):
        yield {
            "portfolio": book.portfolio,
            "level": found.level,
            "loans": len(book.loans.rating),
            "exposure": book.exposure,
            "expected_loss": expected_loss(book.loans, default_rates),
            "loss_quantile": found.loss,
            "std_error": found.std_error,
            "expected_shortfall": found.shortfall,
        }


def _read(context: Context, portfolio: str, snapshot: date, scale: Scale) -> LoanBook | str:
    """The book, or else a rating of it that the scale lacks."""
    labels, exposures, lgds = zip(
        *stored.loans(context.connection, portfolio, snapshot), strict=True
    )
    places = {label: place(label, scale.target.ratings) for label in sorted(set(labels))}
    if strangers := [label for label, found in places.items() if found is None]:
        return str(strangers[0])
    loans = Loans(np.array([places[label] for label in labels]), np.multiply(exposures, lgds))
    return LoanBook(portfolio, sum(exposures), loans)


def _snapshots(context: Context) -> Sequence[tuple[str, date]]:
    return context.memo("loan snapshots", lambda: stored.loan_snapshots(context.connection))


def _loans_alone(
    context: Context, day: date, scales: Sequence[Scale], findings: Findings
) -> dict[str, list[LoanBook]]:
    books: dict[str, list[LoanBook]] = {scale.name: [] for scale in scales}
    latest = {name: on for name, on in _snapshots(context) if on <= day}
    for portfolio, snapshot in sorted(latest.items()):
        faults = []
        for scale in scales:
            key = ("loan book", portfolio, snapshot, scale.target.ratings)
            book = context.memo(key, partial(_read, context, portfolio, snapshot, scale))
            if isinstance(book, LoanBook):
                books[scale.name].append(book)
            else:
                faults.append(_not_on_scale(scale, book))
        if scales and len(faults) == len(scales):
            findings.add(
                "failed",
                Reason(
                    "loans_fit_no_scale",
                    "loan book {book} fits no scale ({faults})",
                    book=portfolio,
                    faults=all_of(faults),
                ),
            )
    return books


def _with_paper(
    own: LoanBook | None, portfolio: str, scale: Scale, rated: Sequence[tuple[str, Issuer]]
) -> LoanBook:
    """Each issuer is one more loan, so all its paper defaults together."""
    ratings = np.array([place(rating, scale.target.ratings) for rating, _ in rated])
    severities = np.array([issuer.severity for _, issuer in rated])
    exposure = sum(issuer.exposure for _, issuer in rated)
    if own:
        ratings = np.append(own.loans.rating, ratings)
        severities = np.append(own.loans.severity, severities)
        exposure += own.exposure
    return LoanBook(portfolio, exposure, Loans(ratings, severities))


def _not_on_scale(scale: Scale, rating: str) -> Reason:
    return Reason(
        "rating_not_on_scale", "{scale} has no rating {rating}", scale=scale.name, rating=rating
    )
