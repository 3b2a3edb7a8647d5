import csv
from datetime import date

import numpy as np
import pytest

from riskcore.market.calendar import calendars
from riskcore.market.copom import calendar_warning, meeting, meetings, reactions
from tests.real import shared
from tests.var.markets import flat_market


def test_the_shipped_dates_are_banco_centrals():
    published = []
    for name in ("copom_meetings.csv", "copom_meetings_2027.csv"):
        with shared(f"market/history/{name}").open() as file:
            published += [row["decision_date"] for row in csv.DictReader(file)]
    shipped = [str(each.decision) for each in meetings(calendars())]
    assert shipped == [day for day in published if day >= "2000"]


@pytest.mark.parametrize(
    ("decision", "reaction", "known_from"),
    [
        ("2019-06-19", "2019-06-21", "2018-11-01"),  # before Corpus Christi
        ("2007-01-24", "2007-01-26", "2006-11-01"),  # before a São Paulo holiday
        ("2003-08-20", "2003-08-20", "2002-11-01"),  # announced in market hours
        ("2002-10-14", "2002-10-14", "2002-10-14"),  # not announced ahead
    ],
)
def test_reaction_and_known_from(decision, reaction, known_from):
    found = meeting(date.fromisoformat(decision), calendars())
    assert (str(found.reaction), str(found.known_from)) == (reaction, known_from)


def test_an_unannounced_meeting_is_not_seen_coming():
    closes = np.array(["2002-10-11", "2002-10-14"], dtype="datetime64[D]")
    market = flat_market([0.2, 0.2], closes.tolist())
    assert reactions(market, closes).tolist() == [1]
    assert reactions(market.as_of(date(2002, 10, 11)), closes).tolist() == [0]


def test_loaded_meetings_are_merged_and_end_the_warning():
    last = meetings(calendars())[-1]
    assert calendar_warning(flat_market([0.1], [last.decision])) is None
    assert "decision_date" in calendar_warning(flat_market([0.1], [last.reaction]))
    more = meetings(calendars(), [last.decision, date(last.decision.year + 1, 1, 27)])
    assert more[-2] == last
    assert calendar_warning(flat_market([0.1], [last.reaction], meetings=more)) is None
