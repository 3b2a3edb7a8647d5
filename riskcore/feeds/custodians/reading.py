"""The custodians' documents of one file, read together, since funds are chosen across them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians import anbima_50, anbima_401, b3_investor, cvm, cvm_lines
from riskcore.feeds.custodians.books import batches, book_names
from riskcore.feeds.custodians.choice import chosen
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.rows import Batch
from riskcore.feeds.sheets import Sheet
from riskcore.market.calendar import Calendars

_XML = (anbima_401, anbima_50)


def matches(document: Document) -> bool:
    return not document.is_workbook and any(m.matches(document) for m in (*_XML, cvm_lines))


def read(
    name: str, documents: Sequence[Document], options: ReadOptions, calendars: Calendars
) -> Iterator[tuple[str, list[Batch]]]:
    """The name and the rows of each XML document, and of CVM's blocks as one."""
    stated, blocks = [], []
    for document in documents:
        if reader := next((module for module in _XML if module.matches(document)), None):
            if not (funds := list(reader.funds(document, options))):
                raise RiskcoreError(f"{document.name}: holds no fund")
            stated += [(document.name, reader.FORMAT, fund) for fund in funds]
        else:
            blocks.append(document)
    if stated and options.fund:
        wanted = chosen(name, {(fund.cnpj, fund.name) for *_, fund in stated}, options.fund)
        stated = [each for each in stated if (each[2].cnpj, each[2].name) in wanted]
    if blocks:
        if not (funds := cvm.funds(name, blocks, options, calendars)):
            raise RiskcoreError(f"{name}: there are no rows under the header")
        stated += [(name, cvm.FORMAT, fund) for fund in funds]
    books = zip(stated, book_names([fund for *_, fund in stated], options), strict=True)
    for (where, format), group in groupby(books, key=lambda book: book[0][:2]):
        yield where, batches(where, format, [(book, each[2]) for each, book in group], options)


def read_sheets(name: str, views: Sequence[Sheet], options: ReadOptions) -> list[Batch]:
    """The rows of B3's investor statement; none if the sheets are something else."""
    if not (tables := b3_investor.tables(views, options)):
        return []
    fund = b3_investor.statement(name, tables, options)
    read = {table.name for table in tables}
    fund.notes += [f"{view.name} holds no positions" for view in views if view.name not in read]
    (book,) = book_names([fund], options)
    return batches(name, b3_investor.FORMAT, [(book, fund)], options)
