"""Store the value of every position, and where its price came from."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from db.bulk import Row
from db.tables.funds import left_out
from db.tables.stress import position_value
from riskcore.market.snapshot import Market
from riskcore.pipeline.engine.batches import rows_in_batches
from riskcore.pipeline.engine.findings import Findings, status_of
from riskcore.pipeline.engine.inputs import valuation_inputs
from riskcore.pipeline.engine.step import Context, Output, Rows, Step
from riskcore.pipeline.engine.stored_market import Books
from riskcore.pipeline.engine.unvalued import left_out_of
from riskcore.pipeline.steps.paper_value import paper_values
from riskcore.pipeline.steps.valuation import books_of, engine_of, with_any_var_model
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.engine import Engine

_NOT_VALUED = Reason("not_valued", "riskcore cannot value it, and its risk is left out")


def _compute(context: Context, day: date, _: str) -> Output:
    books, findings = books_of(context, day), Findings()
    work = partial(_of_books, engine_of(context, day), books)
    batches = rows_in_batches(context, list(books), findings, work)
    return findings.output(paper_values(context.market(day), books), batches)


def _of_books(engine: Engine, books: Books, batch: Sequence[str], findings: Findings) -> Rows:
    day = engine.market.day
    rows: list[Row] = []
    shares: list[Row] = []
    for portfolio in batch:
        book = books[portfolio]
        for instrument, quantity in book.items():
            if not instrument.is_valued:
                continue
            figures: Row = {}
            with findings.attempt(portfolio) as attempt:
                mark = engine.mark(instrument)
                attempt.flag(mark.doubt)
                figures = {
                    "price": mark.price,
                    "value": quantity * mark.price,
                    "source": mark.source,
                }
            key = {"date": day, "portfolio": portfolio, "instrument": str(instrument)}
            rows.append({**key, "quantity": quantity, **figures, **attempt.columns})
        rows += _unvalued(book, day)
        shares += _shares(book, engine.market, findings)
    return {position_value: rows, left_out: shares}


def _unvalued(book: Book, day: date) -> Iterator[Row]:
    """Each holding that cannot be valued, at its source's own price."""
    for part in left_out_of(book):
        for holding in part.holdings:
            yield {
                "date": day,
                "portfolio": part.portfolio,
                "instrument": holding.name,
                "quantity": holding.quantity,
                "price": holding.price,
                "value": holding.value,
                "source": "unvalued",
                **status_of([] if holding.kind == "accrual" else [_NOT_VALUED]),
            }


def _shares(book: Book, market: Market, findings: Findings) -> Iterator[Row]:
    for part in left_out_of(book):
        if doubt := part.mark(market).doubt:
            with findings.attempt(part.portfolio) as attempt:
                attempt.flag(doubt)
            yield {
                "date": market.day,
                "portfolio": part.portfolio,
                "holdings": len(part.at_risk),
                "derivatives": part.count("derivative"),
                "unpriced": part.count("unpriced"),
                "amount": part.amount,
                "net_assets": part.net_assets,
                "share": part.share(market),
                "detail": doubt,
            }


POSITION_VALUE = Step("position_value", _compute, valuation_inputs(), models=with_any_var_model)
