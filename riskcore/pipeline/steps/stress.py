"""Store what needs no VaR model: stressed VaR, stress tests and sensitivities."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from db.bulk import Row
from db.tables import stress as tables
from db.tables import var
from riskcore.pipeline.engine.batches import rows_in_batches
from riskcore.pipeline.engine.findings import Findings, status_of
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Rows, Step
from riskcore.pipeline.steps.valuation import books_of, engine_of, with_any_var_model
from riskcore.var.book import Book
from riskcore.var.sensitivity import Bumps
from riskcore.var.settings import CAPITAL_HORIZONS
from riskcore.var.stress import Stress


class Figures:
    """The rows of books at one close, without their date and name."""

    def __init__(self, context: Context, day: date) -> None:
        self._engine, settings = engine_of(context, day), context.settings.stress
        self._bumps = context.memo(
            ("bumps", day), lambda: Bumps(self._engine.market, settings.shifts)
        )
        self._stress = Stress(self._engine, settings.days)

    def instant(self, book: Book) -> Iterator[tuple[sa.Table, Row]]:
        stale, aged = self._engine.stale_marks(book), self._engine.aged(book, 0)
        for factor, loss in self._bumps.sensitivities(aged).items():
            row = {"family": factor.family, "business_days": factor.business_days, "amount": loss}
            yield tables.sensitivity, row
        for vertex, loss in self._bumps.dv01(aged).items():
            yield tables.dv01, {"business_days": vertex, "dv01": loss}
        for name, pnl in self._bumps.shift_pnl(aged).items():
            yield tables.stress, {"scenario": name, "kind": "shift", "pnl": pnl, **status_of(stale)}
        for named, found in self._stress.historical_pnl(aged).items():
            row = {"scenario": str(named), "kind": "historical", "pnl": found.pnl}
            yield tables.stress, {**row, **status_of([*stale, *found.doubts])}

    def stressed_var(self, book: Book, horizon: int) -> tuple[Row, list[str]]:
        """The row without its status, and the doubts about the stress window."""
        found = self._stress.stressed_var(book, horizon)
        window = {"window_start": found.window_start, "window_end": found.window_end}
        return {"horizon": horizon, "var": found.var, **window}, found.doubts


def _compute(context: Context, day: date, _: str) -> Output:
    books, engine, findings = books_of(context, day), engine_of(context, day), Findings()
    figures = Figures(context, day)

    def of_books(batch: Sequence[str], found: Findings) -> Rows:
        rows: dict[sa.Table, list[Row]] = defaultdict(list)
        for portfolio in batch:
            key, book = {"date": day, "portfolio": portfolio}, books[portfolio]
            with found.attempt(portfolio):
                for table, row in figures.instant(book):
                    rows[table].append({**key, **row})
            for horizon in CAPITAL_HORIZONS:
                with found.attempt(portfolio) as attempt:
                    row, doubts = figures.stressed_var(book, horizon)
                    attempt.flag(*engine.stale_marks(book), *doubts)
                    rows[var.stressed_var].append({**key, **row, **attempt.columns})
        return rows

    return findings.output({}, rows_in_batches(context, list(books), findings, of_books))


_INPUTS = valuation_inputs()
STRESS = Step("stress", _compute, _INPUTS, ("var", "stress"), with_any_var_model)
