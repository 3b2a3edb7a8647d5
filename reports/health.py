"""Whether any data is missing, stale or held, and whether any step failed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from db.bulk import Record
from db.queries import report as stored
from db.queries.inputs import last_dates
from reports.brief import Brief
from reports.language import Language
from reports.table import Column, Table, grouped

_GRACE = {"daily": 0, "lagging": 5, "monthly": 60}
"""Trading days by which an input of each cadence may be behind."""
_LISTED = 3


@dataclass(frozen=True)
class Notice:
    """A line of a list, under a word that `table.signal` knows."""

    signal: str
    text: str
    subject: str = ""


@dataclass(frozen=True)
class Health:
    notices: list[Notice]
    inputs: Table
    steps: Table
    quarantine: Table


def health(brief: Brief, since: date, days: Mapping[str, Sequence[Record]]) -> Health:
    """Gaps and held data count from `since`; steps count over the report's own dates."""
    _, connection = brief.language, brief.connection
    inputs = _inputs(brief)
    order = {step: place for place, step in enumerate(brief.steps)}
    outcomes = stored.outcomes(connection, brief.first, brief.last)
    outcomes.sort(key=lambda outcome: order.get(outcome["step"], len(order)))
    held = stored.quarantined(connection, since, brief.last)
    notices = [*_outdated(brief, since), *_troubles(brief, outcomes, "failed")]
    notices += [Notice("flagged", text) for text in _left_out(brief)]
    if late := [row for row in inputs if row["state"] == "late"]:
        listed = "; ".join(f"{_.word(row['name'])} ({_.date(row['date'])})" for row in late)
        notices.append(Notice("late", _("Stale, with the last date: {inputs}.", inputs=listed)))
    if not any(row["name"] == "actual_pnl" for row in late):
        notices += _without_actual(brief, days)
    notices += _gaps(brief, since)
    if held:
        when = _dates(_, sorted({row["date"] for row in held}))
        notices.append(Notice("flagged", _("Data is held in quarantine for {days}.", days=when)))
    notices += _troubles(brief, outcomes, "flagged")
    return Health(
        notices,
        Table(
            [
                Column("name", _("Input"), "word"),
                Column("date", _("Last date"), "date"),
                Column("behind", _("Trading days behind"), "integer"),
                Column("state", _("Status"), "signal"),
            ],
            inputs,
        ),
        _steps(brief, outcomes),
        Table(
            [
                Column("id", _("No."), "text"),
                Column("date", _("Date"), "date"),
                Column("kind", _("Input"), "word"),
                Column("file", _("File")),
                Column("reason", _("Reason"), "reason"),
            ],
            held,
        ),
    )


def _inputs(brief: Brief) -> list[Record]:
    due = [each for each in brief.inputs if each.cadence != "occasional"]
    latest = last_dates(brief.connection, due, brief.day)
    rows = []
    for each in (each for each in due if each.name in latest):
        last = latest[each.name]
        row: Record = {"name": each.name, "date": last, "state": "snapshot"}
        if each.cadence != "snapshot":
            behind = sum(last < day <= brief.day for day in brief.trading_days)
            rivals = [o for o in due if o.stands_in_for and o.stands_in_for == each.stands_in_for]
            if any(latest.get(rival.name, date.min) > last for rival in rivals):
                row["state"] = "not in use"
            else:
                row["state"] = "late" if behind > _GRACE[each.cadence] else "ok"
            row["behind"] = behind if last >= brief.trading_days[0] else None
        rows.append(row)
    return rows


def _left_out(brief: Brief) -> Iterator[str]:
    """The books with the largest share left out, and a count of the rest."""
    _ = brief.language
    books = brief.books.on("left_out", brief.day, "share DESC, portfolio")
    for book in books[:_LISTED]:
        yield _("Not valued: {reason}.", reason=_.reason(book["detail"]))
    if len(books) > _LISTED:
        yield _("{count} more books have holdings that are not valued.", count=len(books) - _LISTED)


def _without_actual(brief: Brief, days: Mapping[str, Sequence[Record]]) -> Iterator[Notice]:
    _ = brief.language
    stopped = [
        name
        for name, rows in days.items()
        if rows and rows[-1]["actual"] is None and any(row["actual"] is not None for row in rows)
    ]
    if stopped:
        books = ", ".join(stopped[:_LISTED])
        if len(stopped) > _LISTED:
            books += " " + _("and {count} more", count=len(stopped) - _LISTED)
        yield Notice("late", _("The last day has no actual P&L for {books}.", books=books))


def _outdated(brief: Brief, since: date) -> Iterator[Notice]:
    _ = brief.language
    if days := [day for day in brief.stale_dates if day >= since]:
        text = _("Inputs changed after the run of {days}. Run again.", days=_dates(_, days))
        yield Notice("failed", text)


def _gaps(brief: Brief, since: date) -> Iterator[Notice]:
    _, run = brief.language, set(brief.dates_run)
    # The days before the first run are no gap in a daily report, but they are in a period's.
    start = min(brief.first, max(since, brief.dates_run[0]))
    absent = [day for day in brief.trading_days if day >= start and day not in run]
    loaded = stored.curve_days(brief.connection, start, brief.last) if absent else set()
    if missing := [day for day in absent if day not in loaded]:
        yield Notice("flagged", _("There are no DI prices for {days}.", days=_dates(_, missing)))
    if waiting := [day for day in absent if day in loaded]:
        yield Notice("flagged", _("Nothing was run for {days}.", days=_dates(_, waiting)))
    model = brief.books.model
    if tried := stored.dates_run(brief.connection, "var", model):
        due = {day for day in run if day >= min(brief.first, max(since, tried[0]))}
        if left := sorted(due.difference(tried)):
            text = _("{model} was not run for {days}.", model=model, days=_dates(_, left))
            yield Notice("flagged", text)
    if brief.names and not any(o["step"] == "capital" for o in brief.outcomes):
        text = _("Backtests and capital were not run for {day}.", day=_.date(brief.day))
        yield Notice("failed", text)


def _troubles(brief: Brief, outcomes: Sequence[Record], status: str) -> Iterator[Notice]:
    _ = brief.language
    for step, rows in grouped((o for o in outcomes if o["status"] == status), "step").items():
        models = ", ".join(row["model"] for row in rows if row["model"])
        name = _.word(f"step {step}") + (f" ({models})" if models else "")
        latest = max(rows, key=lambda row: row["date"])
        when = "" if brief.first == brief.last else f", {_.date(latest['date'])}"
        yield Notice(status, f"{name}, {_.word(status)}{when}: {_.reason(latest['detail'])}.")


def _steps(brief: Brief, outcomes: Sequence[Record]) -> Table:
    """One row for the models of a step that ended alike."""
    _ = brief.language
    alike: dict[object, Record] = {}
    for outcome in outcomes:
        key = tuple(outcome[field] for field in ("step", "status", "detail", "dates"))
        if key in alike:
            alike[key]["model"] = f"{alike[key]['model']}, {outcome['model']}".strip(", ")
        else:
            alike[key] = {**outcome, "step": f"step {outcome['step']}"}
    columns = [
        Column("step", _("Step"), "word"),
        Column("model", _("Models")),
        Column("status", _("Status"), "signal"),
        *([] if brief.first == brief.last else [Column("dates", _("Dates"), "integer")]),
        Column("detail", _("Reason"), "reason"),
    ]
    return Table(columns, list(alike.values()))


def _dates(_: Language, days: Sequence[date]) -> str:
    if len(days) <= _LISTED:
        return ", ".join(map(_.date, days))
    first, last = _.date(days[0]), _.date(days[-1])
    return _(
        "{count} dates from {first} to {last}", count=_.number(len(days)), first=first, last=last
    )
