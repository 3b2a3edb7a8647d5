"""Store the official VaR by position, its scenarios, and the total across books."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import sqlalchemy as sa

from db.bulk import Row
from db.queries.results import Packed
from db.tables.contributions import firm_contribution, firm_var, position_var, var_scenario
from riskcore.errors import NotComputable
from riskcore.market.instruments.instrument import Instrument
from riskcore.pipeline.engine.batches import each_batch
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Rows, Step
from riskcore.pipeline.engine.stored_market import Books
from riskcore.pipeline.steps.valuation import books_of, engine_of
from riskcore.pipeline.steps.var import (
    MODEL_INPUTS,
    MODEL_SECTIONS,
    MODEL_STEPS,
    kept_explanations,
    model_of,
)
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason, about
from riskcore.var.book import Book, net
from riskcore.var.engine import Model
from riskcore.var.explanation import Explanation, explain
from riskcore.var.forecast import Estimate, contribution_of, estimates
from riskcore.var.settings import CAPITAL_LEVEL

_BEYOND_REACH: Row = {
    "status": "skipped",
    "detail": Reason("level_beyond_scenarios", "there are too few scenarios for the level"),
}


@dataclass(frozen=True)
class _OfBook:
    """What the total across books needs to know of one."""

    var: dict[float, float]
    """By level."""
    doubt: str | None
    """The first reason why its figures are flagged."""


class _Contributions:
    """The rows of one horizon."""

    def __init__(self, context: Context, day: date, model: Model, horizon: int) -> None:
        self._engine, self._model, self._horizon = engine_of(context, day), model, horizon
        self.key = {"date": day, "model": context.settings.var.official, "horizon": horizon}
        self._all_levels = context.settings.var.levels
        self._levels = self._all_levels if context.full_grid else (CAPITAL_LEVEL,)
        self._lists_scenarios = context.full_grid or horizon == 1
        self._kept = {} if context.full_grid else kept_explanations(context, day)
        self._alone = cache(self._unit_alone)

    def of_book(self, portfolio: str, book: Book, done: dict[str, _OfBook]) -> Rows:
        """The book enters `done` once it has a VaR, even if a position then has none alone."""
        if not (found := self._kept.get((portfolio, self._horizon))):
            forecast = self._model(book, self._horizon)
            found = explain(forecast, estimates(forecast, self._all_levels), self._levels)
        doubts = [*self._engine.stale_marks(book), *found.doubts]
        var = {level: estimate.var for level, estimate in found.estimates.items()}
        done[portfolio] = _OfBook(var, doubts[0] if doubts else None)
        key = {**self.key, "portfolio": portfolio}
        rows = {
            position_var: [
                row
                for level in found.unit_contributions
                for row in self._positions({**key, "level": level}, book, found)
            ]
        }
        if book and self._lists_scenarios:
            columns = {name: values.tolist() for name, values in found.tail.items()}
            rows[var_scenario] = [
                {
                    **key,
                    "level": CAPITAL_LEVEL,
                    "rank": rank,
                    **dict(zip(columns, row, strict=True)),
                }
                for rank, row in enumerate(zip(*columns.values(), strict=True), 1)
            ]
        return rows

    def _positions(self, key: Row, book: Book, found: Explanation) -> Iterator[Row]:
        """What is left out has no row, as its figure would be no zero."""
        level = key["level"]
        units = found.unit_contributions[level].tolist()
        for (instrument, quantity), (unit_var, unit_es) in zip(book.items(), units, strict=True):
            if not instrument.is_valued:
                continue
            alone, size = found.estimates[level], 1.0
            if len(book) > 1:
                alone, size = self._alone(instrument, quantity > 0)[level], abs(quantity)
            yield {
                **key,
                "instrument": str(instrument),
                "quantity": quantity,
                "market_value": quantity * self._engine.mark(instrument).price,
                "var": size * alone.var,
                "es": size * alone.es,
                "var_contribution": quantity * unit_var + 0.0,  # Never -0.0.
                "es_contribution": quantity * unit_es + 0.0,
            }

    def _unit_alone(self, instrument: Instrument, is_long: bool) -> dict[float, Estimate]:
        """Every model's VaR is in proportion to a position's size, so books share this."""
        forecast = self._model({instrument: 1.0 if is_long else -1.0}, self._horizon)
        return estimates(forecast, self._levels)

    def of_firm(
        self, books: Books, done: Mapping[str, _OfBook]
    ) -> tuple[dict[float, Row], list[Row]]:
        """The total at each level, and the books' contributions."""
        firm = net(position for book in books.values() for position in book.items())
        # Positions that cancel across books stay, so that each book can be valued on its own.
        held = {instrument: 0.0 for book in books.values() for instrument in book}
        forecast = self._model({**held, **firm}, self._horizon)
        if absent := [portfolio for portfolio in books if portfolio not in done]:
            raise NotComputable(Reason("book_without_var", "{book} has no VaR", book=absent[0]))
        totals: dict[float, Row] = {}
        for level, total in estimates(forecast, self._all_levels).items():
            summed = sum(found.var[level] for found in done.values())
            totals[level] = {"var": total.var, "es": total.es, "sum_of_books": summed}
        parts: list[Row] = []
        for level in sorted(totals.keys() & self._levels):
            units = forecast.unit_contributions(level)
            for portfolio, book in books.items():
                part = _contribution(contribution_of(book, units))
                parts.append({**self.key, "portfolio": portfolio, "level": level, **part})
        return dict.fromkeys(self._all_levels, _BEYOND_REACH) | totals, parts


def _contribution(part: Estimate) -> Row:
    return {"var_contribution": part.var, "es_contribution": part.es}


def _of_books(
    contributions: _Contributions, books: Books, batch: Sequence[str]
) -> tuple[Packed, Findings, dict[str, _OfBook]]:
    findings = Findings()
    done: dict[str, _OfBook] = {}
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    for portfolio in batch:
        with findings.attempt(portfolio):
            for table, found in contributions.of_book(portfolio, books[portfolio], done).items():
                rows[table] += found
    return Packed.of(rows), findings, done


def _compute(context: Context, day: date, _: str) -> Output:
    books, settings, findings = books_of(context, day), context.settings.var, Findings()
    model = model_of(context, day, settings.official)[0]
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    batches = []
    for horizon in settings.horizons:
        contributions = _Contributions(context, day, model, horizon)
        work = partial(_of_books, contributions, books)
        done: dict[str, _OfBook] = {}
        for packed, found, of_books in each_batch(context, list(books), work):
            batches.append(packed)
            findings.extend(found)
            done |= of_books
        totals: dict[float, Row] = {}
        with findings.attempt(Reason("the_firm", "the firm")) as attempt:
            totals, parts = contributions.of_firm(books, done)
            rows[firm_contribution] += parts
            doubtful = (about(book, each.doubt) for book, each in done.items() if each.doubt)
            attempt.flag(next(doubtful, None))
        key = {**contributions.key, **attempt.columns}
        rows[firm_var] += [
            {**key, "level": level, **totals.get(level, {})} for level in settings.levels
        ]
    kept_explanations(context, day).clear()
    return findings.output(rows, batches)


def _official(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    """One result a date under no model's name, so that a new official model replaces the old."""
    return ("",) if settings.var.official in selected else ()


CONTRIBUTIONS = Step(
    "explain", _compute, MODEL_INPUTS, MODEL_SECTIONS, _official, MODEL_STEPS, has_grid=True
)
