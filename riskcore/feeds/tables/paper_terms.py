"""The terms of debentures, CDBs, swaps and repos, and their amortisation schedules."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.evidence import ignored_header
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import MATURITY, RATING, Layout
from riskcore.feeds.names import instrument_named
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.sheets import Cell
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, shown, tidy
from riskcore.market.calendar import Calendars
from riskcore.market.terms import ALWAYS, KINDS, Amortisation, Terms, code_of, terms

keyed_by("code", "as_of")(Terms)
keyed_by("code", "as_of", "due", replaced_by=("code", "as_of"))(Amortisation)

CODE = "code | codigo codigo_do_ativo"
_AS_OF = "as_of as_of_date | vigencia inicio_da_vigencia"
_TERMS = Layout(
    "instrument terms",
    {
        "code": CODE,
        "kind": "kind type | tipo",
        "coupon_pct": "coupon_pct coupon | cupom_pct cupom taxa_de_emissao",
        "face_at_issue": "face_at_issue face notional | valor_nominal_de_emissao valor_nominal vne",
        "accrual_start": "accrual_start | inicio_da_rentabilidade inicio_rentabilidade",
        "maturity": MATURITY,
        "first_coupon": "first_coupon | primeiro_cupom",
        "coupon_months": "coupon_months | meses_entre_cupons",
        "index": "index indexed_to | indexador indice",
        "cdi_pct": "cdi_pct pct_cdi | pct_do_cdi percentual_do_cdi",
        "issuer": "issuer | emissor",
        "sector": "sector | setor",
        "rating": RATING,
        "lgd": "lgd",
        "isin": "isin",
        "as_of": _AS_OF,
    },
    ("code", "kind", "coupon_pct", "face_at_issue", "accrual_start", "maturity"),
)
_AMORTISATIONS = Layout(
    "amortisations",
    {
        "code": CODE,
        "due": "date due due_date payment_date | data data_de_pagamento data_do_evento",
        "amortisation_pct": "amortisation_pct amortization_pct | amortizacao_pct",
        "as_of": _AS_OF,
    },
    ("code", "due", "amortisation_pct"),
)

_KIND_WORDS = {
    "fixed": "prefixado|pre",
    "cdi_plus": "c?di_mais|c?di_spread",
    "pct_cdi": "pct_(do_)?c?di|percentual_(do_)?c?di",
    "ipca_plus": "ipca|ipca_mais",
    "repo": "compromissada",
}
_INDEX_WORDS = {"": "fixed|pre|prefixado", "cdi": "c?di", "selic": "selic", "ipca": "ipca"}
_ROUNDING = 1e-4  # By which a schedule of rounded percentages may miss 100%.
_LEAST_USUAL_COUPON = {"cdi_plus": 0.0005, "ipca_plus": 0.003, "swap": 0.003}
"""These kinds allow a coupon near zero, so a decimal would pass for a percent."""


def kind_named(cell: Cell) -> str | None:
    """The kind that a cell names, in English or Portuguese. `CDI` alone could be either of two."""
    word = key(str(cell).replace("+", " mais"))
    if word in KINDS:
        return word
    return next((kind for kind, words in _KIND_WORDS.items() if re.fullmatch(words, word)), None)


def new_code(text: str) -> str:
    """A code that could not be taken for a contract or a federal bond."""
    code, other = code_of(shown(text) if not text.isprintable() else text), None
    with suppress(RiskcoreError):
        other = instrument_named(code)
    if other:
        raise RiskcoreError(f"{code} already names {other}, which needs no terms")
    return code


def read_terms(table: Table, _: Calendars) -> list[Batch]:
    columns: dict[str, Sequence[object]] = {
        "code": [code for _, code in table.build(new_code, table.texts("code"))],
        "kind": table.parsed("kind", _kind),
        "coupon": _decimals(table.required("coupon_pct", _percents(table, "coupon_pct"))),
        "face": table.numbers("face_at_issue", (0, 1e13), whole=True),
        "accrual_start": table.market_dates("accrual_start"),
        "maturity": table.market_dates("maturity"),
        "first_coupon": table.optional_dates("first_coupon"),
        "coupon_months": _months(table),
        "indexed_to": table.parsed("index", _index),
        "cdi_share": [p if p is None else p / 100 for p in _percents(table, "cdi_pct")],
        "lgd": table.optional_numbers("lgd", (0, 1)),
        "as_of": _as_of(table),
        **{name: table.parsed(name, _text) for name in ("issuer", "sector", "rating")},
        "isin": table.parsed("isin", _isin),
    }
    rows = table.build(
        lambda *values: terms(**dict(zip(columns, values, strict=True))), *columns.values()
    )
    for row, cell in enumerate(table.cells("coupon_pct")):
        stated = rows[row][1]
        is_small = 0 < abs(stated.coupon) < _LEAST_USUAL_COUPON.get(stated.kind, 0)
        if is_small and not str(cell).endswith("%"):
            value = 100 * stated.coupon
            raise table.error(
                row,
                f"{table.header('coupon_pct')} is {value:g}, which looks like a decimal and not a "
                f"percent. Write {100 * value:g}, or {value:g}% if that is meant",
            )
    return [batch(table.name, _TERMS.title, rows)]


def read_amortisations(table: Table, _: Calendars) -> list[Batch]:
    rows = table.build(
        lambda code, *others: Amortisation(code_of(code), *others),
        table.texts("code"),
        _as_of(table),
        table.market_dates("due"),
        _decimals(table.numbers("amortisation_pct", (0, 100), percent=True)),
    )
    found = batch(table.name, _AMORTISATIONS.title, rows)
    schedules = defaultdict(list)
    for line, row in zip(found.lines, map(Amortisation._make, found.rows), strict=True):
        schedules[row.code, row.as_of].append((line, row.share))
    for (code, _as_of_day), lines in schedules.items():
        total, where = math.fsum(share for _, share in lines), f"{table.name}, line {lines[-1][0]}"
        if total > 1 + _ROUNDING:
            raise RiskcoreError(
                f"{where}: {code} amortises {100 * total:g}% in all. Give each payment in percent "
                "of the face at issue, not of the balance"
            )
        if 0 < total <= 0.011:  # Decimals that add up to 1, however they were rounded.
            raise RiskcoreError(
                f"{where}: {code} amortises only {100 * total:g}% in all. Give percents, such as "
                "25 for a quarter, and include the payment at maturity"
            )
    return [found]


def _percents(table: Table, field: str) -> list[float | None]:
    return table.optional_numbers(field, (-50, 400), percent=True)


def _decimals(percents: list[float]) -> list[float]:
    return [round(percent / 100, 14) for percent in percents]


def _as_of(table: Table) -> list[date]:
    return [day or table.options.as_of or ALWAYS for day in table.optional_dates("as_of")]


def _months(table: Table) -> list[int]:
    months = [count or 0.0 for count in table.optional_numbers("coupon_months", (0, 120))]
    for row, count in enumerate(months):
        if count % 1:
            raise table.error(row, f"{count:g} is not a whole number of months")
    return [int(count) for count in months]


def _kind(cell: Cell) -> str:
    if kind := kind_named(cell):
        return kind
    raise RiskcoreError(f"{shown(cell) or 'a blank'} is not a kind (expected {', '.join(KINDS)})")


def _index(cell: Cell) -> str | None:
    if not (word := key(str(cell))):
        return None
    for index, words in _INDEX_WORDS.items():
        if re.fullmatch(words, word):
            return index
    raise RiskcoreError(f"{shown(cell)} is not an index (expected fixed, cdi, selic or ipca)")


def _text(cell: Cell) -> str:
    text = tidy(str(cell))
    if len(text) > limits.TEXT_LENGTH or not text.isprintable():
        raise RiskcoreError(f"{shown(text)} is not up to {limits.TEXT_LENGTH} printable characters")
    return text


def _isin(cell: Cell) -> str:
    isin = tidy(str(cell)).upper()
    if isin and (not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}\d", isin) or isin.startswith("BRSTN")):
        raise RiskcoreError(f"{shown(cell)} is not the ISIN of private paper")
    return isin


def _unread_terms(table: Table) -> Doubt | None:
    """Without its coupons or its amortisations, paper would pass for a bullet."""
    for at in table.others():
        header = key(table.headers[at])
        if re.search("amorti", header):
            return Doubt(f"{table.header(at)} is not read: amortisations need their own table")
        if re.search("freq|periodic|meses|months", header) and not table.has("coupon_months"):
            return Doubt(f"{table.header(at)} is not read: head it coupon_months, in months")
    return None


TERMS = TableKind(
    name="terms",
    layout=_TERMS,
    read=read_terms,
    example="code,kind,coupon_pct,face_at_issue,accrual_start,maturity\n"
    "ALFA11,cdi_plus,1.25,1000,2024-03-15,2029-03-15\n"
    "BETA12,ipca_plus,6.5,1000,2023-10-16,2033-10-15\n",
    is_market_data=False,
    signs=("accrual_start",),
    doubts=(ignored_header("quantity|quantidade|qtde?|qty", "positions"), _unread_terms),
)
AMORTISATIONS = TableKind(
    name="amortisations",
    layout=_AMORTISATIONS,
    read=read_amortisations,
    example="code,due,amortisation_pct\nALFA11,2028-03-15,50\nALFA11,2029-03-15,50\n",
    is_market_data=False,
    signs=("amortisation_pct",),
    doubts=(ignored_header(".*indicativ.*", "marks"),),
)
