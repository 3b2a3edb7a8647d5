"""CVM's monthly holdings of every fund in the country (CDA), of which users choose some."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds.custodians import fund
from riskcore.feeds.custodians.choice import chosen, listed
from riskcore.feeds.custodians.cvm_lines import Block
from riskcore.feeds.custodians.fund import Fund, Holding, cnpj_of, signed
from riskcore.feeds.dates import parse_date
from riskcore.feeds.documents import Document
from riskcore.feeds.layout import Layout
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.table import Table
from riskcore.feeds.text import key, shown
from riskcore.market.calendar import Calendars

FORMAT = "CVM holdings"
_LAYOUT = Layout(
    "CVM's holdings",
    {
        "type": "tp_fundo_classe tp_fundo",
        "cnpj": "cnpj_fundo_classe cnpj_fundo",
        "name": "denom_social",
        "date": "dt_comptc",
        "net_assets": "vl_patrim_liq",
        "application": "tp_aplic",
        "asset": "tp_ativo",
        "quantity": "qt_pos_final",
        "value": "vl_merc_pos_final",
        "selic_code": "cd_selic",
        "isin": "cd_isin",
        "maturity": "dt_venc",
        "code": "cd_ativo cd_swap cd_ativo_bv_merc",
        "title": "tp_titpub ds_ativo ds_swap nm_fundo_classe_subclasse_cota nm_fundo_cota",
        "issuer": "emissor",
    },
    ("cnpj", "date"),
)
_AMOUNT = (-1e15, 1e15)
_OWED = re.compile(
    "^obrigacoes|a_pagar|lancadas|recebidos_em_emprestimo|passivas|"
    "compromissadas?_(a_)?(pagar|passiv)"
)
"""CVM writes these as positive amounts."""
_DERIVATIVE = re.compile("swap|termo|opcoes|futuro")
_PAPER = re.compile("debentures|depositos_a_prazo|titulos_(de_credito|ligados)")
_CONTRACT = re.compile(r"\b(?:FUT ?)?(?:DI1|DAP) ?(?:FUT|F|/)? ?[A-Z]\d\d\b")


class _Line(NamedTuple):
    number: int
    application: str
    asset: str
    quantity: float | None
    value: float | None
    selic_code: str
    isin: str
    maturity: date | None
    code: str
    title: str
    issuer: str


def funds(
    where: str, documents: Sequence[Document], options: ReadOptions, calendars: Calendars
) -> list[Fund]:
    """The chosen funds, each put together from all the blocks."""
    blocks = [Block(document, options) for document in documents]
    cnpjs = _chosen(where, blocks, options.fund)
    found: dict[tuple[str, date], Fund] = {}
    types: dict[tuple[str, date], str] = {}
    read_in: dict[tuple[object, ...], str] = {}
    for block in blocks:
        if not (body := block.body(cnpjs)).lines:
            continue
        table = Table(body, _LAYOUT, options)
        _LAYOUT.check_headers(table.where, table.headers)
        keys = list(zip(table.texts("cnpj"), table.market_dates("date"), strict=True))
        for cnpj, day in dict.fromkeys(keys):
            if (first := read_in.setdefault((cnpj, day, *block.headers), table.name)) != table.name:
                raise RiskcoreError(f"{first} and {table.name}: are the same block of {cnpj}")
        for row, (name, kind) in enumerate(zip(*_texts(table, "name", "type"), strict=True)):
            cnpj, day = keys[row]
            if keys[row] not in found:
                # The month's last day may be a Sunday, and the holdings are those of its close.
                close = calendars.trading(day).preceding(day)
                found[keys[row]] = Fund(
                    where=table.name, line=table.lines[row], name=name, cnpj=cnpj, date=close
                )
            if kind and key(first := types.setdefault(keys[row], kind)) != key(kind):
                problem = f"{cnpj} is filed both as {shown(first)} and as {shown(kind)}"
                raise table.error(row, f"{problem}, and would count twice. Remove one's rows")
        _add(table, [found[each] for each in keys])
    if absent := sorted(cnpjs - {cnpj for cnpj, _ in found}):
        raise RiskcoreError(f"{where}: has no fund {absent[0]}")
    _note_parts(found.values())
    return list(found.values())


def _chosen(where: str, blocks: Sequence[Block], wanted: Sequence[str]) -> set[str]:
    """Names cost a first pass over the file, which CNPJs do not."""
    if wanted and all(map(cnpj_of, wanted)):
        return set(map(cnpj_of, wanted))
    everyone = {identity for block in blocks for identity in block.identities()}
    cnpjs = {cnpj for cnpj, _ in (chosen(where, everyone, wanted) if wanted else everyone)}
    if not wanted and len(cnpjs) > 1:
        raise RiskcoreError(
            f"{where}: holds {len(cnpjs):,} funds. Choose each with --fund, by CNPJ or name "
            f"(it has {listed(everyone)})"
        )
    return cnpjs


def _note_parts(found: Iterable[Fund]) -> None:
    for each in found:
        if each.net_assets is None:
            each.notes.append(
                "with no net assets to check them against, these holdings may be only a part of "
                "the fund. Load the month's whole zip"
            )


def _add(table: Table, owners: Sequence[Fund]) -> None:
    if table.has("net_assets"):
        for owner, amount in zip(owners, table.numbers("net_assets", _AMOUNT), strict=True):
            owner.net_assets = amount
    if not (table.has("value") or table.has("application")):
        return
    is_withheld = not table.has("quantity") and not table.has("asset")
    for field in ("application", "value", *(() if is_withheld else ("quantity",))):
        if not table.has(field):
            raise RiskcoreError(f"{table.where}: has no {_LAYOUT.columns[field].upper()} column")
    # A maturity may be 9999-12-31 or the like, which is as good as none.
    order = table.options.dates or table.date_order(table.cells("maturity"), "maturity")
    columns = (
        table.lines,
        table.texts("application"),
        *_texts(table, "asset"),
        table.optional_numbers("quantity", _AMOUNT, whole=True),
        table.optional_numbers("value", _AMOUNT),
        *_texts(table, "selic_code", "isin"),
        table.parsed("maturity", lambda cell: parse_date(cell, order)),
        *_texts(table, "code", "title", "issuer"),
    )
    for owner, cells in zip(owners, zip(*columns, strict=True), strict=True):
        line = _Line(*cells)
        # What was sold during the month is listed with nothing left.
        if not (line.quantity or line.value):
            continue
        owner.holdings.append(_withheld(line) if is_withheld else _holding(line))


def _holding(line: _Line) -> Holding:
    application, at = key(line.application), line.number
    quantity, value = line.quantity, line.value
    if _OWED.search(application):
        quantity, value = signed(quantity, -1), signed(value, -1)
    if "compromissad" in application:
        return fund.repo(line=at, collateral=line.isin or line.code or line.title, value=value)
    if application == "titulos_publicos" and (line.selic_code or line.maturity):
        return fund.federal_bond(
            line=at,
            code=line.selic_code,
            title=line.title,
            isin=line.isin,
            maturity=line.maturity,
            quantity=quantity,
            value=value,
        )
    if side := re.fullmatch("mercado_futuro_posicoes_(compradas|vendidas)", application):
        return _future(line, 1 if side[1] == "compradas" else -1)
    if application.startswith("opcoes"):
        return fund.option(line=at, name=line.code or line.title, quantity=quantity, value=value)
    if application == "disponibilidades":
        return fund.cash(line=at, value=value)
    if application in ("valores_a_pagar", "valores_a_receber"):
        return fund.accrual(line=at, value=value)
    asset = line.application if key(line.asset) in ("", "outros") else line.asset
    due = str(line.maturity or "")
    return Holding(
        line=at,
        description=" ".join(dict.fromkeys((asset, line.code, line.title, line.issuer, due))),
        kind="derivative" if _DERIVATIVE.search(application) else "asset",
        quantity=quantity,
        value=value,
        code=line.code if _PAPER.match(application) else "",
        isin=line.isin.upper() if _PAPER.match(application) else "",
    )


def _future(line: _Line, sign: int) -> Holding:
    text = f"{line.code} {line.title}".strip()
    contracts = {fund.valued_as(name): name for name in _CONTRACT.findall(text.upper())}
    holding = fund.future(
        line=line.number,
        name=next(iter(contracts.values())) if len(contracts) == 1 else text,
        quantity=signed(line.quantity, sign),
        settlement=line.value,
    )
    is_clear = len(contracts) == 1 and not (sign > 0 > (line.quantity or 0))
    return holding if is_clear else replace(holding, instrument=None)


def _withheld(line: _Line) -> Holding:
    """A fund may keep holdings secret for some months, and gives only their total by kind."""
    application = key(line.application)
    return Holding(
        line=line.number,
        description=f"withheld {line.application}",
        kind="derivative" if _DERIVATIVE.search(application) else "asset",
        value=signed(line.value, -1) if _OWED.search(application) else line.value,
    )


def _texts(table: Table, *fields: str) -> list[list[str]]:
    return [table.optional_texts(field) for field in fields]
