"""The statement of positions from B3's Área do Investidor, with a sheet for each kind of asset."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians import fund
from riskcore.feeds.custodians.fund import Fund, Holding
from riskcore.feeds.dates import parse_date
from riskcore.feeds.layout import DATE, PORTFOLIO, Layout
from riskcore.feeds.names import bond_named
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.recognition import fitting
from riskcore.feeds.sheets import Sheet
from riskcore.feeds.sides import apply_sides
from riskcore.feeds.table import Table
from riskcore.feeds.text import key
from riskcore.feeds.underlyings import without_underlyings

FORMAT = "B3 investor statement"
_VALUES = ("value", "market_value", "closing_value", "accrued_value")
"""The best first. Private paper often has only the last."""
_ELSEWHERE = {
    *f"{DATE} {PORTFOLIO}".split(),
    *("movimentacao", "tipo_de_movimentacao", "tipo_de_evento", "pagamento", "data_do_negocio"),
}
"""Headers of B3's lists of trades and income, and of users' own tables."""
LAYOUT = Layout(
    "B3's investor statement",
    {
        "product": "| produto",
        "institution": "| instituicao",
        "quantity": "| quantidade",
        "isin": "| codigo_isin",
        "code": "| codigo codigo_de_negociacao",
        "maturity": "| vencimento",
        "side": "| natureza posicao",
        "value": "| valor_atualizado",
        "market_value": "| valor_atualizado_mtm",
        "closing_value": "| valor_atualizado_fechamento",
        "accrued_value": "| valor_atualizado_curva",
    },
    ("product", "institution", "quantity"),
    accepts=lambda headers: not _ELSEWHERE & set(map(key, headers)),
)


def tables(views: Sequence[Sheet], options: ReadOptions) -> list[Table]:
    """Its sheets of positions; none if this is no such statement."""
    if options.kind and key(options.kind) != "positions":
        return []
    found = [table for (table,) in fitting(views, [LAYOUT], options)]
    return found if any(table.has(field) for table in found for field in _VALUES) else []


def statement(where: str, found: Sequence[Table], options: ReadOptions) -> Fund:
    """It names neither its owner nor, but in the file's name, its date."""
    day = options.day or _date_in(found[0].sheet.stem)
    if not (options.portfolio and day):
        flags = [
            f for f, given in (("--portfolio", options.portfolio), ("--date", day)) if not given
        ]
        raise RiskcoreError(f"{where}: is B3's investor statement. Give {' and '.join(flags)}")
    notes = [] if options.day else [f"its date, {day}, was taken from the file's name"]
    holdings = [holding for table in found for holding in _holdings(table)]
    return Fund(
        where=where,
        line=found[0].lines[0],
        name=options.portfolio,
        cnpj="",
        date=day,
        holdings=holdings,
        notes=notes,
    )


def _date_in(name: str) -> date | None:
    days = set(re.findall(r"(?<!\d)20\d\d-\d\d-\d\d(?!\d)", name))
    return parse_date(days.pop(), "dmy") if len(days) == 1 else None


def _holdings(table: Table) -> Iterator[Holding]:
    LAYOUT.check_headers(table.where, table.headers)
    # Each sheet ends with its total, which has no product and no quantity.
    rows = zip(table.cells("product"), table.cells("quantity"), strict=True)
    if not any(is_holding := [bool(product or quantity) for product, quantity in rows]):
        return
    table.keep(is_holding, "of totals")
    quantities = table.numbers("quantity", (-1e15, 1e15), whole=True)
    values = [table.optional_numbers(field) for field in _VALUES]
    products, maturities = table.texts("product"), table.optional_dates("maturity")
    isins, codes, sides = (table.optional_texts(field) for field in ("isin", "code", "side"))
    # A sheet with sides is of loans or derivatives.
    is_bond = [bool(bond_named(product)) and not table.has("side") for product in products]
    bonds = [
        (fund.valued_as(product, due) or "") if is_one else ""
        for product, due, is_one in zip(products, maturities, is_bond, strict=True)
    ]
    names = without_underlyings(table, bonds)
    if any(bonds):  # A user's own table may have these headers, and a column of sides.
        quantities, _ = apply_sides(table, quantities, [False] * len(table))
    for row, product in enumerate(products):
        line, quantity = table.lines[row], quantities[row]
        value = next((column[row] for column in values if column[row] is not None), None)
        if value and quantity < 0:
            value = -abs(value)
        if names[row] != bonds[row]:
            yield Holding(line=line, description=names[row], value=value)
        elif is_bond[row]:
            yield Holding(
                line=line,
                description=product,
                quantity=quantity,
                value=value,
                instrument=bonds[row] or None,
                price=value / quantity if value and quantity else None,
                isin=isins[row].upper(),
            )
        else:
            code = "" if codes[row] in product else codes[row]
            description = f"{product} {code} {sides[row]}"
            yield Holding(
                line=line,
                description=description,
                quantity=quantity,
                value=value,
                code=codes[row] if table.has("maturity") and not table.has("side") else "",
            )
