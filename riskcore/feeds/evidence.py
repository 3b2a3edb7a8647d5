"""What a table's columns reveal, above all those that a reading of it would ignore."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from riskcore.feeds.kind import Doubt, DoubtFinder
from riskcore.feeds.names import ISIN, bond_named, split_name
from riskcore.feeds.numbers import MARKS, parse_number
from riskcore.feeds.products import BONDS, FUTURES
from riskcore.feeds.sheets import Cell
from riskcore.feeds.sides import side_columns
from riskcore.feeds.table import Column, Table
from riskcore.feeds.text import key, shown, spaced
from riskcore.market.instruments.listed import MONTH_CODES

_AS_POSITIONS = "--as positions (with --portfolio and --date if it has no such columns)"
_QUANTITY = re.compile(
    r"(^|_)(quantit(y|ies)|quantidades?|qt[dy]?(e|ade)?|qtd[a-z]+|quant|qnt|qde|posi(tions?|cao)|"
    r"pos|saldo|balance|holdings?|held|custodia|estoque|notional|nocional|contra[ct]+o?s|lot[e]?s|"
    r"units|unidades|comprad[oa]s?|vendid[oa]s?)(_|$)"
    r"|^(amount|montante|(n(o|umero)?_(de_)?)?(titulos|papeis)|size|shares|nominal|face_amount|financeiro|long|short|market_value|"
    r"valor_(bruto|liquido|aplicado|investido|atualizado|financeiro|total|(de_)?mercado))$"
)
_NOT_HELD = re.compile(
    r"(^|_)(traded?|trad|fin_instrm|neg|negoci[a-z]+|open|abert[oa]s?|volume|outstanding|emitida|teorica|index|"
    r"market(?!_value$)|mercado_|data|date|dt|pu|preco|price|taxa|rate)(_|$)"
)
_CHANGE = re.compile(r"var|change|chg|delta|dif|bp|osc|ajuste|adjust|spread|result|pnl")
_BOOK = re.compile(
    r"((nome|cod|codigo|cnpj|numero|id)_(d[aoe]_)?)?"
    r"(portfolio|book|desk|fund|account|client|carteira|livro|mesa|fundo|conta|cliente|investidor)"
    r"(_(name|id|code|number))?"
)
_OWNERS = re.compile(
    r"(preco|pu|taxa|data|valor)_(de_|da_)?(aquisicao|aplicacao|custo)|custo(_medio)?|"
    r"(average_)?cost(_price|_basis)?|(purchase|acquisition)_(date|price|rate)|"
    r"pct_(d[oa]_|of_)?(pl|carteira|patrimonio|nav|portfolio)"
)
_PRICES = ("pu", "settlement_pu", "premium")
"""The fields in which kinds of market data have the price of one unit."""
_STATEMENT = re.compile(
    r"(^|_)(extrato|custodia|custody|statement|holdings|posicao|positions)(_|$)"
)
_PRICE_LIST = re.compile(r"preco|price|mark|marca|cotac|quote|ajuste|settle|taxa|rate")

_OTHER_CODES = "ddi|frc|dco|ddm|oc1|dol|wdo|ind|win|dic|doc|dpl|idi"
_PRODUCT_WORD = re.compile(rf"(?:^|_)({_OTHER_CODES}|dap|cupom_cambial|di_x_(?:ipca|dolar))(?:_|$)")
_TICKER = re.compile(rf"([A-Z][A-Z0-9]{{2}})F?[{MONTH_CODES}]\d\d([CP]\d+)?")
_BLOOMBERG_TICKER = re.compile(rf"([A-Z]{{1,4}}) ?[{MONTH_CODES}]\d\d? (COMDTY|CURNCY|INDEX)")


def holdings(table: Table) -> Doubt | None:
    """A quantity held, a book or a side, none of which market data has."""
    if doubt := quantity_held(table):
        return doubt
    for at in book_columns(table):
        return Doubt(f"{table.header(at)} says whose it is", suggests=_AS_POSITIONS)
    for at, sides in side_columns(table).items():
        if worded := [cell for cell in sides if len(str(cell)) > 1]:
            evidence = f"{table.header(at)} is {shown(worded[0])}, the side of a holding"
            return Doubt(evidence, table.cells(at).index(worded[0]), suggests=_AS_POSITIONS)
    return _of_a_statement(table)


def _of_a_statement(table: Table) -> Doubt | None:
    """What gives away a statement whose quantities were left out or have an unknown header."""
    for at in table.others():
        if _OWNERS.fullmatch(key(spaced(table.headers[at]))):
            return Doubt(f"{table.header(at)} belongs to a statement", suggests=_AS_POSITIONS)
        if not _NOT_HELD.search(key(table.headers[at])) and _is_price_times_units(table, at):
            evidence = f"{table.header(at)} is the price times a whole number"
            return Doubt(evidence, suggests=_AS_POSITIONS)
    name = own_name(table)
    is_priced = any(map(table.has, _PRICES))
    if is_priced and (word := _STATEMENT.search(name)) and not _PRICE_LIST.search(name):
        return Doubt(f"its name says {word[2]}", suggests=_AS_POSITIONS)
    return None


def _is_price_times_units(table: Table, at: int) -> bool:
    """To the centavo, in each of the first rows. A round price proves nothing."""
    for field in filter(table.has, _PRICES):
        cells = list(zip(table.cells(field)[:20], table.cells(at), strict=False))
        for mark in MARKS:
            pairs = [(parse_number(p, mark), parse_number(v, mark)) for p, v in cells]
            known = [(p.value, abs(v.value)) for p, v in pairs if p and v and p.value > 100]
            is_telling = len(known) == len(cells) and any(price % 1 for price, _ in known)
            if is_telling and all(
                value > 1.5 * price and abs(math.remainder(value, price)) < 0.011
                for price, value in known
            ):
                return True
    return False


def own_name(table: Table) -> str:
    """The name of its file and sheet, as `text.key` spells it."""
    return key(f"{table.sheet.stem} {table.name.partition(', sheet ')[2]}")


def quantity_held(table: Table) -> Doubt | None:
    """An ignored column of numbers headed as a holding, and not as volume or open interest.

    Under an unknown header, whole numbers of which some are negative give a book away too.
    """
    for at in table.others():
        words = re.sub(r"_(em_)?(r|brl)$", "", key(spaced(table.headers[at])))
        if _NOT_HELD.search(words):
            continue
        is_headed = _QUANTITY.search(words) and table.has_numbers(at)
        # The only column beside a date is a series' values, which may be negative.
        is_unexplained = len(table.headers) > 2 and not _CHANGE.search(words)
        if is_headed or (is_unexplained and _has_shorts(table.cells(at))):
            return Doubt(f"{table.header(at)} looks like an amount held", suggests=_AS_POSITIONS)
    return None


def _has_shorts(cells: Sequence[Cell]) -> bool:
    texts = {str(cell) for cell in set(cells) if cell}
    if not any(re.match("-[1-9]", text) for text in texts):
        return False
    return all(re.fullmatch(r"-?[1-9]\d*([.,]\d{3})*|0", text) for text in texts)


def book_columns(table: Table) -> list[int]:
    """The ignored columns that name a book, a fund or an account."""
    return [at for at in table.others() if _BOOK.fullmatch(key(spaced(table.headers[at])))]


def products_in(table: Table, column: Column) -> Iterator[tuple[str, int, bool]]:
    """Each product that a column names, its first row, and whether it is named by a full code."""
    cells = table.cells(column)
    for cell in dict.fromkeys(cells):
        if not (isinstance(cell, str) and cell[:1].isalpha() and len(cell) < 60):
            continue
        product, is_code = _product_named(cell)
        if product:
            yield product, cells.index(cell), is_code


def other_product(expected: str) -> DoubtFinder:
    """Any column, header or word of the file's name that tells of a product besides `expected`."""

    def find(table: Table) -> Doubt | None:
        is_named = False
        for at in range(len(table.headers)):
            for product, row, is_code in products_in(table, at):
                if product != expected:
                    seen = f"{table.header(at)} is {shown(table.cells(at)[row])}"
                    return Doubt(f"{seen}, which is of {product}", row, is_proof=is_code)
                is_named = True
        if is_named:
            return None
        titles = {f"the header {table.header(at)}": table.headers[at] for at in table.meanings}
        titles["its name"] = own_name(table)
        for place, title in titles.items():
            word = _PRODUCT_WORD.search(key(title))
            if word and word[1] != "doc" and expected.lower() not in key(title):
                return Doubt(f"{place} tells of {word[1].upper().replace('_', ' ')}")
        return None

    return find


def ignored_header(pattern: str, belongs_to: str) -> DoubtFinder:
    """An ignored column whose header, as `text.key` spells it, matches `pattern`."""

    def find(table: Table) -> Doubt | None:
        for at in table.others():
            if re.fullmatch(pattern, key(table.headers[at])):
                return Doubt(f"{table.header(at)} belongs to a table of {belongs_to}")
        return None

    return find


def none_is(field: str, is_expected: Callable[[str], object], expected: str) -> DoubtFinder:
    """A field in which no cell is what it should be. One bad cell among good ones is no doubt."""

    def find(table: Table) -> Doubt | None:
        written = [cell for cell in dict.fromkeys(table.cells(field)) if cell]
        if not written or any(is_expected(str(cell)) for cell in written):
            return None
        row = table.cells(field).index(written[0])
        return Doubt(f"{shown(written[0])} is not {expected}", row, is_proof=True)

    return find


def _product_named(cell: str) -> tuple[str | None, bool]:
    capitals = cell.upper()
    if ticker := _TICKER.fullmatch(capitals):
        return ticker[1], True
    if ISIN.fullmatch(cell):
        return next((b.name for b in BONDS if capitals.startswith(b.isin_prefix)), None), True
    if bond := bond_named(cell):
        return bond.name, True
    future, term = split_name(cell)
    if future and future in FUTURES and re.fullmatch(r"|[a-z]{1,3}/?\d+", term):
        return future.name, bool(term)
    if ticker := _BLOOMBERG_TICKER.fullmatch(capitals):
        return ticker[1], True
    if word := _PRODUCT_WORD.search(key(cell)):
        return word[1].upper().replace("_", " "), False
    return None, False
