"""B3's Premio file of reference premiums, of which the IDI options are read."""

import re
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds import quotes
from riskcore.feeds.dates import iso_date
from riskcore.feeds.documents import Document
from riskcore.feeds.options import ReadOptions
from riskcore.feeds.publishers import fixed_width
from riskcore.feeds.rows import Batch, OptionQuote
from riskcore.market.calendar import Calendars

_FORMAT = fixed_width.Format(
    "B3 Premio",
    r"(?P<commodity>...)\d.{4}(?P<type>[CV])[AE](?P<expiry>\d{8})"
    r"(?P<strike>\d{15})(?P<premium>\d{15})(?P<decimals>\d)",
)
matches = _FORMAT.matches


def read(document: Document, options: ReadOptions, calendars: Calendars) -> list[Batch]:
    def quote(line: int, day: date, fields: re.Match[str]) -> OptionQuote | None:
        if fields["commodity"] != "IDI":
            return None
        scale = 10 ** int(fields["decimals"])
        strike, premium = int(fields["strike"]) / scale, int(fields["premium"]) / scale
        if strike < 1:
            raise RiskcoreError(f"{strike:g} is not a strike")
        expiry = iso_date(fields["expiry"])
        return quotes.option_quote(calendars, day, fields["type"] == "C", expiry, strike, premium)

    return _FORMAT.read(document, quote, "IDI options")
