"""Store each group's traffic light, capital and FRTB results, and the quarter's multiplier."""

from dataclasses import replace
from datetime import date

import numpy as np

from db.bulk import Row
from db.queries.var_history import flagged_terms
from db.tables.groups import quarter_multiplier
from riskcore.backtest import basel
from riskcore.backtest.basel import LEVEL, YEAR
from riskcore.backtest.exceptions import REACH, basel_count
from riskcore.backtest.series import SeriesKey, serial
from riskcore.capital.groups import FIRM
from riskcore.capital.quarter import applies_from, ends_quarter
from riskcore.pipeline.engine.findings import status_of
from riskcore.pipeline.engine.step import Context, Output
from riskcore.pipeline.steps.capital import CAPITAL, capital_rows
from riskcore.pipeline.steps.groups.tree import groups_on
from riskcore.pipeline.steps.var_history import Histories
from riskcore.reason import Reason


def _compute(context: Context, day: date, _: str) -> Output:
    batches, _names = capital_rows(context, day, "group_", _specific_risk(context, day))
    return Output({quarter_multiplier: _quarter(context, day)}, batches=batches)


def _specific_risk(context: Context, day: date) -> dict[str, float]:
    """A group's is the sum of its books'."""
    if not (charges := context.settings.capital.specific_risk):
        return {}
    inside = groups_on(context, day).tree.books
    return {group: sum(charges.get(book, 0.0) for book in inside[group]) for group in inside}


def _quarter(context: Context, day: date) -> list[Row]:
    """The firm's add-on on the larger of its two counts, if the day ends a quarter."""
    settings, calendars = context.settings.capital, context.settings.market.calendars()
    key, today = SeriesKey(FIRM, context.settings.var.official, 1, LEVEL), serial(day)
    if not ends_quarter(calendars.trading(day), day):
        return []
    series = Histories(context, "group_", day, REACH).series([FIRM], (1,)).get(key)
    if not (series and today in series.attempted):
        return []
    days = series.tested
    count = basel_count(days, today)
    doubts: list[str] = []
    if count.observations < YEAR:
        doubts.append(
            Reason("quarter_short", "only {days} of 250 days are tested", days=count.observations)
        )
    if lacking := np.count_nonzero(np.isnan(days.actual_loss[days.window(today, YEAR, REACH)])):
        doubts.append(
            Reason("quarter_lacks_actual", "{days} of the days have no actual P&L", days=lacking)
        )
    if inherited := flagged_terms(context.connection, "group_", day, 1).get((FIRM, key.model)):
        doubts.append(inherited)
    light = basel.traffic_light(count.larger, count.observations, LEVEL, settings)
    row = {
        "date": day,
        "applies_from": applies_from(calendars.business(day), day),
        "model": key.model,
        "observations": count.observations,
        "exceptions_hypothetical": count.hypothetical,
        "exceptions_actual": count.actual,
        "exceptions": count.larger,
        "add_on": basel.add_on(count.larger, count.observations, LEVEL, settings.add_ons),
        "multiplier": light.multiplier,
    }
    return [{**row, **status_of(doubts)}]


GROUP_CAPITAL = replace(
    CAPITAL,
    name="group_capital",
    compute=_compute,
    sections=(*CAPITAL.sections, "groups"),
    after=("groups", "group_var", "group_stress", "group_pnl"),
)
