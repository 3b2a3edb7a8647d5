"""The whole synthetic market as values, before any file is written."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from riskcore.errors import RiskcoreError
from riskcore.market.calendar import calendars
from riskcore.market.copom import meetings
from riskcore.market.idi import BASES
from riskcore.market.instruments.federal_bond import FederalBond
from riskcore.market.instruments.idi_option import IdiOption
from riskcore.market.instruments.indexed_bond import PricedMarks
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.instruments.zero import Zero
from riskcore.market.series import Series
from riskcore.market.snapshot import Market
from riskcore.numeric import derive_seed
from riskcore.synthetic import credit, indexed, private, quotes
from riskcore.synthetic.books import Snapshots, actual_pnl, as_reported, roll_books
from riskcore.synthetic.economy import simulate_economy

DAYS = 875
END = date(2025, 6, 30)
INDEX = "IDI2009"
_FEWEST_DAYS = 12


@dataclass(frozen=True, eq=False)
class Simulation:
    """`market` is what the platform holds once it has loaded the files."""

    market: Market
    settlements: list[quotes.Settlement]
    indexed_marks: list[PricedMarks]
    books: dict[str, Snapshots]
    actual_pnl: dict[str, Series]
    loans: list[tuple[str, float, float]]


def simulate(days: int = DAYS, end: date = END) -> Simulation:
    """`days` trading days, the last on or before `end`. The same arguments give the same market."""
    trading = calendars().trading(end)
    end = trading.preceding(end)
    most = trading.count(BASES[INDEX], end)
    if not _FEWEST_DAYS <= days <= most:
        raise RiskcoreError(
            f"a synthetic market needs {_FEWEST_DAYS} days or more, all after {BASES[INDEX]}; "
            f"{days} days to {end} were asked for"
        )

    def rng(purpose: str) -> np.random.Generator:
        return np.random.default_rng(derive_seed(end, "synthetic", purpose))

    economy = simulate_economy(days, end, rng("economy"))
    settled = quotes.settlements(economy, rng("settlements"))
    curves, index = quotes.curves_of(economy, settled), quotes.idi_index(economy)
    bond_rates, bond_prices = quotes.bond_marks(economy, curves, rng("bonds"))
    books = roll_books(curves, index, rng("books"))
    held = {
        option: day
        for book in books.values()
        for day, positions in book.items()
        for option in positions
        if isinstance(option, IdiOption)
    }
    expiring = [each for each in settled if each.business_days == 1]
    market = Market(
        calendars=calendars(),
        closes=curves.closes,
        curves=curves,
        series={"cdi": economy.cdi, INDEX: index, **credit.factor_series(economy, rng("factors"))},
        bond_rates=bond_rates,
        premiums=quotes.premiums(economy, curves, index, held, rng("options")),
        meetings=meetings(calendars()),
        expiring=Series(
            np.array([each.day for each in expiring], dtype="datetime64[D]"),
            np.array([each.price for each in expiring]),
        ),
    )
    futures: dict[tuple[Instrument, date], float] = {
        (each.contract, each.day): each.price for each in settled
    }

    def price(instrument: Instrument, day: date) -> float:
        match instrument:
            case Zero():
                return float(
                    np.exp(curves.log_discount(curves.closes.row(day), instrument.business_days))
                )
            case FederalBond():
                return float(bond_prices[instrument].until(day).values[-1])
            case IdiOption():
                return market.premiums[day][instrument]
            case _:
                return futures[instrument, day]

    actual = {name: actual_pnl(market, book, price, rng(name)) for name, book in books.items()}
    added = indexed.add_indexed(market, economy, rng("indexed"))
    books[indexed.BOOK] = {market.closes.day(0): added.book}
    actual[indexed.BOOK] = as_reported(market, added.pnl, rng(indexed.BOOK))
    with_paper = private.add_private(added.market, economy, rng("private"))
    books[private.BOOK] = with_paper.book
    loans = credit.loans(rng("loans"))
    return Simulation(with_paper.market, settled, added.marks, books, actual, loans)
