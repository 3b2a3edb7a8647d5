"""The `[checks]`, `[inbox]` and `[fetch]` sections of the settings."""

import re
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field, StringConstraints

from riskcore.errors import RiskcoreError
from riskcore.feeds.dates import parse_date
from riskcore.feeds.options import DateOrder, DecimalMark, RateUnit, ReadOptions, Repeats, Sides
from riskcore.section import Section

Url = Annotated[str, StringConstraints(pattern=r"^https?://[^\s?#]+$")]
SourceName = Literal[
    "settlements",
    "bond_curves",
    "indicators",
    "options",
    "bonds",
    "retail_bonds",
    "cdi",
    "selic",
    "ipca",
    "factors",
    "debentures",
    "debenture_indices",
]
Factor = Literal["brl_usd", "us_rate", "oil", "sp500", "gold", "ibovespa"]


class CheckSettings(Section):
    """How far market data may be off before it is quarantined."""

    price_against_rate_bp: float = Field(
        default=0.6, gt=0, description="Between a quoted rate and the one that its price implies."
    )
    off_neighbours_bp: float = Field(
        default=50,
        gt=0,
        description="How far a contract may lie above or below both its neighbours. "
        "The first and last contracts get three times as much.",
    )
    bond_spread_bp: float = Field(
        default=300, gt=0, description="Between a bond's rate and the DI curve."
    )
    real_rate_move_bp: float = Field(
        default=300,
        gt=0,
        description="How far a real rate may move in a day; within a year of maturity, as far as "
        "does the same to the price.",
    )
    vna_against_index: float = Field(
        default=0.01,
        gt=0,
        description="Between the VNA that a mark implies and that of IPCA or Selic, as a fraction.",
    )
    rate_jump_ratio: float = Field(
        default=2.0,
        gt=1,
        description="The factor by which the curve or CDI may differ from the day before, "
        "and CDI from the front of the curve.",
    )
    parity: float = Field(
        default=0.001,
        gt=0,
        description="Between the index and what put-call parity gives, as a fraction.",
    )
    index_against_cdi: float = Field(
        default=2e-5,
        gt=0,
        description="Between the published IDI index and compounded CDI, as a fraction.",
    )
    own_price_gap: float = Field(
        default=0.001,
        gt=0,
        description="Between a statement's own prices and ours, as a fraction. A wider gap is "
        "reported, and the positions are loaded all the same.",
    )


class InboxRule(Section):
    """The flags of `riskcore load` for the files whose name matches `files`."""

    files: str
    kind: str | None = Field(default=None, alias="as")
    portfolio: str | None = None
    date_in_name: bool = False
    sides: Sides | None = None
    combine: bool = False
    replace: bool = False
    fund: tuple[str, ...] = ()
    unvalued: bool = False
    repeats: Repeats | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    series: str | None = None
    column: str | None = None
    unit: RateUnit | None = None
    name: str | None = None
    key: tuple[str, ...] = ()

    model_config = ConfigDict(populate_by_name=True)


class InboxSettings(Section):
    """The folder from which the DAG loads."""

    settle_seconds: float = Field(
        default=2, ge=0, description="How long a file must be unchanged before it is read."
    )
    rules: tuple[InboxRule, ...] = Field(
        default=(),
        description="Flags of `riskcore load` for the files whose name matches; the first match "
        "counts. date_in_name takes --date from a YYYY-MM-DD or YYYYMMDD in the name. Example: "
        '[{ files = "custody_*", as = "positions", portfolio = "alfa", date_in_name = true }]',
    )

    def options_for(self, file_name: str) -> ReadOptions:
        for rule in self.rules:
            if fnmatchcase(file_name.lower(), rule.files.lower()):
                day = _date_in(file_name) if rule.date_in_name else None
                return ReadOptions(**rule.model_dump(exclude={"files", "date_in_name"}), day=day)
        return ReadOptions()


def _date_in(file_name: str) -> date:
    found = re.findall(r"(?<!\d)(\d{4})[-_]?(\d\d)[-_]?(\d\d)(?!\d)", file_name)
    days = {day for parts in found if (day := parse_date("-".join(parts), "dmy"))}
    if len(days) != 1:
        raise RiskcoreError(
            f"{file_name}: its rule has date_in_name, and the name has no single date such as "
            "2025-03-14 or 20250314"
        )
    return days.pop()


class FetchSettings(Section):
    """Downloads from the publishers."""

    sources: tuple[SourceName, ...] = Field(
        default=tuple(name for name in get_args(SourceName) if not name.startswith("debenture")),
        description="What to download: DI1 and DAP settlements, the bonds' curves, indicators and "
        "option premiums from B3, bond marks from ANBIMA and, for days left without, Tesouro "
        "Direto, CDI and Selic from Banco Central, IPCA from IBGE, factors from FRED. "
        'For private paper, add "debentures" and "debenture_indices", from ANBIMA.',
    )
    b3_url: Url = Field(
        default="https://www.b3.com.br/pesquisapregao/download", description="B3's daily files."
    )
    anbima_url: Url = Field(
        default="https://www.anbima.com.br/informacoes/merc-sec/arqs",
        description="The folder of ANBIMA's daily files.",
    )
    anbima_days: int = Field(
        default=10,
        ge=1,
        description="How many of a range's last business days to ask ANBIMA for. It keeps about 5.",
    )
    debentures_url: Url = Field(
        default="https://www.anbima.com.br/informacoes/merc-sec-debentures/arqs",
        description="The folder of ANBIMA's daily files of debentures.",
    )
    indices_url: Url = Field(
        default="https://s3-data-prd-use1-precos.s3.us-east-1.amazonaws.com/arquivos/"
        "indices-historico",
        description="The folder of the histories of ANBIMA's indices.",
    )
    sgs_url: Url = Field(
        default="https://api.bcb.gov.br/dados/serie", description="Banco Central's SGS service."
    )
    ibge_url: Url = Field(
        default="https://servicodados.ibge.gov.br/api/v3/agregados", description="IBGE's service."
    )
    tesouro_url: Url = Field(
        default="https://www.tesourotransparente.gov.br/ckan/dataset/"
        "df56aa42-484a-4a59-8184-7676580c81e3/resource/796d2059-14e9-44e3-80c9-2d9e30b405c1/"
        "download/PrecoTaxaTesouroDireto.csv",
        description="Tesouro Direto's history.",
    )
    fred_url: Url = Field(
        default="https://fred.stlouisfed.org/graph/fredgraph.csv", description="FRED's CSV service."
    )
    fred_series: dict[Factor, str] = Field(
        default={
            "brl_usd": "DEXBZUS",
            "us_rate": "DTB3",
            "oil": "DCOILBRENTEU",
            "sp500": "SP500",
        },
        description="FRED's name for each factor to download.",
    )
    user_agent: str = Field(
        default="",
        pattern=r"^([!-~]([ -~]*[!-~])?)?$",
        description="The User-Agent to send. If empty, the HTTP library's own: FRED is said not "
        "to answer one that it does not know.",
    )
    timeout_seconds: float = Field(
        default=60,
        gt=0,
        description="The longest silence from a server. A reply gets ten times it.",
    )
    attempts: int = Field(default=4, ge=1, le=12, description="Tries for each request.")
    backoff_seconds: float = Field(
        default=2, ge=0, description="The wait before the second try, which then doubles."
    )
