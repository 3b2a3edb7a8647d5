"""The real history under `RISKCORE_SHARED` as pure values, with no database."""

import os
from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from riskcore.market.calendar import calendars
from riskcore.market.copom import meetings
from riskcore.market.curve import Curves, Interpolation
from riskcore.market.instruments.di1 import DI1_FACE
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.indexed_bond import PricedMarks, implied_vnas
from riskcore.market.instruments.registry import federal_bond
from riskcore.market.ipca import Ipca, Release, release_day
from riskcore.market.series import Series
from riskcore.market.snapshot import Market, QuotedBond, QuotedOption
from riskcore.numeric import DateArray


def shared(relative: str) -> Path:
    if "RISKCORE_SHARED" not in os.environ:
        raise SystemExit("This benchmark needs real data: set RISKCORE_SHARED.")
    return Path(os.environ["RISKCORE_SHARED"]) / relative


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(shared(f"market/history/{name}"))


def dates_of(frame: pd.DataFrame) -> DateArray:
    return frame["date"].to_numpy(str).astype("datetime64[D]")


@cache
def real_market(interpolation: Interpolation = "flat_forward") -> Market:
    """DI1 curves from 2000 to 2021 with CDI at one day, federal bonds, IPCA, Selic and DAP."""
    quotes, cdi = read("di1_settlements.csv.gz"), _overnight("cdi.csv")
    dates, days = dates_of(quotes), quotes["business_days"].to_numpy()
    prices = quotes["settlement_pu"].to_numpy()
    traded = np.isin(cdi.dates, dates)
    curves = Curves.from_knots(
        np.concatenate([cdi.dates[traded], dates]),
        np.concatenate([np.ones(traded.sum(), dtype=np.int64), days]),
        np.concatenate([(1 + cdi.values[traded]) ** (-1 / 252), prices / DI1_FACE]),
        calendars(),
        interpolation,
    )
    bonds: dict[QuotedBond, Series] = {}
    priced = []
    marks = pd.concat(map(read, ("bond_marks.csv.gz", "bond_marks_indexed.csv.gz")))
    for (kind, maturity), rows in marks.groupby(["bond", "maturity"]):
        bond = federal_bond(str(kind), date.fromisoformat(str(maturity)))
        bonds[bond] = Series(dates_of(rows), rows["indicative_rate_decimal"].to_numpy())
        both = rows.dropna()
        rates = both["indicative_rate_decimal"].to_numpy()
        priced.append(PricedMarks(bond, dates_of(both), rates, both["pu"].to_numpy()))
    futures = {
        date.fromisoformat(str(maturity)).replace(day=15): Series(
            dates_of(rows), rows["settlement_pu"].to_numpy()
        )
        for maturity, rows in read("dap_settlements.csv.gz").groupby("maturity")
    }
    return Market(
        calendars(),
        curves.closes,
        curves,
        {"cdi": cdi, "selic": _overnight("selic.csv")},
        bonds,
        meetings=meetings(calendars()),
        expiring=Series(dates[days == 1], prices[days == 1]),
        implied_vna=implied_vnas(priced, calendars()),
        ipca=_ipca(),
        dap_prices=futures,
    )


def _overnight(name: str) -> Series:
    daily = read(name)
    return Series(dates_of(daily), (1 + daily["rate_daily_pct"].to_numpy() / 100) ** 252 - 1)


def _ipca() -> Ipca:
    releases = {}
    for row in read("ipca.csv").fillna("").to_dict("records"):
        month = date.fromisoformat(f"{row['month']}-01")
        released = date.fromisoformat(row["release_date"]) if row["release_date"] else None
        releases[month] = Release(row["index"], release_day(month, released))
    projected = read("ipca_projections.csv").rename(columns={"first_used": "date"})
    projections = {
        date.fromisoformat(f"{month}-01"): Series(
            dates_of(rows), rows["projection_pct"].to_numpy() / 100
        )
        for month, rows in projected.groupby("month")
    }
    return Ipca(releases, projections)


@cache
def real_option_market() -> Market:
    """The same with the IDI premiums of three days of 2015, which are all that there are."""
    premiums: dict[date, dict[QuotedOption, float]] = defaultdict(dict)
    for name in ("idi_options_2015-01-02.csv", "idi_options_2015-09.csv"):
        for quote in read(name).to_dict("records"):
            day, expiry = date.fromisoformat(quote["date"]), date.fromisoformat(quote["expiry"])
            option = IdiOption(expiry.year, expiry.month, quote["type"] == "call", quote["strike"])
            premiums[day][option] = quote["premium"]
    market = real_market()
    indices = {
        str(name): Series(dates_of(rows), rows["value"].to_numpy())
        for name, rows in read("idi_index.csv").sort_values("date").groupby("index")
    }
    return replace(market, series={**market.series, **indices}, premiums=dict(premiums), _memo={})
