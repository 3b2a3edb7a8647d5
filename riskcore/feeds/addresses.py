"""Where each publisher keeps its files, and what its replies mean."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import NamedTuple
from urllib.parse import quote

from dateutil.relativedelta import relativedelta

from riskcore.feeds.download import Reply
from riskcore.feeds.publishers.ibge import INDEX_VARIABLE
from riskcore.feeds.settings import Factor, FetchSettings
from riskcore.market.ipca import release_day

_SGS_YEARS = 10
_SGS_CODES = {"cdi": 12, "selic": 11}


def _has_nothing(reply: Reply) -> bool:
    return reply.status == 404 or reply.content.strip() == b"[]"


class Address(NamedTuple):
    """One file to download."""

    name: str
    url: str
    fault: Callable[[Reply], str | None]
    """What makes a reply unusable."""
    series: str | None = None
    is_absent: Callable[[Reply], bool] = _has_nothing
    """Whether a usable reply says that there is no such file, as an empty zip does too."""
    companion: "Address | None" = None
    """A file that is read with it, in one zip, if it can be had and read."""


def b3(settings: FetchSettings, prefix: str, day: date) -> Address:
    """`SPRD` and `PR` are price reports, `TS` TaxaSwap, `RE` Premio and `ID` Indic."""
    name = f"{prefix}{day:%y%m%d}.{'zip' if prefix in ('SPRD', 'PR') else 'ex_'}"
    return Address(name, f"{settings.b3_url}?filelist={name}", _not_a_zip)


def anbima(settings: FetchSettings, day: date) -> Address:
    name = f"ms{day:%y%m%d}.txt"
    return Address(name, f"{settings.anbima_url.rstrip('/')}/{name}", _not_text_or_absent)


def debentures(settings: FetchSettings, day: date) -> Address:
    name = f"db{day:%y%m%d}.txt"
    return Address(name, f"{settings.debentures_url.rstrip('/')}/{name}", _not_text_or_absent)


def debenture_indices(settings: FetchSettings) -> list[Address]:
    """Despite their names they are xlsx workbooks, which are zips."""
    names = ("IDADI-HISTORICO.xls", "IDAIPCA-HISTORICO.xls")
    return [Address(n, f"{settings.indices_url.rstrip('/')}/{n}", _not_a_zip) for n in names]


def sgs(
    series: str, settings: FetchSettings, first: date, last: date
) -> Iterator[tuple[date, Address]]:
    """SGS serves at most ten years a request. Each comes with its last date."""
    code = _SGS_CODES[series]
    while first <= last:
        end = min(last, first + relativedelta(years=_SGS_YEARS) - timedelta(1))
        url = (
            f"{settings.sgs_url.rstrip('/')}/bcdata.sgs.{code}/dados"
            f"?formato=json&dataInicial={first:%d/%m/%Y}&dataFinal={end:%d/%m/%Y}"
        )
        yield end, Address(f"bcdata.sgs.{code}.json", url, _not_sgs, series)
        first = end + timedelta(1)


def fred(settings: FetchSettings, series: Factor, first: date | None) -> Address:
    """From `first`, or else whole."""
    code = settings.fred_series[series]
    url = f"{settings.fred_url}?id={quote(code)}{f'&cosd={first}' if first else ''}"
    return Address(f"{code}.csv", url, _not_text, series)


def ibge(settings: FetchSettings, first: date, last: date) -> list[tuple[date, Address]]:
    """The index of a range of months, with the day by which the last is surely out."""

    def has_no_month(reply: Reply) -> bool:
        return not re.search(rb'"\d{6}"\s*:\s*"\d', reply.content)

    periods = f"{settings.ibge_url.rstrip('/')}/1737/periodos"
    url = f"{periods}/{first:%Y%m}-{last:%Y%m}/variaveis/{INDEX_VARIABLE}?localidades=N1[all]"
    dates = Address("periodos.json", periods, _not_a_list)
    index = Address("ipca.json", url, _not_a_list, is_absent=has_no_month, companion=dates)
    return [(release_day(last, None), index)]


def tesouro(settings: FetchSettings) -> Address:
    return Address("PrecoTaxaTesouroDireto.csv", settings.tesouro_url, _not_text)


def _not_text(reply: Reply) -> str | None:
    if reply.status != 200:
        return f"HTTP {reply.status}"
    start = reply.content[:1000].removeprefix(b"\xef\xbb\xbf").lstrip()
    if not start:
        return "an empty reply"
    return "a web page where data was due" if start.startswith(b"<") else None


def _not_text_or_absent(reply: Reply) -> str | None:
    return None if reply.status == 404 else _not_text(reply)


def _not_a_zip(reply: Reply) -> str | None:
    whole = zipfile.is_zipfile(io.BytesIO(reply.content))
    return _not_text(reply) or (None if whole else "the reply is not a whole zip")


def _not_sgs(reply: Reply) -> str | None:
    if reply.status == 404 and b'"erro' in reply.content:
        return None
    return _not_a_list(reply)


def _not_a_list(reply: Reply) -> str | None:
    whole = reply.content.rstrip().endswith(b"]")
    return _not_text(reply) or (None if whole else "the reply is not a whole JSON list")
