"""The loan books of a date, and their losses under a scale and a model."""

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
from riskcore.pipeline.steps.credit.scales import Scale
from riskcore.reason import Reason, all_of


@dataclass(frozen=True, eq=False)
class LoanBook:
    portfolio: str
    snapshot: date
    exposure: float
    loans: Loans


def loan_books(
    context: Context, day: date, scales: Sequence[Scale], findings: Findings
) -> dict[str, list[LoanBook]]:
    """By scale, the books whose ratings are all on it."""
    listed = context.memo("loan snapshots", lambda: stored.loan_snapshots(context.connection))
    books: dict[str, list[LoanBook]] = {scale.name: [] for scale in scales}
    for portfolio, snapshot in sorted({name: on for name, on in listed if on <= day}.items()):
        faults = []
        for scale in scales:
            key = ("loan book", portfolio, snapshot, scale.target.ratings)
            book = context.memo(key, partial(_read, context, portfolio, snapshot, scale))
            if isinstance(book, LoanBook):
                books[scale.name].append(book)
            else:
                faults.append(
                    Reason(
                        "rating_not_on_scale",
                        "{scale} has no rating {rating}",
                        scale=scale.name,
                        rating=book,
                    )
                )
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
    return LoanBook(portfolio, snapshot, sum(exposures), loans)
