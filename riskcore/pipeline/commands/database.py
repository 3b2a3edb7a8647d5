"""Looking after the database, and querying it as an analyst."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import Any

from db import analyst, backup
from db.binaries import client_program
from db.connect import plain_url
from db.migrate import revisions, upgrade
from db.queries.status import is_empty
from riskcore.errors import RiskcoreError
from riskcore.pipeline.workspace.home import demo_home
from riskcore.pipeline.workspace.platform import Platform, bundled, embedded_server

log = logging.getLogger("riskcore")


def analyst_address(platform: Platform) -> str:
    """The read-only role's connection string, password included."""
    timeout = platform.settings.database.analyst_timeout_seconds
    url = analyst.analyst_url(platform.engine, platform.url, timeout)
    if due := analyst.revocations_due(platform.engine):
        log.warning(
            "%s cannot change riskcore's data, but can still fill the disk with %s. To stop that, "
            "have a superuser run this in the database %s: %s;",
            url.username,
            " and ".join(due),
            url.database,
            "; ".join(due.values()),
        )
    return plain_url(url)


def psql_program() -> Path:
    return client_program("psql")


def query(
    platform: Platform, text: str, as_of: datetime | None = None
) -> AbstractContextManager[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    timeout = platform.settings.database.analyst_timeout_seconds
    try:
        url = analyst.analyst_url(platform.engine, platform.url, timeout)
    except analyst.CannotCreateRole:
        url = platform.url  # the read-only transaction still holds
    return analyst.read_only(url, text, timeout, as_of)


def schema_revision() -> str:
    return revisions(bundled("migrations"))[-1]


def stop_servers(home: Path) -> int:
    """Stop the embedded servers of a home and of its demo, and count those that were running."""
    return sum(embedded_server(folder).stop() for folder in (home, demo_home(home)))


def back_up(platform: Platform, target: Path) -> None:
    backup.backup(platform.url, target)


def restore(platform: Platform, source: Path, replace: bool = False) -> None:
    with platform.engine.connect() as connection:
        if not replace and not is_empty(connection):
            raise RiskcoreError(
                "The database holds data, which a restore would discard. Restore into a new home, "
                "or pass --replace."
            )
    backup.restore(platform.url, source, revisions(bundled("migrations")))
    upgrade(platform.engine, bundled("migrations"))
    with platform.engine.begin() as connection:
        connection.exec_driver_sql("ANALYZE")
    try:
        analyst_address(platform)  # the views are new, so the role needs its grants again
    except analyst.CannotCreateRole:
        return
