"""The publishers' files that are tables, as kinds of table. The examples are synthetic."""

from riskcore.feeds.kind import TableKind
from riskcore.feeds.publishers import anbima, tesouro, trade_information

ANBIMA = TableKind(
    name="anbima",
    layout=anbima.LAYOUT,
    read=anbima.read,
    example="Titulo,Data Referencia,Data Vencimento,Tx. Indicativas,PU\n"
    "LTN,20240705,20300101,12.145,535.279902\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="ANBIMA marks",
)
TESOURO = TableKind(
    name="tesouro-direto",
    layout=tesouro.LAYOUT,
    read=tesouro.read,
    example="Tipo Titulo,Data Vencimento,Data Base,Taxa Venda Manha,PU Base Manha\n"
    "Tesouro Prefixado,01/01/2030,05/07/2024,12.145,535.27\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="Tesouro Direto prices",
)
TRADE_INFORMATION = TableKind(
    name="b3-trade-information",
    layout=trade_information.LAYOUT,
    read=trade_information.read,
    example="RptDt,TckrSymb,AdjstdQt,AdjstdQtTax\n2025-02-03,DI1F27,76828.74,14.875\n",
    is_market_data=True,
    is_publishers=True,
    stored_as="B3 trade information",
)
