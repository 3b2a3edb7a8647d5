"""Synthetic files in users' and publishers' formats, and a short way to read them."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.registry import understand
from riskcore.market.calendar import calendars

EMPTY_ZIP = b"PK\x05\x06" + bytes(18)
ERROR_PAGE = b"<!DOCTYPE html><html><body>Servico indisponivel</body></html>"
CONTRACTS = {
    "DI1N25": date(2025, 7, 1),
    "DI1V25": date(2025, 10, 1),
    "DI1F26": date(2026, 1, 2),
    "DI1N26": date(2026, 7, 1),
    "DI1F27": date(2027, 1, 4),
    "DI1N27": date(2027, 7, 1),
}


def batches(content, file="file.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    readings = understand(file, content, ReadOptions(**options), calendars())
    return [batch for reading in readings for batch in reading.batches]


def read(content, file="file.csv", **options):
    return [row for batch in batches(content, file, **options) for row in batch.rows]


def refusal(content, file="file.csv", **options):
    with pytest.raises(RiskcoreError) as caught:
        batches(content, file, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def self_extracting(name, content):
    """B3's `.ex_` as served: a zip that holds a program with a zip at its end."""
    return zipped({"inner.ex_": b"MZ" + bytes(200) + zipped({name: content})})


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def quotes(day, level=14.0, **rates):
    """Contract, PU and percent rate on a gently rising curve; `rates` overrides a contract's."""
    for step, (contract, expiry) in enumerate(CONTRACTS.items()):
        rate = rates.get(contract, round(level + 0.1 * step, 3))
        days = calendars().business(day).count(day, expiry)
        yield contract, round(1e5 / (1 + rate / 100) ** (days / 252), 2), rate


def settlements(day, level=14.0, **rates):
    lines = (f"{day},{name},{pu},{rate}\n" for name, pu, rate in quotes(day, level, **rates))
    return "date,contract_code,settlement_pu,settlement_rate_pct\n" + "".join(lines)


def price_report(day, level=14.0, created="19:00:00"):
    entries = "".join(
        f"<PricRpt><TradDt><Dt>{day}</Dt></TradDt><SctyId><TckrSymb>{name}</TckrSymb></SctyId>"
        f'<FinInstrmAttrbts><AdjstdQt Ccy="BRL">{pu}</AdjstdQt><AdjstdQtTax>{rate}</AdjstdQtTax>'
        "<PrvsAdjstdQt>90000</PrvsAdjstdQt></FinInstrmAttrbts></PricRpt>\n"
        for name, pu, rate in [*quotes(day, level), ("DOLF26", 6100.5, 0)]
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<Document xmlns="urn:bvmf.052.01.xsd">'
        f"<BizGrpTp>BVBG.187.01</BizGrpTp><CreDtAndTm>{day}T{created}</CreDtAndTm>\n"
        f"{entries}</Document>"
    ).encode()


def fixed_width(day, records):
    lines = (f"{n:06d}00101{day:%Y%m%d}{record}\r\n" for n, record in enumerate(records, 1))
    return "".join(lines).encode("latin-1")


def taxa_swap(day, percent=14.0):
    return fixed_width(
        day,
        (
            f"T1{curve:5}{'DIxPRÉ':15}{days * 7 // 5:05d}{days:05d}"
            f"+{round(percent * 1e7):014d}F{days:05d}"
            for curve in ("DOL", "PRE")
            for days in (1, 21, 252)
        ),
    )


def indic(day, index, cdi=14.15):
    values = {"IABOIDI-AV-R$": 143.09, "IDIDI2009": index, "RTDI1": cdi, "RTDI1-RE": 99}
    values["RTIBV-PF"] = 128_957
    return fixed_width(day, (f"{c:27}+{round(v * 100):024d}02{'':36}" for c, v in values.items()))


def premio(day, options):
    return fixed_width(
        day,
        (
            f"IDI3F000{side}E{expiry:%Y%m%d}{round(strike * 100):015d}{round(premium * 100):015d}2"
            for side, expiry, strike, premium in options
        ),
    )


def anbima(day, rate="14,2000"):
    return (
        "ANBIMA - Associação\r\n\r\n"
        "Titulo@Data Referencia@Codigo SELIC@Data Vencimento@Tx. Indicativas@PU@Criterio\r\n"
        f"LTN@{day:%Y%m%d}@100000@20260101@{rate}@@Calculado\r\n"
        f"NTN-B@{day:%Y%m%d}@760199@20260815@7,5@4000,1@Calculado\r\n"
    ).encode("latin-1")


def load(platform, *contents, **options):
    """Load each content as a file of its own, in one call."""
    from riskcore.pipeline.ingest.load import load_files

    paths = [platform.home / f"file{number}.csv" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_files(platform, paths, ReadOptions(**options))
