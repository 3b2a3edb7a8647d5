"""ANBIMA's prices of debentures against those that their terms and indicative rates give."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.history import dates_of, real_market, shared
from riskcore.market.calendar import calendars
from riskcore.market.catalogue import Catalogue, paper_mark
from riskcore.market.curve import Curves
from riskcore.market.instruments.by_code import described
from riskcore.market.instruments.di1 import DI1_FACE
from riskcore.market.private.valuation import valuation
from riskcore.market.snapshot import Market
from riskcore.market.terms import terms

TOLERANCES = {"cdi_plus": 1e-5, "pct_cdi": 5e-5, "ipca_plus": 1e-6, "fixed": 1e-6}


def market_on(day: date) -> Market:
    """The real history, or for a later day the one curve that is kept beside the prices."""
    history = real_market()
    if history.closes.has(day):
        return history.as_of(day)
    quotes = pd.read_csv(shared(f"reference/bonds/di1_{day}.csv"))
    days, prices = quotes["business_days"].to_numpy(), quotes["settlement_pu"].to_numpy()
    curves = Curves.from_knots(dates_of(quotes), days, prices / DI1_FACE, calendars())
    market = Market(calendars(), curves.closes, curves, history.series, ipca=history.ipca)
    return market.as_of(day)


@cache
def repriced() -> pd.DataFrame:
    """The reference cases, with our `pu` and `par`, and the `error` relative to ANBIMA's price."""
    cases = pd.read_csv(shared("reference/bonds/debenture_prices.csv"))
    markets = {day: market_on(date.fromisoformat(day)) for day in set(cases["date"])}
    found = []
    for case in cases.to_dict("records"):
        stated = terms(
            case["code"],
            case["kind"],
            coupon=case["coupon_pct"] / 100,
            face=case["face_at_issue"],
            accrual_start=date.fromisoformat(case["accrual_start"]),
            maturity=date.fromisoformat(case["maturity"]),
            first_coupon=date.fromisoformat(case["first_coupon"]),
            coupon_months=int(case["coupon_months"]),
        )
        day = markets[case["date"]].day
        mark = paper_mark(day, stated.code, "anbima", rate=case["indicative_rate_pct"] / 100)
        market = replace(markets[case["date"]], private=Catalogue.of([stated], marks=[mark]))
        instrument = described(stated.code, market.private.until(day))
        assert instrument.private_debt
        par = valuation(market, instrument.private_debt).flows.par
        found.append((instrument.mark(market).price, par))
    cases[["pu", "par"]] = np.array(found)
    return cases.assign(error=(cases["pu"] / cases["anbima_pu"] - 1).abs())


def main() -> None:
    for kind, cases in repriced().groupby("kind"):
        tolerance = TOLERANCES[str(kind)]
        print(f"{kind}: {(cases['error'] <= tolerance).sum()} of {len(cases)} within {tolerance:g}")


if __name__ == "__main__":
    main()
