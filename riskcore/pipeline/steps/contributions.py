"""Store the official VaR by position, its scenarios, and the total across books."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from db.bulk import Row
from db.tables.contributions import firm_contribution, firm_var, position_var, var_scenario
from riskcore.capital.groups import part_of
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.engine.stored_market import Books
from riskcore.pipeline.steps.valuation import books_of, engine_of
from riskcore.pipeline.steps.var import MODEL_INPUTS, MODEL_SECTIONS, MODEL_STEPS, model_of
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason, about
from riskcore.var.book import Book, net
from riskcore.var.forecast import Estimate, Forecast, Scenarios, estimates
from riskcore.var.settings import CAPITAL_LEVEL

_BEYOND_REACH: Row = {
    "status": "skipped",
    "detail": Reason("level_beyond_scenarios", "there are too few scenarios for the level"),
}


class _Contributions:
    """The rows of one horizon."""

    def __init__(self, context: Context, day: date, name: str, horizon: int) -> None:
        self._engine, self._horizon = engine_of(context, day), horizon
        self._model, _ = model_of(context, day, name)
        self._key = {"date": day, "model": name, "horizon": horizon}
        self._all_levels = context.settings.var.levels
        self._levels = self._all_levels if context.full_grid else (CAPITAL_LEVEL,)
        self._lists_scenarios = context.full_grid or horizon == 1
        self.doubts: dict[str, list[str]] = {}
        """By book, why its figures are flagged."""
        self._book_vars: dict[str, dict[float, Estimate]] = {}

    def of_book(self, portfolio: str, book: Book) -> dict[sa.Table, list[Row]]:
        forecast = self._model(book, self._horizon)
        self._book_vars[portfolio] = estimates(forecast, self._all_levels)
        self.doubts[portfolio] = [*self._engine.stale_marks(book), *forecast.doubts]
        key = {**self._key, "portfolio": portfolio}
        rows: dict[sa.Table, list[Row]] = {
            position_var: [{**key, **row} for row in self._positions(book, forecast)]
        }
        if book and self._lists_scenarios and isinstance(forecast, Scenarios):
            rows[var_scenario] = [{**key, **row} for row in _scenarios(forecast)]
        return rows

    def _positions(self, book: Book, forecast: Forecast) -> Iterator[Row]:
        levels = estimates(forecast, self._levels)
        allocators = {level: forecast.allocator(level) for level in levels}
        for instrument, part in self._engine.aged(book, self._horizon).positions().items():
            alone = forecast if len(book) == 1 else self._model(part.book, self._horizon)
            for level, allocate in allocators.items():
                own = alone.estimate(level)
                yield {
                    "level": level,
                    "instrument": str(instrument),
                    "quantity": book[instrument],
                    "market_value": book[instrument] * instrument.mark(self._engine.market).price,
                    "var": own.var,
                    "es": own.es,
                    **_contribution(allocate(part)),
                }

    def of_firm(self, books: Books) -> tuple[dict[float, Row], list[Row]]:
        """The total at each level, and the books' contributions. Call after `of_book` for each."""
        firm = net(position for book in books.values() for position in book.items())
        # Positions that cancel across books stay, so that each book can be valued on its own.
        held = {instrument: 0.0 for book in books.values() for instrument in book}
        forecast = self._model({**held, **firm}, self._horizon)
        if absent := [portfolio for portfolio in books if portfolio not in self._book_vars]:
            raise NotComputable(Reason("book_without_var", "{book} has no VaR", book=absent[0]))
        totals: dict[float, Row] = {}
        for level, total in estimates(forecast, self._all_levels).items():
            summed = sum(found[level].var for found in self._book_vars.values())
            totals[level] = {"var": total.var, "es": total.es, "sum_of_books": summed}
        parts: list[Row] = []
        whole = self._engine.aged({**held, **firm}, self._horizon)
        for level in sorted(totals.keys() & self._levels):
            allocate = forecast.allocator(level)
            for portfolio, book in books.items():
                part = _contribution(allocate(part_of(whole, book)))
                parts.append({**self._key, "portfolio": portfolio, "level": level, **part})
        return dict.fromkeys(self._all_levels, _BEYOND_REACH) | totals, parts


def _contribution(part: Estimate) -> Row:
    return {"var_contribution": part.var, "es_contribution": part.es}


def _scenarios(forecast: Scenarios) -> Iterator[Row]:
    worst, weights = forecast.worst(CAPITAL_LEVEL), forecast.weights(CAPITAL_LEVEL)
    columns = {
        "scenario_date": None if forecast.dates is None else forecast.dates[worst],
        "scale": None if forecast.scales is None else forecast.scales[worst],
        "pnl": forecast.pnl[worst],
        "var_weight": weights.var,
        "es_weight": weights.es,
    }
    listed = {name: values.tolist() for name, values in columns.items() if values is not None}
    for rank, values in enumerate(zip(*listed.values(), strict=True), 1):
        yield {"level": CAPITAL_LEVEL, "rank": rank, **dict(zip(listed, values, strict=True))}


def _compute(context: Context, day: date, _: str) -> Output:
    books, settings, findings = books_of(context, day), context.settings.var, Findings()
    name = settings.official
    rows: dict[sa.Table, list[Row]] = defaultdict(list)
    for horizon in settings.horizons:
        contributions = _Contributions(context, day, name, horizon)
        for portfolio, book in books.items():
            with findings.attempt(portfolio):
                for table, found in contributions.of_book(portfolio, book).items():
                    rows[table] += found
        totals: dict[float, Row] = {}
        with findings.attempt(Reason("the_firm", "the firm")) as attempt:
            totals, parts = contributions.of_firm(books)
            rows[firm_contribution] += parts
            doubtful = [about(book, why[0]) for book, why in contributions.doubts.items() if why]
            attempt.flag(*doubtful[:1])
        key = {"date": day, "model": name, "horizon": horizon, **attempt.columns}
        rows[firm_var] += [
            {**key, "level": level, **totals.get(level, {})} for level in settings.levels
        ]
    return findings.output(rows)


def _official(settings: Settings, selected: Collection[str]) -> Sequence[str]:
    """One result a date under no model's name, so that a new official model replaces the old."""
    return ("",) if settings.var.official in selected else ()


CONTRIBUTIONS = Step(
    "explain", _compute, MODEL_INPUTS, MODEL_SECTIONS, _official, MODEL_STEPS, has_grid=True
)
