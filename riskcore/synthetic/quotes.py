"""What B3 and ANBIMA would have published in the synthetic economy, with their rounding."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.market.black import black_price
from riskcore.market.calendar import calendars
from riskcore.market.curve import Curves
from riskcore.market.instruments.di1 import DI1, DI1_FACE, di1_price
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.rounding import daily_factors
from riskcore.market.series import Series
from riskcore.market.snapshot import QuotedBond, QuotedOption
from riskcore.market.volatility import PREMIUM_FLOOR
from riskcore.numeric import FloatArray, IntArray
from riskcore.synthetic import listings
from riskcore.synthetic.economy import Economy, wander

_FIRST_INDEX = 300_000.0
_STRIKE_STEPS = np.array([50, 100, 200, 500, 1000, 2000, 5000])
_SPREADS = {"LTN": 0.0008, "NTN-F": 0.0015}


@dataclass(frozen=True)
class Settlement:
    day: date
    contract: DI1
    business_days: int
    rate: float
    price: float


def settlements(economy: Economy, rng: np.random.Generator) -> list[Settlement]:
    """Rates at three decimals of a percent, with small ripples that no three factors explain."""
    ripples = np.array([wander(rng, len(economy.dates), 2.5e-4, 0.97) for _ in range(6)]).T
    crests = np.log([1, 63, 189, 378, 756, 1260, 2520])
    found = []
    for row, day in enumerate(economy.dates.tolist()):
        contracts = listings.futures(day)
        months = np.array([date(c.year, c.month, 1) for c in contracts], dtype="datetime64[D]")
        tenors = calendars().business(day).counts(day, months)
        rates = np.expm1(-252 * economy.log_discount(row, tenors) / tenors)
        rates += np.interp(np.log(tenors), crests, [0, *ripples[row]]) * np.minimum(tenors / 126, 1)
        for contract, days, rate in zip(
            contracts, tenors.tolist(), rates.round(5).tolist(), strict=True
        ):
            found.append(Settlement(day, contract, days, rate, di1_price(rate, days)))
    return found


def curves_of(economy: Economy, settled: list[Settlement]) -> Curves:
    """The curves that the platform will build from these settlements, with CDI at one day."""
    cdi = economy.cdi.values[economy.cdi.dates.searchsorted(economy.dates)]
    return Curves.from_knots(
        np.append(economy.dates, np.array([s.day for s in settled], dtype="datetime64[D]")),
        np.append(np.ones(len(cdi), dtype=np.int64), [s.business_days for s in settled]),
        np.append((1 + cdi) ** (-1 / 252), [s.price / DI1_FACE for s in settled]),
        calendars(),
    )


def bond_marks(
    economy: Economy, curves: Curves, rng: np.random.Generator
) -> tuple[dict[QuotedBond, Series], dict[Instrument, Series]]:
    """Each bond's rate and price: the curve plus a spread that widens in the crisis."""
    listed: dict[FederalBond, list[int]] = defaultdict(list)
    for row, day in enumerate(economy.dates.tolist()):
        for bond in listings.bonds(day):
            listed[bond].append(row)
    common = wander(rng, len(curves), 5e-4, 0.985) + 0.002 * economy.stress
    spreads = {
        k: usual + common + wander(rng, len(curves), 2e-4, 0.97) for k, usual in _SPREADS.items()
    }
    rates: dict[QuotedBond, Series] = {}
    prices: dict[Instrument, Series] = {}
    for bond, positions in listed.items():
        rows = np.array(positions)
        dates, flows = economy.dates[rows], bond.flows(curves.closes.day(positions[0]))
        due = np.array([day for day, _ in flows], dtype="datetime64[D]")
        amounts = np.array([amount for _, amount in flows]) * (due > dates[:, None])
        days = np.maximum(calendars().business_days(dates[:, None], due), 0)
        years = days / 252
        spread = spreads[bond.kind][rows] * (1 - np.exp(-years[:, -1]))
        spread += wander(rng, len(rows), 1e-4, 0.95)
        logs = curves.log_discount(rows[:, None], days) - spread[:, None] * years
        rate = yield_of(amounts, years, np.sum(amounts * np.exp(logs), axis=1)).round(6)
        rates[bond] = Series(dates, rate)
        prices[bond] = Series(dates, np.sum(amounts / (1 + rate[:, None]) ** years, axis=1))
    return rates, prices


def yield_of(amounts: FloatArray, years: FloatArray, prices: FloatArray) -> FloatArray:
    """Newton's method on the logarithm of each row's price."""
    continuous = np.zeros(len(prices))
    for _ in range(6):
        values = amounts * np.exp(-continuous[:, None] * years)
        total = values.sum(axis=1)
        continuous += np.log(total / prices) * total / np.sum(values * years, axis=1)
    return np.asarray(np.expm1(continuous))


def idi_index(economy: Economy) -> Series:
    factors = daily_factors(economy.cdi.values[:-1])
    levels = np.round(_FIRST_INDEX * np.cumprod(np.append(1, factors)), 2)
    return Series(economy.dates, levels[economy.cdi.dates.searchsorted(economy.dates)])


def premiums(
    economy: Economy,
    curves: Curves,
    index: Series,
    held: dict[IdiOption, date],
    rng: np.random.Generator,
) -> dict[date, dict[QuotedOption, float]]:
    """Calls and puts at four strikes around each forward, and at those `held` from a date on."""
    dates: list[date] = economy.dates.tolist()
    months = [month for day in dates for month in listings.option_months(day)]
    rows: IntArray = np.repeat(np.arange(len(dates)), len(months) // len(dates))
    days = calendars().business_days(economy.dates[rows], np.array(months, dtype="datetime64[D]"))
    discounts = np.exp(curves.log_discount(rows, days))
    forwards = index.values[rows] / discounts
    mood = np.exp(wander(rng, len(dates), 0.08, 0.97))
    volatilities = economy.index_volatility(rows, days) * mood[rows]
    deviations = forwards * volatilities * np.sqrt(days / 252)
    steps = _STRIKE_STEPS[_STRIKE_STEPS[1:].searchsorted(0.9 * deviations)]
    grid = (np.floor(forwards / steps)[:, None] + np.arange(-1, 3)) * steps[:, None]

    extra = defaultdict(list)
    for option, since in held.items():
        extra[date(option.year, option.month, 1)].append((since, option.strike))
    listed = [
        (series, strike)
        for series, (row, month, around) in enumerate(zip(rows, months, grid.tolist(), strict=True))
        for strike in sorted({*around, *(k for since, k in extra[month] if since <= dates[row])})
    ]
    at, strikes = np.array([each for each, _ in listed]), np.array([k for _, k in listed])
    wing = 3 * np.tanh((strikes - forwards[at]) / deviations[at] / 3)
    smile = volatilities[at] * (1 + 0.06 * wing + 0.03 * wing**2)
    prices = black_price(
        forwards[at], strikes, smile, days[at] / 252, discounts[at], [[True], [False]]
    )
    calls, puts = np.maximum(prices.round(2), PREMIUM_FLOOR).tolist()
    found: dict[date, dict[QuotedOption, float]] = {day: {} for day in dates}
    for (series, strike), call, put in zip(listed, calls, puts, strict=True):
        month, quotes = months[series], found[dates[rows[series]]]
        quotes[IdiOption(month.year, month.month, True, strike)] = call
        quotes[IdiOption(month.year, month.month, False, strike)] = put
    return found
