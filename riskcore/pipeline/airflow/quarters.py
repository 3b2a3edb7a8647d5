"""Write a quarter's regulatory report, and write it again when its results change.

A report's files bear the database's time from just before it was read. A result stored after that
time is one that the report does not show.
"""

import logging
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import sqlalchemy as sa

from db.connect import lock
from db.queries import quarters as stored
from db.queries.alerts import Alert
from riskcore.market.holidays import SAO_PAULO
from riskcore.pipeline.airflow import alerts, dates
from riskcore.pipeline.workspace.platform import Platform
from riskcore.pipeline.workspace.report_settings import LanguageCode

log = logging.getLogger("riskcore")

# One book's report and one rebuilt with --as-of have longer names, and are left alone.
_PAGE_NAME = re.compile(r"regulatory-(\d{4}-\d\d-\d\d)-to-(\d{4}-\d\d-\d\d)(\.pt-BR)?\.html")


@dataclass(frozen=True)
class _Report:
    page: Path
    files: list[Path]
    """The page, and its workbook if that is there."""
    first: date
    last: date
    language: LanguageCode
    written_at: datetime


def write_report(platform: Platform, day: date) -> None:
    """Write the report of the quarter that holds `day`."""
    first, last = dates.quarter_of(day)
    language = platform.settings.report.language
    with platform.engine.begin() as connection:
        lock(connection, "quarterly reports")
        for report in _written(platform):
            if (report.first, report.language) == (first, language):
                _set_aside(report)
        _write(platform, connection, first, last, language)


def renew_reports(platform: Platform, earliest: date) -> None:
    """Write again each report whose results have changed, now that dates from `earliest` on have
    been run. It may have been filed already, so the old one is kept and an alert is raised."""
    with platform.engine.begin() as connection:
        lock(connection, "quarterly reports")
        for report in _written(platform):
            if report.last < earliest or not stored.changed_since(
                connection, report.written_at, first=report.first, last=report.last
            ):
                continue
            kept = _set_aside(report)
            _write(platform, connection, report.first, report.last, report.language)
            message = (
                f"Results from {report.first} to {report.last} changed after their regulatory "
                f"report was written. {report.page.name} and its workbook are new; the earlier "
                f"ones are in {kept}."
            )
            key = f"{report.page.name} {report.written_at}"
            alerts.store(platform, [Alert("input", key, message, report.last)])


def _written(platform: Platform) -> Iterator[_Report]:
    """The reports of whole quarters in the home. One written before its quarter ended is a draft,
    which every day's run would outdate."""
    for page in sorted(platform.reports.glob("regulatory-*.html")):
        if not (match := _PAGE_NAME.fullmatch(page.name)):
            continue
        try:
            first, last = date.fromisoformat(match[1]), date.fromisoformat(match[2])
        except ValueError:
            continue
        files = [path for path in (page, page.with_suffix(".xlsx")) if path.exists()]
        # The older of the two, in case a rewrite was cut off between them.
        written_at = datetime.fromtimestamp(min(path.stat().st_mtime for path in files), SAO_PAULO)
        if (first, last) == dates.quarter_of(first) and written_at.date() >= last:
            yield _Report(page, files, first, last, "pt" if match[3] else "en", written_at)


def _set_aside(report: _Report) -> Path:
    """Copy the page and its workbook into a folder named after their time, and give the folder."""
    folder = report.page.parent / "superseded" / f"{report.written_at:%Y%m%dT%H%M%S}"
    folder.mkdir(parents=True, exist_ok=True)
    for path in report.files:
        if not (folder / path.name).exists():
            shutil.copy2(path, folder)
    return folder


def _write(
    platform: Platform, connection: sa.Connection, first: date, last: date, language: LanguageCode
) -> None:
    from riskcore.pipeline.commands.report import write_regulatory

    read_at = stored.now(connection).timestamp()
    for path in write_regulatory(platform, first, last, language=language):
        os.utime(path, (read_at, read_at))
        log.info("Wrote %s.", path)
