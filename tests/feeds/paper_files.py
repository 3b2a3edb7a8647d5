"""Synthetic files in the formats in which ANBIMA publishes debentures and their indices."""

from tests.feeds.files import workbook

ANBIMA = (
    "ANBIMA - Associação\r\n\r\n"
    "Código@Nome@Repac./  Venc.@Índice/ Correção@Taxa de Compra@Taxa Indicativa@PU@Duration\r\n"
    "ALFA11@ALFA S.A. (*)@02/10/2030@DI + 1,6%@1,6@1,4633@1044,107358@756,71\r\n"
    "BETA12@BETA S.A.@15/12/2034@110% do DI@--@112,5@N/D@N/D\r\n"
    "GAMA13@GAMA S.A.@15/12/2034@IPCA + 4,8304%@--@--@N/D@N/D\r\n"
).encode("latin-1")


def index_history(*rows):
    """Each row is a name, a date, a level and a duration."""
    header = ["Índice", "Data de Referência", "Número Índice", "Duration (d.u.)", "PMR"]
    return workbook(Sheet=[header, *rows])
