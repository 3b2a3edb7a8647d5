"""`riskcore price`."""

import json
from dataclasses import asdict
from datetime import date
from typing import Annotated

import typer

from riskcore.cli.common import date_option, print_table


def price(
    instrument: Annotated[str, typer.Argument(help="Such as DI1F27 or 'LTN 2030-01-01'.")],
    day: Annotated[date, date_option("--date", "The valuation date.")],
    rate: Annotated[float, typer.Option(metavar="PERCENT", help="The rate in percent a year.")],
    vna: Annotated[
        float | None, typer.Option(help="The face value in reais of an NTN-B, LFT or NTN-C.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Price a future, a federal bond or a zero from its rate. Needs no database."""
    from riskcore.feeds.names import Naming, instrument_named
    from riskcore.pipeline.workspace.home import home_settings

    business = home_settings().market.calendars().business(day)
    named = instrument_named(instrument, Naming(day=day))
    if vna is None:
        result = named.quote(day, rate / 100, business)
    else:
        result = named.indexed_quote(day, rate / 100, business, vna)
    if as_json:
        print(json.dumps(asdict(result)))
    else:
        row = (result.business_days, f"{result.price:.12g}", f"{result.dv01:.6g}")
        print_table(("business_days", "price", "dv01"), [row])
