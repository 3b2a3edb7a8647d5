"""B3's investor statement. All but the shared files are synthetic."""

from datetime import date

from riskcore.feeds.rows import Position
from tests.feeds.files import batches, read, refusal, workbook
from tests.feeds.funds import (
    DAY,
)
from tests.feeds.holdings import of_type, unvalued, valued
from tests.real import shared


def investor_statement():
    return workbook(
        Acoes=[
            ("Produto", "Instituição", "Código de Negociação", "Quantidade", "Valor Atualizado"),
            ("ZZZZ3 - SINTETICA S.A.", "CORRETORA A", "ZZZZ3", 100, 3500),
            (None, None, None, None, "Total"),
            (None, None, None, None, 3500),
        ],
        RendaFixa=[
            (
                "Produto",
                "Instituição",
                "Código",
                "Quantidade",
                "Valor Atualizado MTM",
                "Valor Atualizado CURVA",
            ),
            ("CDB - BANCO A", "CORRETORA A", "CDB01", 5, "-", 5400),
        ],
        Tesouro=[
            ("Produto", "Instituição", "Vencimento", "Quantidade", "Valor Atualizado"),
            ("Tesouro Prefixado 2028", "CORRETORA A", "01/01/2028", 2.5, 1750),
            ("Tesouro Prefixado 2028", "CORRETORA B", "01/01/2028", 1, 700),
            ("Tesouro IPCA+ 2035", "CORRETORA A", "15/05/2035", 1, 2300),
            ("Tesouro IPCA+ com Juros Semestrais 2035", "CORRETORA A", "15/05/2035", 2, 8400),
            ("Tesouro Renda+ Aposentadoria Extra 2045", "CORRETORA A", "15/12/2064", 1, 800),
        ],
        Proventos=[
            ("Produto", "Pagamento", "Instituição", "Quantidade", "Valor líquido"),
            ("ZZZZ3 - SINTETICA S.A.", "02/06/2025", "CORRETORA A", 100, 12),
        ],
    )


def test_b3_s_investor_statement_is_one_book_of_all_its_sheets():
    content, name = investor_statement(), "posicao-2025-06-04-18-30-00.xlsx"
    rows = read(content, name, portfolio="ana")
    assert valued(rows) == {
        "LTN 2028-01-01": 3.5,
        "NTN-B 2035-05-15": 2,
        "NTN-B Principal 2035-05-15": 1,
    }
    assert unvalued(rows) == {
        "ZZZZ3 - SINTETICA S.A.": 3500,
        "CDB - BANCO A CDB01": 5400,
        "Tesouro Renda+ Aposentadoria Extra 2045": 800,
    }
    assert {row.date for row in rows} == {DAY}
    assert "Proventos holds no positions" in batches(content, name, portfolio="ana")[0].notes[-1]
    assert refusal(content, name).endswith("Give --portfolio")
    assert refusal(content, "posicao.xlsx", portfolio="ana").endswith("Give --date")


def test_the_shared_funds_with_other_assets():
    name = "b3_investor_posicao-2021-12-30.xlsx"
    rows = read(shared(f"inputs/{name}").read_bytes(), name, portfolio="ana")
    assert of_type(rows, Position) == [("ana", date(2021, 12, 30), "LTN 2025-01-01", 12.53)]
    assert valued(read(shared("inputs/fund_with_lft_and_ntnb.csv").read_bytes())) == {
        "LFT 2027-09-01": 300,
        "LTN 2025-01-01": 100_000,
        "NTN-B 2030-08-15": 500,
    }
