"""The stored terms and marks of private paper as the pure code takes them."""

from collections.abc import Collection
from datetime import date

import numpy as np
import sqlalchemy as sa

from db.queries import private_paper as stored
from riskcore.market.catalogue import Catalogue, DebentureIndex, PaperMark
from riskcore.market.instruments.by_code import described, is_code
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.series import Series
from riskcore.market.terms import Amortisation, Terms


def read_catalogue(connection: sa.Connection) -> Catalogue:
    indices = {}
    for name, days, levels, durations in stored.indices(connection):
        dates = np.array(days, dtype="datetime64[D]")
        indices[name] = DebentureIndex(
            Series(dates, np.array(levels)), Series(dates, np.array(durations))
        )
    marks = map(PaperMark._make, stored.marks(connection))
    return Catalogue.of(*read_terms(connection), marks, indices)


def read_terms(
    connection: sa.Connection, codes: Collection[str] | None = None
) -> tuple[list[Terms], list[Amortisation]]:
    return (
        [Terms(*row) for row in stored.terms(connection, codes)],
        [Amortisation(*row) for row in stored.amortisations(connection, codes)],
    )


def instruments_on(
    connection: sa.Connection, names: Collection[str], day: date
) -> dict[str, Instrument]:
    """What each stored name stands for on `day`."""
    codes = [name for name in names if is_code(name)]
    catalogue = Catalogue.of(*read_terms(connection, codes)) if codes else Catalogue()
    return {name: described(name, catalogue.until(day)) for name in names}
