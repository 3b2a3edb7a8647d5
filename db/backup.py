"""Backup and restore with PostgreSQL's own programs."""

import logging
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import sqlalchemy as sa

from db.clients import ClientLogin, newest_pg_restore
from db.errors import DatabaseError

log = logging.getLogger("riskcore")


def backup(url: sa.URL, target: Path) -> None:
    """Write one consistent snapshot of the database. `target` appears only once it is whole."""
    if not target.parent.is_dir() or target.is_dir():
        raise DatabaseError(f"{target} is not a file name in an existing folder.")
    login = ClientLogin.like_ours(url)
    pg_dump = login.pg_dump()
    if login.is_pooled:
        log.warning(
            "The backup goes through a connection pooler. Unless that is in session mode, give "
            "the server's own address: pg_dump needs a session to itself."
        )
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, "backup")
        draft.touch(mode=0o600)
        options = ["--format=custom", "--schema=core", "--schema=risk", f"--file={draft}"]
        finished = subprocess.run(
            [pg_dump, *login.arguments, *options, "--exclude-table-data=core.analyst_login"],
            env=login.environment,
            capture_output=True,
        )
        if finished.returncode:
            raise DatabaseError(f"The backup failed: {_cause(finished.stderr)}.")
        draft.replace(target)


def restore(url: sa.URL, source: Path, revisions: Sequence[str]) -> None:
    """Replace the database with a backup of one of `revisions`, in one transaction."""
    login = ClientLogin.like_ours(url)
    psql = login.psql()
    unpack = ["--no-owner", "--no-privileges", "--file=-", "--schema=core", "--schema=risk"]
    apply = [*login.arguments, "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--file=-"]
    with (
        source.open("rb") as archive,
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            [newest_pg_restore(), *unpack],
            stdin=archive,
            stdout=subprocess.PIPE,
            stderr=errors,
        ) as reader,
    ):
        writer = subprocess.Popen(
            [psql, *apply],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=login.environment,
        )
        assert reader.stdout
        assert writer.stdin
        with suppress(BrokenPipeError), writer.stdin as script:
            script.write(_OPENING)
            _forward(reader.stdout, script)
            if reader.wait() == 0:  # without the closing COMMIT, the server rolls everything back
                script.write(_CLOSING.replace("REVISIONS", ",".join(revisions)).encode())
        if writer.wait() or reader.wait():
            errors.seek(0)
            raise DatabaseError(f"{source}: {_cause(errors.read())}. Nothing was restored.")


# Behind a pooler the session outlives the restore, so it keeps no table and no setting.
_OPENING = b"""
BEGIN;
SET client_min_messages = error;
CREATE TEMPORARY TABLE kept_login ON COMMIT DROP AS TABLE core.analyst_login;
DROP SCHEMA risk, core CASCADE;
CREATE SCHEMA core;
CREATE SCHEMA risk;
"""
_CLOSING = """
DO $$ BEGIN
    IF to_regclass('core.alembic_version') IS NULL THEN
        RAISE 'this is not a backup of riskcore';
    END IF;
    IF NOT (SELECT version_num = ANY('{REVISIONS}') FROM core.alembic_version) THEN
        RAISE 'the backup is newer than this riskcore';
    END IF;
END $$;
INSERT INTO core.analyst_login TABLE pg_temp.kept_login;
RESET ALL;
COMMIT;
"""


def _forward(dump: IO[bytes], script: IO[bytes]) -> None:
    """Copy the dump, less one line of its preamble that servers before PostgreSQL 17 refuse."""
    preamble = b"".join(dump.readline() for _ in range(30))
    script.write(preamble.replace(b"SET transaction_timeout = 0;", b""))
    shutil.copyfileobj(dump, script)


def _cause(errors: bytes) -> str:
    line = errors.decode(errors="replace").strip().partition("\n")[0]
    return line.rpartition("ERROR:")[2].rpartition("error:")[2].strip()
