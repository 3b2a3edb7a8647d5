"""Store the P&L that becomes known at a date: that of the periods which end on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from db.bulk import Row
from db.queries.actual_pnl import earned
from db.queries.results import Packed
from db.tables.contributions import pnl_split
from db.tables.var import pnl
from riskcore.pipeline.engine.batches import rows_in_batches
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Rows, Skipped, Step
from riskcore.pipeline.engine.stored_market import Books
from riskcore.pipeline.steps.valuation import engine_of, with_any_var_model
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.pnl import Period


def _compute(context: Context, day: date, _: str) -> Output:
    end, findings = engine_of(context, day), Findings()
    closes, today = end.market.closes, end.market.today
    horizons = horizons_ending(context, day)
    actuals = earned(context.connection, closes.day(today - max(horizons, default=0)), day)
    batches: list[Packed] = []
    only_gaps = True
    for horizon in horizons:
        start = closes.day(today - horizon)
        period, books, found = (
            Period(engine_of(context, start), end),
            context.books(start),
            Findings(),
        )
        key = {"date": start, "end_date": day}
        work = partial(_of_books, period, books, actuals, key, horizon)
        batches += rows_in_batches(context, list(books), found, work)
        only_gaps &= period.crosses_gap or not found.has_failure
        findings.extend(found)
    if not batches:
        raise Skipped(Reason("no_earlier_positions", "no positions were held at an earlier close"))
    return excusing_gaps(findings.output({}, batches), only_gaps)


def excusing_gaps(output: Output, only_gaps: bool) -> Output:
    """No retry can mend a gap in the prices, so a failure with no other cause is only flagged."""
    return replace(output, status="flagged") if only_gaps and output.status == "failed" else output


def horizons_ending(context: Context, day: date) -> list[int]:
    """Those for which there is an early enough close."""
    today = context.market(day).today
    return [horizon for horizon in context.settings.var.horizons if horizon <= today]


def figures_of(period: Period, book: Book, horizon: int) -> tuple[Row, Row | None]:
    """The P&L of a book or a group, and over one day its split by cause."""
    figures = {"hypothetical": period.hypothetical(book)}
    if horizon > 1:
        return figures, None
    figures["risk_theoretical"] = period.risk_theoretical(book)
    return figures, vars(period.split(book))


def _of_books(
    period: Period,
    books: Books,
    actuals: Mapping[str, Mapping[date, float]],
    dates: Row,
    horizon: int,
    batch: Sequence[str],
    findings: Findings,
) -> Rows:
    rows: list[Row] = []
    splits: list[Row] = []
    for portfolio in batch:
        key, book = {**dates, "portfolio": portfolio}, books[portfolio]
        figures: Row = {}
        with findings.attempt(portfolio) as attempt:
            figures, split = figures_of(period, book, horizon)
            splits += [{**key, **split}] if split else []
            attempt.flag(*period.stale_marks(book))
        actual = period.actual(actuals.get(portfolio, {}))
        rows.append({**key, "horizon": horizon, "actual": actual, **figures, **attempt.columns})
    return {pnl: rows, pnl_split: splits}


_INPUTS = valuation_inputs() | {"actual_pnl"}
PNL = Step("pnl", _compute, _INPUTS, ("var",), with_any_var_model)
