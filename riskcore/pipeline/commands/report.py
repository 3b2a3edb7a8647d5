"""Write the daily and the regulatory report, and record the explanation of an exception."""

import hashlib
import os
import re
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cache, partial
from pathlib import Path

from db.queries import explanations
from db.queries import report as stored
from db.queries.reasons import coded_reason
from db.queries.var_history import Prefix
from reports.brief import Brief
from reports.language import language as language_of
from reports.language import local_time
from riskcore.errors import RiskcoreError
from riskcore.market import copom
from riskcore.pipeline.engine.inputs import INPUTS, inputs_logged_as
from riskcore.pipeline.engine.registry import STEPS, step_named
from riskcore.pipeline.engine.staleness import Staleness
from riskcore.pipeline.workspace.platform import Platform
from riskcore.pipeline.workspace.report_settings import LanguageCode

_LONGEST_EXPLANATION = 4000
_LOOK_BACK = timedelta(400)
_REGULATORY_STEPS = ("var", "pnl", "rwa_sens", "credit_backtest")
"""Between them they read every input of the regulatory report."""


def write_daily(
    platform: Platform,
    day: date | None = None,
    out: Path | None = None,
    *,
    language: LanguageCode | None = None,
    as_of: datetime | None = None,
    book: str | None = None,
) -> Path:
    """The report of `day`, or of the last date run, as the database stands or stood at `as_of`."""
    from reports.daily import daily_report

    with _brief(platform, day, day, language, as_of, book) as brief:
        page = daily_report(brief)
    stem = _stem(f"daily-{brief.day}", brief, as_of)
    return _write((out or platform.reports) / f"{stem}.html", page.encode())


def write_regulatory(
    platform: Platform,
    first: date,
    last: date,
    out: Path | None = None,
    *,
    language: LanguageCode | None = None,
    as_of: datetime | None = None,
    book: str | None = None,
) -> tuple[Path, Path]:
    """The page and the workbook of the period, from one snapshot of the database."""
    from reports.regulatory import Regulatory
    from reports.workbook import TooManyRows

    if first > last:
        raise RiskcoreError(f"The period starts on {first}, after its end on {last}.")
    with _brief(platform, first, last, language, as_of, book) as brief:
        report = Regulatory(brief)
        try:
            sheets, page = report.workbook(), report.page()
        except TooManyRows as error:
            raise RiskcoreError(f"{error}. Choose a shorter period, or one --book.") from None
    folder, stem = out or platform.reports, _stem(f"regulatory-{first}-to-{last}", brief, as_of)
    return _write(folder / f"{stem}.html", page.encode()), _write(folder / f"{stem}.xlsx", sheets)


def explain_exception(platform: Platform, book: str, day: date, text: str, author: str) -> bool:
    """Record why a book or a group had an exception. Returns whether it replaces an explanation."""
    text, author = text.strip(), author.strip()
    if not 0 < len(text) <= _LONGEST_EXPLANATION or not author:
        raise RiskcoreError(
            f"An explanation needs an author and 1 to {_LONGEST_EXPLANATION} characters; "
            f"this has {len(text)}."
        )
    if any(unicodedata.category(c) == "Cs" or c == "\0" for c in book + text + author):
        raise RiskcoreError("The book, the explanation and the author must be UTF-8 text.")
    with platform.engine.begin() as connection:
        prefix: Prefix = "" if stored.is_book(connection, book) else "group_"
        days = explanations.exception_days(connection, prefix, book)
        if not days:
            raise RiskcoreError(f"No book named {book!r} has an exception.")
        if day not in days:
            nearest = min(days, key=lambda other: abs(other - day))
            raise RiskcoreError(
                f"{book} has no exception on {day}; the nearest is on {nearest}. The date is the "
                "day of the loss."
            )
        return explanations.record(connection, prefix, day, book, text, author)


@contextmanager
def _brief(
    platform: Platform,
    first: date | None,
    last: date | None,
    language: LanguageCode | None,
    as_of: datetime | None,
    book: str | None,
) -> Iterator[Brief]:
    settings, calendars = platform.settings.report, platform.settings.market.calendars()
    with stored.snapshot(platform.engine, as_of) as connection:
        run = stored.dates_run(connection)
        then = f" as of {as_of.isoformat()}" if as_of else ""
        if not run:
            raise RiskcoreError(f"There are no results{then}. Load data, then `riskcore run`.")
        first, last = first or run[-1], last or run[-1]
        if not any(first <= day <= last for day in run):
            span = f"for {first}" if first == last else f"from {first} to {last}"
            nearest = min(run, key=lambda day: min(abs(day - first), abs(day - last)))
            raise RiskcoreError(
                f"There are no results {span}{then}; the nearest date run is {nearest}."
            )
        meetings = copom.meetings(calendars, stored.loaded_meetings(connection))
        staleness = Staleness(connection, first - _LOOK_BACK, last)
        brief = Brief(
            connection=connection,
            language=language_of(language or settings.language).knowing(
                titles={each.name: each.title for each in INPUTS.values()},
                coded_reason=cache(partial(coded_reason, connection)),
            ),
            first=first,
            last=last,
            dates_run=[day for day in run if day <= last],
            trading_days=calendars.trading(last).days(first - _LOOK_BACK, last),
            copom_days={meeting.reaction for meeting in meetings},
            steps=list(STEPS),
            inputs=list(INPUTS.values()),
            regulatory_inputs=inputs_logged_as(
                {name for step in _REGULATORY_STEPS for name in step_named(step).inputs}
            ),
            stale_dates=sorted({day for step in STEPS for day in staleness.stale_dates(step)}),
            label=settings.label,
            book=book,
            charted_books=settings.charted_books,
        )
        if book is not None and not brief.names:
            raise RiskcoreError(f"No book named {book!r} is held on {brief.day}{then}.")
        yield brief


def _stem(start: str, brief: Brief, as_of: datetime | None) -> str:
    """A rebuilt report, a book's and a translation never take the name of another."""
    parts = [start]
    if brief.book is not None:
        parts.append(_slug(brief.book))
    if as_of:
        parts.append(f"as-of-{local_time(as_of):%Y%m%dT%H%M%S}")
    return "-".join(parts) + ("" if brief.language.tag == "en" else f".{brief.language.tag}")


def _slug(name: str) -> str:
    """Letters and digits that any file system takes, with a hash if that changed the name."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    slug = "_".join(re.findall("[a-z0-9]+", plain))[:60]
    return slug if slug == name else f"{slug}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _write(path: Path, content: bytes) -> Path:
    """A reader finds the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise RiskcoreError(f"{path}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)
    return path
