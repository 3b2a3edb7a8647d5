"""The settings and the platform as a DAG file and a task see them."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from airflow.sdk.exceptions import AirflowFailException

from riskcore.errors import RiskcoreError
from riskcore.pipeline.workspace.airflow_settings import SETTINGS_VARIABLE
from riskcore.pipeline.workspace.home import home_folder, home_settings
from riskcore.pipeline.workspace.settings import Settings

if TYPE_CHECKING:
    from riskcore.pipeline.workspace.platform import Platform


def dag_settings() -> Settings:
    return _settings()[0]


@contextmanager
def task_platform() -> Iterator["Platform"]:
    """The platform for one task. An error meant for the user would only recur, so it ends the
    task without further tries; a lost connection or a time-out gets them."""
    from db.connect import parse_url
    from riskcore.pipeline.airflow import alerts
    from riskcore.pipeline.workspace.platform import Platform, open_platform

    settings, fault = _settings()
    try:
        if fault and (address := os.environ.get("RISKCORE_DATABASE_URL")):
            platform = Platform(home_folder(), settings, parse_url(address))
            alerts.invalid_settings(platform, fault)
        else:
            (opened := open_platform()).engine.dispose()
            platform = Platform(opened.home, settings, opened.url)
        try:
            yield platform
        finally:
            platform.engine.dispose()
    except RiskcoreError as error:
        raise AirflowFailException(str(error)) from None


def _settings() -> tuple[Settings, str | None]:
    """The settings; or, while the file has a fault, the last valid ones and that fault.

    A slip in the file would otherwise take away the DAGs, and with them the means of an alert.
    """
    if given := os.environ.get(SETTINGS_VARIABLE):
        return Settings.model_validate_json(given), None
    kept = home_folder() / "airflow" / "valid-settings.json"
    try:
        settings = home_settings()
    except RiskcoreError as error:
        if not kept.exists():
            raise
        return Settings.model_validate_json(kept.read_bytes()), str(error)
    content = settings.model_dump_json(exclude_unset=True).encode()
    if kept.parent.is_dir() and not (kept.exists() and kept.read_bytes() == content):
        draft = kept.with_suffix(f".{uuid.uuid4().hex}")
        draft.write_bytes(content)
        draft.replace(kept)
    return settings, None
