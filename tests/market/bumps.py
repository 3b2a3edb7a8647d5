"""For each family, the market with its quotes raised by one unit, made without the family.

They start from a market whose last day has a DI curve and no other quote. Marks then rest on that
curve and on the day before, so one family can be moved while the others stay.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from riskcore.market.black import black_price
from riskcore.market.idi import term
from riskcore.market.series import Series
from riskcore.market.volatility import implied_quotes, index_level


def without_todays_quotes(market):
    eve = market.closes.day(-2)
    return replace(
        with_pro_rata(market),
        bond_rates={bond: rates.until(eve) for bond, rates in market.bond_rates.items()},
        dap_prices={to: prices.until(eve) for to, prices in market.dap_prices.items()},
        premiums={day: quotes for day, quotes in market.premiums.items() if day <= eve},
        private=with_marks(market, lambda marks: [m for m in marks if m.date <= eve]),
        _memo={},
    )


def raise_di(market):
    curves = market.curves

    def log_discount(points, tenors):
        logs = curves._log_discount(points, tenors)
        years = np.maximum(tenors, 1) / 252
        raised = -tenors / 252 * np.log(np.exp(-logs / years) + 1e-4)
        return np.where(points >= market.today * 2**15, raised, logs)

    return replace(market, curves=replace(curves, _log_discount=log_discount), _memo={})


def raise_yields(kinds, market):
    rates = {
        bond: Series(series.dates, series.values + 1e-4 * (bond.kind in kinds))
        for bond, series in market.bond_rates.items()
    }
    return replace(market, bond_rates=rates, _memo={})


def raise_dap(market):
    raised = {}
    for expiry, prices in market.dap_prices.items():
        years = market.calendars.business_days(prices.dates, expiry) / 252
        rates = (1e5 / prices.values) ** (1 / years) - 1
        raised[expiry] = Series(prices.dates, 1e5 / (1.0001 + rates) ** years)
    return replace(market, dap_prices=raised, _memo={})


def raise_vna(kind, market):
    vna = market.implied_vna[kind]
    raised = {**market.implied_vna, kind: Series(vna.dates, vna.values * 1.0001)}
    return with_pro_rata(replace(market, implied_vna=raised, _memo={}))


def with_pro_rata(market):
    """Unrounded, since a cent of the pro-rata IPCA is over 1% of a basis point."""
    vna = market.implied_vna["NTN-B"]
    pro_rata = Series(vna.dates, vna.values * 1.61462)
    return replace(market, series={**market.series, "ipca_pro_rata": pro_rata})


def with_marks(market, change):
    marks = {code: change(marks) for code, marks in market.private.marks.items()}
    return replace(market.private, marks=marks)


def raise_paper_spreads(market):
    def raised(marks):
        return [mark._replace(rate=(1 + mark.rate) * 1.0001 - 1) for mark in marks]

    return replace(market, private=with_marks(market, raised), _memo={})


def raise_volatility(tilted, market):
    eve = market.closes.day(-2)

    def distance(quote):
        days, discount = term(market, market.day, quote.option.year, quote.option.month)
        forward = index_level(market, quote.option) / discount
        deviation = quote.volatility * days / quote.business_days * np.sqrt(days / 252)
        return np.clip(np.log(quote.option.strike / forward) / deviation, -2, 2)

    raised = {
        q.option: float(
            black_price(
                q.forward,
                q.option.strike,
                q.volatility * 1.01 ** (distance(q) if tilted else 1),
                q.business_days / 252,
                q.discount,
                q.option.is_call,
            )
        )
        for q in implied_quotes(market, eve)
        if q.volatility
    }
    return replace(market, premiums={eve: raised}, _memo={})


BUMPS = {
    "di": raise_di,
    "ltn_spread": partial(raise_yields, ["LTN"]),
    "ntnf_spread": partial(raise_yields, ["NTN-F"]),
    "lft_spread": partial(raise_yields, ["LFT"]),
    "real_rate": lambda market: raise_dap(raise_yields(["NTN-B"], market)),
    "dap_basis": raise_dap,
    "ipca": partial(raise_vna, "NTN-B"),
    "igpm_rate": partial(raise_yields, ["NTN-C"]),
    "igpm": partial(raise_vna, "NTN-C"),
    "private_spread": raise_paper_spreads,
    "paper_residual": lambda market: market,
    "volatility": partial(raise_volatility, False),
    "volatility_skew": partial(raise_volatility, True),
}
