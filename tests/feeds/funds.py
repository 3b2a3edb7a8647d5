"""One synthetic fund, as each custodian's format would give it."""

from datetime import date

from tests.feeds.files import zipped

DAY = date(2025, 6, 4)
NAME, CNPJ = "FUNDO SINTÉTICO GAMA", "01234567000189"
GAMA = {"fund": ("gama",)}
HELD = {"DI1F27": -40, "LTN 2028-01-01": 1000}
VALUES = {"bond": 700_000, "settlement": -1000, "repo": 200_000, "shares": 105_000, "owed": -4000}
NET_ASSETS = sum(VALUES.values())


def tag(name, *children, **fields):
    inner = "".join(children) + "".join(f"<{k}>{v}</{k}>" for k, v in fields.items())
    return f"<{name}>{inner}</{name}>\n"


def bond_401(*children, **changes):
    fields = {
        "isin": "BRSTNCLTN0A1",
        "codativo": "100000",
        "dtvencimento": "20280101",
        "qtdisponivel": 600,
        "qtgarantia": 400,
        "puposicao": 700,
        "classeoperacao": "C",
    }
    return tag("titpublico", *children, **fields | changes)


def repo_401(side="C", day=DAY, **terms):
    end = date.fromordinal(day.toordinal() + 1)
    terms = {"dtretorno": f"{end:%Y%m%d}", "indexadorcomp": "PRE", "txoperacao": 14.4} | terms
    return bond_401(
        tag("compromisso", **terms, classecomp=side),
        isin="BRSTNCNTB0B2",
        codativo="760199",
        dtvencimento="20500815",
        qtdisponivel=50,
        qtgarantia=0,
        puposicao=4000,
        dtoperacao=f"{day:%Y%m%d}",
    )


def future_401(**changes):
    fields = {"ativo": "DI1", "serie": "F27", "quantidade": 40, "vlajuste": -1000}
    return tag("futuros", **fields | {"classeoperacao": "V"} | changes)


def swap_401(received, paid, notional=3_000_000):
    """Each leg is an index, a percentage of it and a rate."""
    fields = {"dtoperacao": "20250303", "dtvencimento": "20270104", "vlnotional": notional}
    for leg, (index, percent, rate) in (("ativo", received), ("passivo", paid)):
        fields |= {f"indexador{leg}": index, f"percindex{leg}": percent, f"taxa{leg}": rate}
    return tag("swap", **fields, vlmercadoativo=3_102_000, vlmercadopassivo=3_090_000)


def cdb_401(**changes):
    fields = {
        "codativo": "CDBZ01",
        "dtemissao": "20250303",
        "dtoperacao": "20250303",
        "dtvencimento": "20270303",
        "qtdisponivel": 20,
        "puemissao": 1000,
        "pucompra": 1000,
        "puposicao": 1030,
        "indexador": "DI1",
        "percindex": 104.5,
        "coupom": 0,
    }
    return tag("titprivado", **fields | changes, classeoperacao="C")


def fund_401(*holdings, name=NAME, cnpj=CNPJ, day=DAY, net_assets=NET_ASSETS):
    holdings = holdings or (
        bond_401(),
        repo_401(day=day),
        future_401(),
        tag("acoes", codativo="ZZZZ3", qtdisponivel=3000, puposicao=35, classeoperacao="C"),
        tag("provisao", credeb="D", valor=4000),
    )
    header = tag("header", cnpj=cnpj, nome=name, dtposicao=f"{day:%Y%m%d}", patliq=net_assets)
    return tag("fundo", header, *holdings)


def xml_401(*funds):
    body = tag("arquivoposicao_4_01", *(funds or [fund_401()]))
    return f'<?xml version="1.0" encoding="ISO-8859-1"?>\n{body}'.encode("latin-1")


def _amount(name, value):
    return tag(name, f'<Amt Ccy="BRL">{abs(value)}</Amt>', Sgn=str(value >= 0).lower())


def _other_id(code, kind):
    return tag("OthrId", tag("Tp", Prtry=kind), Id=code)


def balance_50(kind, title, units, value, *ids, isin="", side="LONG", due="", **attributes):
    return tag(
        "BalForSubAcct",
        tag("FinInstrmId", _other_id(kind, "TABELA NIVEL 1"), *ids, ISIN=isin, Desc=title),
        tag("FinInstrmAttrbts", MtrtyDt=due, **attributes),
        tag("AggtBal", tag("Qty", tag("Qty", Unit=units)), ShrtLngInd=side),
        tag("AcctBaseCcyAmts", _amount("HldgVal", value)),
    )


def xml_50(*balances):
    balances = balances or (
        balance_50("GOVE", "LTN", 1000, 700_000, isin="BRSTNCLTN0A1", due="2028-01-01"),
        balance_50(
            *("REPO", "NTNB", 50, 200_000),
            CpnAttchdNb=tag("Lng", Id="PRE"),
            isin="BRSTNCNTB0B2",
            due="2025-06-05",
            IsseDt=DAY,
            IntrstRate=14.4,
        ),
        balance_50("FUTU", "DI1FF27", 40, -1000, side="SHOR"),
        balance_50("EQUI", "ZZZZ3", 3000, 105_000),
    )
    owed = tag("BalBrkdwn", tag("SubBalTp", tag("Prtry", Id="PAYA")), tag("Qty", FaceAmt=4000))
    report = tag(
        "SctiesBalAcctgRpt",
        tag("Pgntn", PgNb=1, LastPgInd="true"),
        tag("StmtGnlDtls", tag("StmtDtTm", Dt=DAY), tag("UpdTp", Cd="COMP")),
        tag("BalForAcct", tag("FinInstrmId", _other_id(CNPJ, "CNPJ"), Desc=NAME), owed),
        tag("SubAcctDtls", *balances),
        tag("AcctBaseCcyTtlAmts", _amount("TtlHldgsValOfStmt", NET_ASSETS)),
    )
    return f'<Document xmlns="urn:iso:std:iso:20022">{report}</Document>'.encode()


_FUND = "TP_FUNDO_CLASSE;CNPJ_FUNDO_CLASSE;DENOM_SOCIAL;DT_COMPTC"
_HOLDING = f"{_FUND};TP_APLIC;TP_ATIVO;QT_POS_FINAL;VL_MERC_POS_FINAL"


def cvm_blocks(day=DAY, name=NAME):
    """The fund, and another that holds one LFT."""
    ours = f"CLASSES - FIF;01.234.567/0001-89;{name};{day}"
    other = f"CLASSES - FIF;98.765.432/0001-10;FUNDO SINTÉTICO DELTA;{day}"
    federal = "Título público federal"
    blocks = {
        "PL": (f"{_FUND};VL_PATRIM_LIQ", f"{ours};{NET_ASSETS}.00", f"{other};16000.00"),
        "BLC_1": (
            f"{_HOLDING};CD_ISIN;CD_SELIC;DT_VENC",
            f"{ours};Títulos Públicos;{federal};1000.000000;700000.00;BRSTNCLTN0A1;100000;"
            "2028-01-01",
            f"{other};Títulos Públicos;{federal};1.000000;16000.00;BRSTNCLF10C3;210100;2029-03-01",
            f"{ours};Títulos Públicos;{federal};0.000000;0.00;BRSTNCLTN0D4;100000;2026-01-01",
            f"{ours};Operações Compromissadas;{federal};50.000000;200000.00;BRSTNCNTB0B2;760199;"
            "2050-08-15",
        ),
        "BLC_8": (
            f"{_HOLDING};DS_ATIVO;EMISSOR",
            f"{ours};Mercado Futuro - Posições vendidas;Futuro;40.000000;-1000.00;FUT DI1/F27;",
            f"{ours};Ações;Ação ordinária;3000.000000;105000.00;ZZZZ3;",
            f"{ours};Valores a pagar;Outros;0.000000;4000.00;Taxas;",
        ),
    }
    return {f"cda_fi_{part}.csv": "\r\n".join(lines) + "\r\n" for part, lines in blocks.items()}


def cvm_zip(blocks=None, old="", new=""):
    texts = (blocks or cvm_blocks()).items()
    return zipped({name: text.replace(old, new).encode("latin-1") for name, text in texts})
