"""One day's market, and the work on it that all books and models share."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from riskcore.market.instruments.instrument import Instrument, Mark
from riskcore.market.legs import Legs
from riskcore.market.snapshot import Market
from riskcore.models.fit import FittedModel
from riskcore.numeric import DateArray
from riskcore.reason import Reason
from riskcore.var.book import Book
from riskcore.var.challengers.settings import ChallengerSettings
from riskcore.var.forecast import Forecast
from riskcore.var.history import FactorChanges, History
from riskcore.var.registry import VAR_MODELS
from riskcore.var.revaluation import AgedBook
from riskcore.var.settings import VarSettings

_DOUBTS_LISTED = 2


class Engine:
    """Ages each instrument once a horizon, and reads each factor's history once."""

    def __init__(
        self,
        market: Market,
        settings: VarSettings | None = None,
        challengers: ChallengerSettings | None = None,
    ) -> None:
        self.market = market
        self.settings = settings or VarSettings()
        self.challengers = challengers or ChallengerSettings()
        self.changes = FactorChanges(market)
        self._closes: dict[int, tuple[DateArray, int]] = {}
        self._histories: dict[int, History] = {}
        self._marks: dict[Instrument, Mark] = {}
        self._legs: dict[int, dict[Instrument, Legs]] = {}

    @property
    def proportional(self) -> bool:
        return self.settings.shocks == "proportional"

    def closes_ahead(self, horizon: int) -> DateArray:
        """Today and the next `horizon` trading days."""
        return self._span(horizon)[0]

    def business_days(self, horizon: int) -> int:
        """The days of interest in the next `horizon` trading days."""
        return self._span(horizon)[1]

    def _span(self, horizon: int) -> tuple[DateArray, int]:
        if horizon not in self._closes:
            market = self.market
            days = [market.day, *(market.trading.shift(market.day, n + 1) for n in range(horizon))]
            closes = np.array(days, dtype="datetime64[D]")
            self._closes[horizon] = closes, market.business.count(market.day, days[-1])
        return self._closes[horizon]

    def aged(self, book: Book, horizon: int) -> AgedBook:
        """`book` after `horizon` trading days; 0 gives it as it stands."""
        return self.aged_by(book, self.business_days(horizon))

    def aged_by(self, book: Book, business_days: int) -> AgedBook:
        legs = self._legs.setdefault(business_days, {})
        for instrument in book:
            if instrument not in legs:
                legs[instrument] = instrument.legs(self.market, business_days)
        return AgedBook(book, legs)

    def mark(self, instrument: Instrument) -> Mark:
        if (mark := self._marks.get(instrument)) is None:
            mark = self._marks[instrument] = instrument.mark(self.market)
        return mark

    def stale_marks(self, book: Book) -> list[str]:
        """The doubts about the book's marks: the first few, and a count of the rest."""
        doubts = [doubt for each in book if (doubt := self.mark(each).doubt)]
        if (others := len(doubts) - _DOUBTS_LISTED) > 1:
            more = Reason("more_stale_marks", "{count} more marks are not fresh", count=others)
            return [*doubts[:_DOUBTS_LISTED], more]
        return doubts

    def history(self, horizon: int) -> History:
        """Every move of `horizon` trading days up to today, overlapping, oldest first."""
        if horizon not in self._histories:
            ends = self.market.closes.move_ends(horizon)
            self._histories[horizon] = History(
                self.changes, ends - horizon, ends, self.proportional
            )
        return self._histories[horizon]


Model = Callable[[Book, int], Forecast]
"""The forecast for a book and a horizon. It raises `NotComputable` if there is none."""


@dataclass(frozen=True)
class Request:
    """What a model is built from."""

    name: str
    engine: Engine
    fit: FittedModel | None = None
    """The day's fit, for a term-structure model."""


def build_model(request: Request) -> Model:
    model: Model = import_module(f"riskcore.var.{VAR_MODELS[request.name]}").build(request)
    return model
