"""Write the synthetic market as the ordinary files that a user would load."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from riskcore.market.catalogue import Catalogue
from riskcore.market.instruments.dap import Dap
from riskcore.market.instruments.indexed_bond import IndexedBond
from riskcore.market.series import Series
from riskcore.synthetic.credit import (
    DEFAULTS_HEADER,
    LOAN_BOOK,
    RATINGS,
    TRANSITIONS,
    realised_defaults,
)
from riskcore.synthetic.private import DURATIONS
from riskcore.synthetic.simulation import DAYS, END, INDEX, Simulation, simulate

_Table = tuple[str, str, list[tuple[date, *tuple[object, ...]]]]
"""A file's name, header and rows, each with its date first."""
_RATE_HEADERS = {"cdi": "cdi_annual_pct", "selic": "selic_annual_pct", "us_rate": "rate_pct"}


@dataclass(frozen=True)
class DemoFiles:
    history: list[Path]
    last_day: list[Path]
    """Empty unless the last day was written apart."""
    days: list[date]
    """The trading days, oldest first."""
    portfolios: list[str]


def write_demo_files(
    folder: Path, last_day_folder: Path | None = None, *, days: int = DAYS, end: date = END
) -> DemoFiles:
    """Write `days` trading days up to `end`. With `last_day_folder`, the last one goes there."""
    simulation = simulate(days, end)
    last = simulation.market.day
    matrix = [(rating, *row) for rating, row in zip(RATINGS, TRANSITIONS, strict=True)]
    history = [_write(folder / "synthetic_ratings.csv", ",".join(["from", *RATINGS]), matrix)]
    last_day = []
    for name, header, rows in _tables(simulation):
        if last_day_folder is not None:
            if latest := [row for row in rows if row[0] == last]:
                path = last_day_folder / f"synthetic_{name}_{last}.csv"
                last_day.append(_write(path, header, latest))
            rows = [row for row in rows if row[0] < last]
        history.append(_write(folder / f"synthetic_{name}.csv", header, rows))
    schedules = _amortisations(simulation.market.private)
    history.append(_write(folder / "synthetic_amortisations.csv", *schedules))
    return DemoFiles(
        history, last_day, simulation.market.closes.dates.tolist(), sorted(simulation.books)
    )


def _tables(simulation: Simulation) -> Iterator[_Table]:
    market = simulation.market
    yield (
        "di1_settlements",
        "date,contract_code,settlement_pu,settlement_rate_pct",
        [
            (each.day, each.contract, f"{each.price:.2f}", f"{100 * each.rate:.3f}")
            for each in simulation.settlements
        ],
    )
    for name, series in market.series.items():
        if name == INDEX:
            yield "idi_index", "date,index,value", [(d, name, v) for d, v in _entries(series)]
        elif name in _RATE_HEADERS:
            header = f"date,{_RATE_HEADERS[name]}"
            yield name, header, [(day, f"{100 * rate:.2f}") for day, rate in _entries(series)]
        else:
            yield name, f"date,{name}", list(_entries(series))
    yield (
        "bond_marks",
        "date,bond,maturity,indicative_rate_decimal",
        sorted(
            (day, bond.kind, bond.maturity, f"{rate:.6f}")
            for bond, rates in market.bond_rates.items()
            if not isinstance(bond, IndexedBond)
            for day, rate in _entries(rates)
        ),
    )
    yield from _indexed_tables(simulation)
    yield from _private_tables(market.private)
    options = {option for premiums in market.premiums.values() for option in premiums}
    terms = {
        option: ("call" if option.is_call else "put", option.expiry(market.business), option.strike)
        for option in options
    }
    yield (
        "idi_options",
        "date,type,expiry,strike,premium",
        [
            (day, *terms[option], f"{premium:.2f}")
            for day, premiums in market.premiums.items()
            for option, premium in premiums.items()
        ],
    )
    yield (
        "positions",
        "date,portfolio,instrument,quantity",
        [
            (day, name, instrument, f"{quantity:.0f}")
            for name, book in simulation.books.items()
            for day, positions in book.items()
            for instrument, quantity in positions.items()
        ],
    )
    yield (
        "actual_pnl",
        "date,portfolio,pnl",
        [
            (day, name, f"{pnl:.2f}")
            for name, series in simulation.actual_pnl.items()
            for day, pnl in _entries(series)
        ],
    )
    yield (
        "loans",
        "date,portfolio,rating,exposure,lgd",
        [(market.closes.day(0), LOAN_BOOK, *loan) for loan in simulation.loans],
    )
    if defaults := realised_defaults(market):
        yield "defaults", DEFAULTS_HEADER, defaults


def _indexed_tables(simulation: Simulation) -> Iterator[_Table]:
    market = simulation.market
    yield (
        "ipca",
        "release_date,month,index",
        [(day, f"{month:%Y-%m}", level) for month, (level, day) in market.ipca.releases.items()],
    )
    yield (
        "ipca_projections",
        "first_used,month,projection_pct",
        [
            (day, f"{month:%Y-%m}", f"{100 * projection:.2f}")
            for month, series in market.ipca.projections.items()
            for day, projection in _entries(series)
        ],
    )
    yield (
        "indexed_marks",
        "date,bond,maturity,indicative_rate_decimal,pu",
        sorted(
            (day, marks.bond.kind, marks.bond.maturity, f"{rate:.6f}", f"{price:.6f}")
            for marks in simulation.indexed_marks
            for day, rate, price in zip(
                marks.dates.tolist(), marks.rates, marks.prices, strict=True
            )
        ),
    )
    yield (
        "dap_settlements",
        "date,contract_code,settlement_pu",
        sorted(
            (day, str(Dap(expiry.year, expiry.month)), f"{price:.2f}")
            for expiry, prices in market.dap_prices.items()
            for day, price in _entries(prices)
        ),
    )


def _private_tables(catalogue: Catalogue) -> Iterator[_Table]:
    yield (
        "terms",
        "accrual_start,code,kind,coupon_pct,face_at_issue,maturity,coupon_months,"
        "issuer,sector,rating",
        [
            (
                *(each.accrual_start, each.code, each.kind, f"{100 * each.coupon:.4f}"),
                *(f"{each.face:.0f}", each.maturity, each.coupon_months),
                *(each.issuer, each.sector, each.rating),
            )
            for versions in catalogue.terms.values()
            for each in versions
        ],
    )
    yield (
        "paper_marks",
        "date,code,indicative_rate_pct",
        sorted(
            (mark.date, mark.code, f"{100 * (mark.rate or 0):.4f}")
            for marks in catalogue.marks.values()
            for mark in marks
        ),
    )
    yield (
        "debenture_indices",
        "date,index,level,duration_business_days",
        sorted(
            (day, name, f"{level:.6f}", DURATIONS[name])
            for name, (levels, _) in catalogue.indices.items()
            for day, level in zip(levels.dates.tolist(), levels.values.tolist(), strict=True)
        ),
    )


def _amortisations(catalogue: Catalogue) -> tuple[str, list[tuple[str, date, float]]]:
    """The header and the rows of the table of amortisations."""
    lines = (line for schedule in catalogue.amortisations.values() for line in schedule)
    return "code,date,amortisation_pct", [(each.code, each.due, 100 * each.share) for each in lines]


def _entries(series: Series) -> Iterator[tuple[date, float]]:
    return zip(series.dates.tolist(), series.values.tolist(), strict=True)


def _write(path: Path, header: str, rows: Sequence[Sequence[object]]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    return path
