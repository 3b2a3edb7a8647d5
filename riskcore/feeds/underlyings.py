"""Lines of a table that name a repo by its collateral, or an option by its future."""

import re
from collections.abc import Iterator, Sequence

from riskcore.feeds.names import split_name
from riskcore.feeds.numbers import is_blank
from riskcore.feeds.products import BONDS, FUTURES
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, says_no, shown
from riskcore.feeds.unvalued import unvalued_name

_REPO = re.compile(r"(^|_)(compromissad[ao]s?|compromisso|repos?|lastro|revenda)(_|$)")
_REPO_END = re.compile(r"(dt|data)_?(d[eo]_)?(retorno|volta|revenda)|repurchase_date")
_OPTION = re.compile(r"(opcao|opcoes|options?|call|put)(_.*)?")
_OF_PRODUCT = re.compile(r"tipo|tp_|type|kind|class|produ[ct]|mercado|market|categor")
_OF_PURPOSE = re.compile(r"strateg|estrateg|book|desk|mesa|livro")
_DEBENTURE = re.compile(r"(?!REPO|COMP)[A-Z]{4}[A-Z\d]\d")
"""As B3 codes one. Any other code beside a word for a repo may be the repo's own."""


def without_underlyings(table: Table, instruments: Sequence[str]) -> list[str]:
    """The instruments. Such a line is refused, or with `--unvalued` is renamed as what it is."""
    found = list(instruments)
    for row, at, contract in _contracts(table, instruments):
        if not table.options.unvalued:
            raise table.error(
                row,
                f"{table.header(at)} is {shown(table.cells(at)[row])}, so this could be "
                f"{'a' if contract == 'repo' else 'an'} {contract} on {instruments[row]}, which "
                "has another risk. Give --unvalued to leave it out with a flag, or clear that "
                f"cell if the book holds {instruments[row]} itself",
            )
        found[row] = unvalued_name(f"{contract} on {instruments[row]}")
    return found


def _contracts(table: Table, instruments: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """The row, the column that gives it away, and the kind of contract."""
    products = {name: split_name(name)[0] for name in set(instruments)}
    collateral = {
        name
        for name, product in products.items()
        if product in BONDS or (product is None and _DEBENTURE.fullmatch(name))
    }
    for at in table.others():
        header, cells = key(table.headers[at]), table.cells(at)
        if _OF_PURPOSE.search(header):
            continue
        words = {cell: key(str(cell)) for cell in set(cells) if not is_blank(cell)}
        if _REPO_END.fullmatch(header) or (_REPO.search(header) and "rate" not in header):
            repos = {cell for cell in words if not says_no(str(cell))}
        else:
            repos = {cell for cell, word in words.items() if _REPO.search(word)}
        options = {
            c for c, w in words.items() if _OF_PRODUCT.search(header) and _OPTION.fullmatch(w)
        }
        for row, cell in enumerate(cells if repos or options else ()):
            if cell in repos and instruments[row] in collateral:
                yield row, at, "repo"
            elif cell in options and products[instruments[row]] in FUTURES:
                yield row, at, "option"
