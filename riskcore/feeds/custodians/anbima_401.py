"""ANBIMA's position file, version 4.01. Real files break its schema, so it is not validated."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from riskcore.feeds.custodians import fund
from riskcore.feeds.custodians.choice import could_be_chosen
from riskcore.feeds.custodians.elements import Element, elements, has_element
from riskcore.feeds.custodians.fund import Contract, Fund, Holding, Yield, cnpj_of, signed
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.text import shown
from riskcore.market.instruments.listed import MONTH_CODES

FORMAT = "ANBIMA XML 4.01"
_SIDES = {"C": 1, "V": -1}
_OWNED = {**_SIDES, "D": 1, "T": -1}
"""Paper that is lent (D) is still the fund's. Paper that is borrowed (T) is owed."""
_NO_HOLDINGS = ("header", "despesas", "outrasdespesas", "corretagem")
"""Besides the header, costs that have been paid."""
_DERIVATIVES = ("opcoes", "termo", "forward")
_CODES = ("coddeb", "codativo", "ativo", "cnpjfundo", "cnpjemissor", "cnpjemp", "isin")
_VALUES = ("valorfinanceiro", "valorcontabil", "valor")


def matches(document: Document) -> bool:
    return has_element(document, r"arquivoposicao_4_0\d?")


def funds(document: Document, options: ReadOptions) -> Iterator[Fund]:
    """Every fund, with the holdings of those that `--fund` could choose."""
    for element in elements(document, ("fundo", "carteira")):
        if not (header := element.find("header")):
            raise element.error(f"the {element.name} has no header")
        found = Fund(
            where=document.name,
            line=header.line,
            name=header.text("nome"),
            # A managed account's cnpjcpf is its owner's, who may have others.
            cnpj=cnpj_of(header.text("cnpj")),
            date=header.statement_date("dtposicao"),
            net_assets=header.number("patliq"),
        )
        if could_be_chosen((found.cnpj, found.name), options.fund):
            found.holdings = [
                _READERS.get(child.name, _other)(child)
                for child in element.children
                if child.name not in _NO_HOLDINGS and any(c.content for c in child.children)
            ]
        yield found


def _federal_bond(lot: Element) -> Holding:
    if repo := _repo(lot):
        return repo
    sign = _side(lot, "classeoperacao", _OWNED)
    quantity, value = _quantity(lot), _value(lot)
    if quantity is None:
        raise lot.error("the titpublico has no qtdisponivel")
    bond = fund.federal_bond(
        line=lot.line,
        code=lot.text("codativo"),
        isin=lot.text("isin"),
        maturity=lot.day("dtvencimento"),
        quantity=signed(quantity, sign),
        value=signed(value, sign),
        price=lot.number("puposicao"),
    )
    # Whether a borrowed bond was sold on is not said, and a bought one cannot be negative.
    if lot.text("classeoperacao").upper() == "T" or (sign > 0 > quantity):
        return fund.with_unclear_side(bond)
    return bond


def _repo(lot: Element) -> Holding | None:
    """Some custodians write an empty `compromisso` under every bond."""
    terms = lot.find("compromisso")
    if not terms or not any(child.content.strip("0.- ") for child in terms.children):
        return None
    value = signed(_value(lot), _side(terms, "classecomp", _SIDES))
    earned = _yield(terms, "indexadorcomp", "perindexcomp", "txoperacao")
    return fund.repo(
        line=lot.line,
        collateral=lot.text("isin") or _code(lot),
        value=value,
        contract=Contract("repo", terms.day("dtretorno"), earned),
    )


def _future(lot: Element) -> Holding:
    contracts, total = lot.number("quantidade"), lot.number("vltotalpos")
    sign = _side(lot, "classeoperacao", _SIDES)
    if contracts is None or sign > 0 > contracts:
        raise lot.error("a future needs a quantidade, which cannot be negative if it is bought")
    return fund.future(
        line=lot.line,
        name=_contract(lot),
        maturity=lot.day("dtvencimento"),
        quantity=signed(contracts, sign),
        settlement=lot.number("vlajuste"),
        price=abs(total / contracts) if total and contracts else None,
    )


def _option(lot: Element) -> Holding:
    name, sign = _contract(lot), _side(lot, "classeoperacao", _SIDES)
    if sign > 0 > (_quantity(lot) or 0):
        raise lot.error("an option's quantidade cannot be negative if it is bought")
    expiry, strike = lot.day("dtvencimento"), lot.number("precoexercicio")
    if lot.text("ativo").upper() == "IDI" and expiry and strike:
        series = f"{MONTH_CODES[expiry.month - 1]}{expiry.year % 100:02d}"
        name = f"IDI{series}{lot.text('callput').upper()}{strike:.2f}"
    quantity, value = signed(_quantity(lot), sign), signed(_value(lot), sign)
    return fund.option(line=lot.line, name=name, quantity=quantity, value=value)


def _swap(swap: Element) -> Holding:
    received, paid = swap.number("vlmercadoativo"), swap.number("vlmercadopassivo")
    legs = f"{swap.text('indexadorativo')} x {swap.text('indexadorpassivo')}"
    return Holding(
        line=swap.line,
        description=f"swap {legs} {swap.day('dtvencimento') or ''}",
        kind="derivative",
        value=None if received is None or paid is None else abs(received) - abs(paid),
        contract=Contract(
            "swap",
            swap.day("dtvencimento"),
            _yield(swap, "indexadorativo", "percindexativo", "taxaativo"),
            _yield(swap, "indexadorpassivo", "percindexpassivo", "taxapassivo"),
            start=swap.day("dtoperacao"),
            face=swap.number("vlnotional"),
        ),
    )


def _cash(account: Element) -> Holding:
    return fund.cash(line=account.line, value=account.number("saldo"))


def _provision(entry: Element) -> Holding:
    sign = _side(entry, "credeb", {"C": 1, "D": -1})
    return fund.accrual(line=entry.line, value=signed(entry.number("valor"), sign))


def _private_paper(lot: Element) -> Holding:
    holding = _other(lot)
    if holding.contract or lot.text("classeoperacao").upper() == "T":
        return holding
    code, issued, face = _code(lot), lot.day("dtemissao"), lot.number("puemissao")
    # `coupom` is the rate at which the lot was bought: the coupon only if that was at its issue.
    is_at_issue = (lot.day("dtoperacao"), lot.number("pucompra")) == (issued, face)
    earned = _yield(lot, "indexador", "percindex", "coupom")
    contract = Contract("cdb", lot.day("dtvencimento"), earned, start=issued, face=face)
    return replace(
        holding,
        code=code,
        isin=lot.text("isin").upper(),
        contract=contract if is_at_issue and code.upper().startswith("CDB") else None,
    )


def _other(lot: Element) -> Holding:
    """Shares, other funds, forwards, property and whatever else may follow."""
    if repo := _repo(lot):
        return repo
    quantity, value = _quantity(lot), _value(lot)
    if _OWNED.get(lot.text("classeoperacao").upper(), 1) < 0:
        quantity, value = signed(quantity, -1), signed(value, -1)
    return Holding(
        line=lot.line,
        description=f"{lot.name} {_code(lot)}",
        kind="derivative" if lot.name.startswith(_DERIVATIVES) else "asset",
        quantity=quantity,
        value=value,
    )


_READERS: dict[str, Callable[[Element], Holding]] = {
    "titpublico": _federal_bond,
    "debenture": _private_paper,
    "titprivado": _private_paper,
    "futuros": _future,
    "opcoesderiv": _option,
    "swap": _swap,
    "caixa": _cash,
    "provisao": _provision,
}


def _side(element: Element, name: str, signs: dict[str, int]) -> int:
    if (letter := element.text(name).upper()) not in signs:
        found = shown(letter) or "missing"
        raise element.error(f"{name} is {found} (expected {' or '.join(signs)})")
    return signs[letter]


def _yield(element: Element, index: str, percent: str, rate: str) -> Yield:
    return Yield(element.text(index).upper(), element.number(percent), element.number(rate))


def _code(lot: Element) -> str:
    return next(filter(None, map(lot.text, _CODES)), "")


def _contract(lot: Element) -> str:
    product, series = lot.text("ativo").upper(), lot.text("serie").upper()
    return series if series.startswith(product) else product + series


def _quantity(lot: Element) -> float | None:
    """What is free and what is pledged as margin."""
    total = _sum(lot, "qtdisponivel", "qtgarantia")
    return lot.number("quantidade") if total is None else total


def _value(lot: Element) -> float | None:
    if value := _sum(lot, "valorfindisp", "valorfinemgar"):
        return value
    if stated := next(filter(None, map(lot.number, _VALUES)), None):
        return stated
    quantity, price = _quantity(lot), lot.number("puposicao")
    return value if quantity is None or price is None else quantity * price


def _sum(lot: Element, *names: str) -> float | None:
    parts = [part for part in map(lot.number, names) if part is not None]
    return math.fsum(parts) if parts else None
