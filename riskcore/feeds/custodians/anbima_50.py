"""ANBIMA's position file, version 5.0: ISO 20022's semt.003, in whichever wrapper."""

from collections.abc import Iterator

from riskcore.feeds.custodians import fund
from riskcore.feeds.custodians.choice import could_be_chosen
from riskcore.feeds.custodians.elements import Element, elements, has_element
from riskcore.feeds.custodians.fund import Contract, Fund, Holding, Yield, cnpj_of, signed
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.text import key, shown

FORMAT = "ANBIMA XML 5.0"
_REPORT = "SctiesBalAcctgRpt"
_SIDES = {"LONG": 1, "SHOR": -1}
_ACCRUALS = {"PAYA": -1, "RECE": 1}
_DERIVATIVES = ("SWAP", "FWRD", "TERM")
_PAPER = ("DEBE", "CORP")
_WORDS = {"DEBE": "debenture", "SHAR": "fund", "EQUI": "share", "SWAP": "swap", "CORP": ""}


def matches(document: Document) -> bool:
    return has_element(document, f"(PosicaoAtivosCarteira|{_REPORT})")


def funds(document: Document, options: ReadOptions) -> Iterator[Fund]:
    """Every fund, with the holdings of those that `--fund` could choose."""
    for report in elements(document, (_REPORT,)):
        if not (account := report.find("BalForAcct")):
            raise report.error("the report has no BalForAcct, which names the fund")
        found = Fund(
            where=document.name,
            line=account.line,
            name=account.text("FinInstrmId/Desc"),
            cnpj=cnpj_of(_identifiers(account).get("cnpj", "")),
            date=report.statement_date("StmtGnlDtls/StmtDtTm/Dt", "StmtGnlDtls/StmtDtTm/DtTm"),
            net_assets=_amount(report.find("AcctBaseCcyTtlAmts/TtlHldgsValOfStmt")),
        )
        if could_be_chosen((found.cnpj, found.name), options.fund):
            _refuse_part(report, options)
            holdings = [_holding(balance) for balance in report.within("BalForSubAcct")]
            found.holdings = [*holdings, *_accruals(account)]
        yield found


def _refuse_part(report: Element, options: ReadOptions) -> None:
    if report.text("StmtGnlDtls/UpdTp/Cd") == "DELT":
        raise report.error("UpdTp is DELT, so it lists changes and not the whole book")
    is_first = (report.number("Pgntn/PgNb") or 1) == 1
    if not (is_first and _is_true(report, "Pgntn/LastPgInd")) and not options.combine:
        raise report.error("is one page of several. Load them all together, with --combine")


def _holding(balance: Element) -> Holding:
    codes, line = _identifiers(balance), balance.line
    kind = codes.get("tabela_nivel_1", "").upper()
    isin, title = balance.text("FinInstrmId/ISIN"), balance.text("FinInstrmId/Desc")
    maturity = balance.day("FinInstrmAttrbts/MtrtyDt")
    side = balance.text("AggtBal/ShrtLngInd").upper()
    if side not in _SIDES and (side or kind in ("GOVE", "FUTU", "OPTN")):
        raise balance.error(f"ShrtLngInd is {shown(side) or 'missing'} (expected LONG or SHOR)")
    sign, units = _SIDES.get(side, 1), balance.number("AggtBal/Unit")
    quantity, stated = signed(units, sign), _amount(balance.find("AcctBaseCcyAmts/HldgVal"))
    price = _market_price(balance)
    if kind in ("FUTU", "OPTN") and sign > 0 > (units or 0):
        what = "a future" if kind == "FUTU" else "an option"
        raise balance.error(f"{what} that is LONG has a negative quantity")
    if kind == "FUTU":
        name = _contract(codes.get("bvmf", ""), title)
        return fund.future(
            line=line,
            name=name,
            maturity=maturity,
            quantity=quantity,
            settlement=stated,
            price=price,
        )
    value = signed(stated, -1) if sign < 0 else stated
    if "REPO" in (code.upper() for name, code in codes.items() if name.startswith("tabela")):
        earned = Yield(
            balance.text("FinInstrmAttrbts/CpnAttchdNb/Id").upper(),
            balance.number("FinInstrmAttrbts/IndxRateBsis"),
            balance.number("FinInstrmAttrbts/IntrstRate"),
        )
        contract = Contract("repo", maturity, earned)
        return fund.repo(line=line, collateral=isin or title, value=value, contract=contract)
    if kind == "CASH":
        if (currency := balance.text("FinInstrmAttrbts/DnmtnCcy").upper()) not in ("", "BRL"):
            return Holding(line=line, description=f"cash in {currency}", value=value)
        return fund.cash(line=line, value=value)
    if kind == "OPTN":
        name = codes.get("bvmf") or title
        return fund.option(line=line, name=name, quantity=quantity, value=value)
    if kind == "GOVE":
        bond = fund.federal_bond(
            line=line,
            code=codes.get("selc", ""),
            title=title,
            isin=isin,
            maturity=maturity,
            quantity=quantity,
            value=value,
            price=price,
        )
        if sign > 0 > min(units or 0, stated or 0):
            return fund.with_unclear_side(bond)
        return bond
    code = codes.get("bvmf") or codes.get("ceti") or ""
    return Holding(
        line=line,
        description=" ".join(dict.fromkeys((_WORDS.get(kind, kind), title or isin, code))),
        kind="derivative" if kind in _DERIVATIVES else "asset",
        quantity=quantity,
        value=value,
        code=code if kind in _PAPER else "",
        isin=isin.upper() if kind in _PAPER else "",
    )


def _market_price(balance: Element) -> float | None:
    """A holding may have several prices, of which OFFR is that of its purchase."""
    prices = {each.text("Tp/Cd"): each for each in balance.all("PricDtls")}
    best = prices.get("MRKT") or next((prices[kind] for kind in prices if kind != "OFFR"), None)
    return best.number("Val/Amt") if best else None


def _contract(code: str, title: str) -> str:
    """B3's code may be the product alone, and the description then has the series."""
    return code if len(code) > 3 or not title.upper().startswith(code.upper()) else title


def _accruals(account: Element) -> Iterator[Holding]:
    for part in account.all("BalBrkdwn"):
        if sign := _ACCRUALS.get(part.text("SubBalTp/Id")):
            yield fund.accrual(line=part.line, value=signed(part.number("Qty/FaceAmt"), sign))


def _identifiers(balance: Element) -> dict[str, str]:
    """Each `OthrId` with its suffix, by its type as `text.key` spells it."""
    return {
        key(each.text("Tp/Cd") or each.text("Tp/Prtry")): each.text("Id") + each.text("Sfx")
        for each in balance.all("FinInstrmId/OthrId")
    }


def _amount(element: Element | None) -> float | None:
    if element is None or (amount := element.find("Amt")) is None:
        return None
    if amount.currency not in ("", "BRL"):
        raise amount.error(f"{element.name} is in {shown(amount.currency)} (expected BRL)")
    value = element.number("Amt")
    return value if _is_true(element, "Sgn") else signed(value, -1)


def _is_true(element: Element, path: str) -> bool:
    text = element.text(path).lower()
    if text not in ("", "true", "1", "false", "0"):
        raise element.error(f"{path} is {shown(text)} (expected true or false)")
    return text not in ("false", "0")
