"""Keep Airflow's logs from filling the disk."""

import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

log = logging.getLogger("riskcore")

_LARGEST_SERVICE_LOG = 20_000_000


def prune(folder: Path, keep_days: int) -> None:
    """Delete the logs last written more than `keep_days` ago, and the folders that this empties.

    With 0 it keeps them all. Links are not followed.
    """
    if not keep_days:
        return
    oldest = time.time() - keep_days * 86_400
    old_folders = []
    for parent, _, names in os.walk(folder):
        # A new folder may be empty because a task is about to open its log there.
        with suppress(OSError):
            if Path(parent) != folder and os.stat(parent).st_mtime < oldest:
                old_folders.append(Path(parent))
        for path in (Path(parent, name) for name in names if name.endswith(".log")):
            try:
                if path.lstat().st_mtime < oldest:
                    path.unlink()
            except OSError as error:  # a log that stays must not stop the risk figures
                log.warning("Could not prune %s: %s.", path, error.strerror)
    for old in reversed(old_folders):
        with suppress(OSError):  # it still holds something
            old.rmdir()


def previous(service_log: Path) -> Path:
    return service_log.with_suffix(".previous.log")


def rotate(service_log: Path) -> None:
    """Move a large log's text to its previous one. The service goes on appending to the file."""
    with suppress(OSError):  # it was deleted, or the disk is full
        if service_log.stat().st_size > _LARGEST_SERVICE_LOG:
            shutil.copyfile(service_log, previous(service_log))
            os.truncate(service_log, 0)
