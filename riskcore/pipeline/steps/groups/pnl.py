"""Store each group's P&L over the periods that end at a date."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from db.bulk import Row
from db.queries.actual_pnl import earned
from db.tables.contributions import pnl_split
from db.tables.groups import TWINS
from db.tables.var import pnl
from riskcore.capital.groups import Tree
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Skipped, Step
from riskcore.pipeline.steps.groups.members import NO_MEMBERS, read_members
from riskcore.pipeline.steps.groups.tree import GROUP_INPUTS, groups_on, parents_on
from riskcore.pipeline.steps.pnl import PNL, excusing_gaps, figures_of, horizons_ending
from riskcore.pipeline.steps.valuation import engine_of
from riskcore.reason import Reason
from riskcore.var.pnl import Period

_Earned = Mapping[str, Mapping[date, float]]


def _compute(context: Context, day: date, _: str) -> Output:
    end, findings = engine_of(context, day), Findings()
    closes, today = end.market.closes, end.market.today
    horizons = horizons_ending(context, day)
    starts = [closes.day(row) for row in range(today - max(horizons, default=0), today + 1)]
    actuals = _of_groups(context, earned(context.connection, starts[0], day), starts)
    members = read_members(context, pnl, "horizon", step="pnl", day=day)
    rows: list[Row] = []
    splits: list[Row] = []
    only_gaps = True
    for horizon in horizons:
        start = closes.day(today - horizon)
        period, groups = Period(engine_of(context, start), end), groups_on(context, start)
        for group, book in groups.positions.items():
            key = {"date": start, "end_date": day, "portfolio": group}
            inside = groups.tree.books[group]
            figures: Row = {}
            with findings.attempt(group) as attempt:
                with members.get((horizon,), NO_MEMBERS).passed_on(attempt, inside):
                    found, split = figures_of(period, book, horizon)
                figures = found
                splits += [{**key, **split}] if split else []
            only_gaps &= attempt.status != "failed" or period.crosses_gap
            actual = period.actual(actuals.get(group, {}))
            rows.append({**key, "horizon": horizon, "actual": actual, **figures, **attempt.columns})
    if not rows:
        raise Skipped(Reason("no_earlier_groups", "no group had a book at an earlier close"))
    return excusing_gaps(findings.output({TWINS[pnl]: rows, TWINS[pnl_split]: splits}), only_gaps)


def _of_groups(context: Context, actuals: _Earned, closes: list[date]) -> _Earned:
    """Each group's actual P&L on the days after the first of `closes`, from its books'.

    A day's is that of the books that belonged at the close before, with any that open on the day.
    Each that held positions owes a figure. On a day without trading none does, and whatever any of
    them reports counts.
    """
    trading = context.settings.market.calendars().trading(closes[-1])
    found: dict[str, dict[date, float]] = defaultdict(dict)
    for day in sorted({day for days in actuals.values() for day in days}):
        before = max(close for close in closes if close < day)
        held, after = context.books(before), min(close for close in closes if close >= day)
        is_due = day == after or trading.is_open(day)
        tree = Tree.of(context.books(after), parents_on(context, before))
        amounts = {book: days[day] for book, days in actuals.items() if day in days}
        owing = {book for book, positions in held.items() if positions and is_due}
        for group, total in tree.totals(amounts, owing).items():
            found[group][day] = total
    return found


GROUP_PNL = Step(
    "group_pnl", _compute, PNL.inputs | GROUP_INPUTS, ("var", "groups"), PNL.models, ("pnl",)
)
