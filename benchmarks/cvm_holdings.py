"""Memory and time to load 50 funds out of CVM's monthly holdings, on synthetic files."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sa

from benchmarks.loading import command_cost
from db.connect import ensure_database
from riskcore.pipeline.workspace.platform import embedded_server, open_platform

CHOSEN = 50
BONDS, SHARES = 10, 30
"""The rows of each fund."""
_FUND = "TP_FUNDO_CLASSE;CNPJ_FUNDO_CLASSE;DENOM_SOCIAL;DT_COMPTC"
_HOLDING = (
    f"{_FUND};TP_APLIC;TP_ATIVO;EMISSOR_LIGADO;TP_NEGOC;QT_VENDA_NEGOC;VL_VENDA_NEGOC;"
    "QT_AQUIS_NEGOC;VL_AQUIS_NEGOC;QT_POS_FINAL;VL_MERC_POS_FINAL;VL_CUSTO_POS_FINAL;DT_CONFID_APLIC"
)
_HEADERS = {
    "PL": f"{_FUND};VL_PATRIM_LIQ",
    "BLC_1": f"{_HOLDING};TP_TITPUB;CD_ISIN;CD_SELIC;DT_EMISSAO;DT_VENC",
    "BLC_4": f"{_HOLDING};CD_ATIVO;DS_ATIVO;CD_ISIN;DT_INI_VIGENCIA;DT_FIM_VIGENCIA",
}


def cnpj(fund: int) -> str:
    digits = f"{fund + 1:08d}"
    return f"{digits[:2]}.{digits[2:5]}.{digits[5:]}/0001-00"


def name(fund: int) -> str:
    return f"SINTÉTICO {fund} FUNDO DE INVESTIMENTO FINANCEIRO RESPONSABILIDADE LIMITADA"


def _lines(block: str, fund: int) -> Iterator[str]:
    start = f"CLASSES - FIF;{cnpj(fund)};{name(fund)};2026-05-31"
    units = [(fund * 7919 + row * 104_729) % 99_991 + 1 for row in range(BONDS + SHARES)]
    trades = "N;Para negociação;0.000000;0.00;0.000000;0.00"
    if block == "PL":
        yield f"{start};{700 * sum(units[:BONDS]) + 30 * sum(units[BONDS:])}.00"
    for row, held in enumerate(units):
        if block == "BLC_1" and row < BONDS:
            yield (
                f"{start};Títulos Públicos;Título público federal;{trades};{held}.000000;"
                f"{700 * held}.00;;;LETRAS DO TESOURO NACIONAL;BRSTNCLTN0{row}0;100000;"
                f"2024-01-05;{2027 + row}-01-01"
            )
        elif block == "BLC_4" and row >= BONDS:
            yield (
                f"{start};Ações;Ação ordinária;{trades};{held}.000000;{30 * held}.00;;;"
                f"ZZ{row}3;SINTÉTICA {row} ON NM;BRZZ{row}ACNOR0;2020-01-02;"
            )


def write_holdings(path: Path, funds: int) -> int:
    """A zip laid out as CVM's is. It gives the bytes of text inside."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for block, header in _HEADERS.items():
            with archive.open(f"cda_fi_{block}_202605.csv", "w") as stream:
                stream.write(f"{header}\r\n".encode())
                for fund in range(funds):
                    text = "".join(f"{line}\r\n" for line in _lines(block, fund))
                    stream.write(text.encode("latin-1"))
        return sum(member.file_size for member in archive.infolist())


def main() -> None:
    print("| Rows | Text (MB) | Funds chosen by | Positions | CPU (s) | Peak memory (MB) |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        server = embedded_server(home)
        url = server.start()
        try:
            for rows in (10_000, 500_000, 1_000_000, 2_000_000):
                path, funds = home / f"{rows}.zip", rows // (BONDS + SHARES)
                size = write_holdings(path, funds)
                for spelling in (cnpj, name) if rows == 1_000_000 else (cnpj,):
                    label = "CNPJ" if spelling is cnpj else "name"
                    platform = open_platform(home, ensure_database(url, f"{label.lower()}{rows}"))
                    flags = [f"--fund={spelling(n * funds // CHOSEN)}" for n in range(CHOSEN)]
                    peak, spent = command_cost(platform, path, *flags)
                    with platform.engine.connect() as connection:
                        held = connection.scalar(sa.text("SELECT count(*) FROM risk.position"))
                    print(
                        f"| {rows:,} | {size / 1e6:.0f} | {label} | {held:,} | {spent:.1f} "
                        f"| {peak:.0f} |",
                        flush=True,
                    )
        finally:
            server.stop()


if __name__ == "__main__":
    main()
