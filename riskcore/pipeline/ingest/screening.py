"""Market data passes its checks, day by day, before it counts.

A day is judged on data of its own date or earlier. When such data arrives late, the days from its
date on are judged again, so the outcome does not depend on the order of loading.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime

import numpy as np
import sqlalchemy as sa

from db.queries import loading
from db.queries.results import retire_dates_without_curve
from riskcore.feeds.checks.known import Known
from riskcore.feeds.rows import InputRow
from riskcore.market.curve import Curves
from riskcore.pipeline.engine.inputs import CURVE_INPUTS, INPUTS, Check, Input
from riskcore.pipeline.engine.stored_market import dates_of, read_ipca, read_series
from riskcore.pipeline.ingest.versions import Edit, VersionKey, Versions, stored
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason


def screen(
    connection: sa.Connection,
    settings: Settings,
    now: datetime,
    offers: Mapping[type, Versions],
    changed: Mapping[str, date] | None = None,
) -> None:
    """Store what is new in the market data of `offers`, as counting or as held.

    `changed` gives the first date of each input that this transaction has already altered.
    """
    changed = dict(changed or {})
    calendars = settings.market.calendars()
    for name, declared in INPUTS.items():
        if declared.check is None:
            continue
        mine = _offers_of(declared, offers)
        starts = [changed[other] for other in (name, *declared.checked_against) if other in changed]
        if not (mine or starts):
            continue
        earliest = min([*starts, *(declared.day_of(version.rows[0]) for version in mine.values())])
        among = {"name": [name]} if declared.is_series else {}
        counting, held = stored(connection, declared, among, earliest)
        edit = Edit(declared)
        starts += _set_waiting(mine, counting, held, edit)
        if starts:
            first = min(starts)
            last_day = loading.day_before(connection, declared, declared.row_type._fields, first)
            before = [declared.row_type(*values) for values in last_day]
            known = _known(connection, settings, first)
            for today, waiting in _by_day(declared, first, counting, held):
                before = _judge(declared.check, known, before, today, waiting, edit) or before
        edit.write(connection, now, calendars)
        if rows := edit.changed_rows():
            changed[name] = min(changed.get(name, date.max), *map(declared.day_of, rows))
    if curves := [first for name, first in changed.items() if name in CURVE_INPUTS]:
        retire_dates_without_curve(connection, min(curves), now)


def _offers_of(declared: Input, offers: Mapping[type, Versions]) -> Versions:
    found = offers.get(declared.row_type, {})
    if not declared.is_series:
        return found
    return {key: offer for key, offer in found.items() if offer.rows[0][:1] == (declared.name,)}


def _set_waiting(offers: Versions, counting: Versions, held: Versions, edit: Edit) -> list[date]:
    """Put each offer that says something new among the held, to be judged; give their dates."""
    dates = []
    for key, offer in offers.items():
        current, waiting = counting.get(key), held.get(key)
        # What a user's table was held for, its publisher or `--replace` may now confirm.
        is_settled = waiting and current and waiting.overrules(current)
        is_settled = is_settled and (offer.is_confirmed or offer.from_publisher)
        is_known = waiting and (offer.says_the_same(waiting) or offer.gives_way_to(waiting))
        if is_known and not is_settled:
            offer.count("held")
        elif current and (offer.says_the_same(current) or offer.gives_way_to(current)):
            offer.count("unchanged")
            if waiting and not offer.gives_way_to(current):
                edit.ended.append(held.pop(key))
        else:
            if waiting:
                edit.ended.append(waiting)
            held[key] = offer
            dates.append(edit.declared.day_of(offer.rows[0]))
    return dates


def _by_day(
    declared: Input, first: date, counting: Versions, held: Versions
) -> list[tuple[Versions, Versions]]:
    days: dict[date, tuple[Versions, Versions]] = defaultdict(lambda: ({}, {}))
    for side, versions in enumerate((counting, held)):
        for key, version in versions.items():
            days[declared.day_of(version.rows[0])][side][key] = version
    return [days[day] for day in sorted(days) if day >= first]


def _judge(
    check: Check,
    known: Known,
    before: list[InputRow],
    counting: Versions,
    waiting: Versions,
    edit: Edit,
) -> list[InputRow]:
    """Decide one day, and give the rows of it that then count.

    A suspect correction is held, and leaves in place what it would have replaced. So is a user's
    correction of a publisher.
    """

    def reasons(versions: Versions) -> dict[VersionKey, str]:
        suspects = check(sorted(_rows(versions), key=tuple), before, known) if versions else {}
        if not suspects:
            return {}
        found = {
            key: next((suspects[row] for row in version.rows if row in suspects), None)
            for key, version in versions.items()
            if not version.accepted
        }
        return {key: reason for key, reason in found.items() if reason}

    faults = reasons(counting | waiting)
    for key, version in waiting.items():
        if key in counting and version.overrules(counting[key]):
            faults.setdefault(key, _overrules_publisher(counting[key].part))
    passed = {key: version for key, version in waiting.items() if key not in faults}
    for key, version in waiting.items():
        reason = faults.get(key)
        version.count("held" if reason else "corrected" if key in counting else "new")
        if not version.ids or reason != version.reason:
            edit.added.append((version, reason))
            if version.ids:
                edit.ended.append(version)
    edit.ended += [counting.pop(key) for key in passed if key in counting]
    if counting and len(passed) < len(waiting):
        faults = reasons(counting | passed)
    for key in [key for key in counting if key in faults]:
        version = counting.pop(key)
        edit.ended.append(version)
        if key not in waiting:
            edit.added.append((version, faults[key]))
    return _rows(counting | passed)


def _overrules_publisher(file: str) -> Reason:
    return Reason(
        "overrules_publisher", "the table differs from what was published in {file}", file=file
    )


def _rows(versions: Versions) -> list[InputRow]:
    return [row for version in versions.values() for row in version.rows]


def _known(connection: sa.Connection, settings: Settings, since: date) -> Known:
    calendars = settings.market.calendars()

    def curves() -> Curves:
        days, tenors, factors = loading.knots(connection, since)
        return Curves.from_knots(
            dates_of(days), np.array(tenors, dtype=np.int64), np.array(factors), calendars
        )

    return Known(
        calendars,
        settings.checks,
        curves,
        lambda: read_series(connection),
        lambda: read_ipca(connection),
    )
