"""Airflow's configuration for a platform. Secrets travel in the environment and in private files,
never on a command line."""

import json
import math
import os
import secrets
import sys
from base64 import urlsafe_b64encode
from collections.abc import Callable, Mapping
from pathlib import Path

from filelock import FileLock

from db.connect import ensure_database, plain_url
from riskcore.errors import RiskcoreError
from riskcore.market.holidays import SAO_PAULO
from riskcore.pipeline.airflow.proxies import bypass_for_api
from riskcore.pipeline.workspace.platform import Platform, bundled

USER = "admin"
AIRFLOW = (sys.executable, "-P", "-m", "airflow")

_QUEUED_TIMEOUT = 600
"""Airflow's default for the seconds after which a queued task is sent to the queue afresh."""


def airflow_home(platform: Platform) -> Path:
    folder = platform.home / "airflow"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def password_file(platform: Platform) -> Path:
    return airflow_home(platform) / "password.json"


def address(port: int) -> dict[str, str]:
    """The variables that put Airflow's pages and its tasks' API on a loopback port."""
    return _variables(
        api={"host": "127.0.0.1", "port": port, "base_url": f"http://127.0.0.1:{port}"},
        core={"execution_api_server_url": f"http://127.0.0.1:{port}/execution/"},
    )


def environment(platform: Platform, inherited: Mapping[str, str]) -> dict[str, str]:
    """`inherited` may tune Airflow, but cannot point it at another Airflow's home or database."""
    home = airflow_home(platform)
    # Airflow prints a password that it has to generate itself.
    _private(password_file(platform), lambda: {USER: secrets.token_urlsafe(18)})
    keys = _private(home / "keys.json", _new_keys)
    metadata = ensure_database(platform.url, f"{(platform.url.database or '')[:55]}_airflow")
    connection = metadata.render_as_string(hide_password=False)
    defaults = address(platform.settings.airflow.port) | _variables(
        core={
            "default_timezone": SAO_PAULO.key,
            "parallelism": platform.settings.airflow.parallelism,
            "dags_are_paused_at_creation": False,
            "dagbag_import_timeout": 120,
            "hostname_callable": "socket.gethostname",
            "fernet_key": keys["fernet"],
            "simple_auth_manager_users": f"{USER}:admin",
            "simple_auth_manager_passwords_file": password_file(platform),
        },
        api={
            "secret_key": keys["session"],
            "instance_name": "riskcore",
            "enable_swagger_ui": False,
        },
        api_auth={"jwt_secret": keys["jwt"]},
        dag_processor={
            "parsing_processes": 1,
            "min_file_process_interval": 60,
            "dag_file_processor_timeout": 180,
        },
        logging={"colored_console_log": False, "namespace_levels": "http.access=WARNING"},
        workers={"execution_api_timeout": 60},
    )
    fixed = _variables(
        core={"dags_folder": bundled("dags"), "load_examples": False},
        database={"sql_alchemy_conn": connection, "sql_alchemy_conn_async": connection},
    ) | {
        "AIRFLOW_HOME": str(home),
        "AIRFLOW_CONFIG": str(home / "airflow.cfg"),
        "RISKCORE_HOME": str(platform.home),
        "RISKCORE_DATABASE_URL": plain_url(platform.url),
        "SCARF_ANALYTICS": "false",
        "DO_NOT_TRACK": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    silent = _variables(
        metrics={"statsd_on": False, "otel_on": False},
        traces={"otel_on": False},
        sentry={"sentry_on": False},
    )
    waiting = _long_waits(platform.settings.airflow.queue_hours, inherited)
    variables = defaults | silent | waiting | dict(inherited) | fixed
    return variables | bypass_for_api(variables)


def _long_waits(hours: float, inherited: Mapping[str, str]) -> dict[str, str]:
    """Let a task wait that many hours for a worker, as the last months of a replay may have to.

    Airflow sends a task to the queue afresh at each time-out, and by default fails it at the third,
    whatever its retries. The time-out itself stays short, because it is also what recovers a task
    that the broker has lost, and the life of the task's token.
    """
    given = inherited.get("AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT", _QUEUED_TIMEOUT)
    try:
        timeouts = math.ceil(3600 * hours / float(given))
    except (ValueError, ZeroDivisionError):
        raise RiskcoreError(
            f"AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT is {given!r}; expected seconds above 0."
        ) from None
    # A task must be sent afresh before its token is refused, so the check comes within the leeway.
    return _variables(
        scheduler={
            "num_stuck_in_queued_retries": max(timeouts - 1, 0),
            "task_queued_timeout_check_interval": 15,
        },
        api_auth={"jwt_leeway": 60},
    )


def _variables(**sections: Mapping[str, object]) -> dict[str, str]:
    return {
        f"AIRFLOW__{section}__{key}".upper(): str(value)
        for section, options in sections.items()
        for key, value in options.items()
    }


def _new_keys() -> dict[str, str]:
    return {
        "fernet": urlsafe_b64encode(secrets.token_bytes(32)).decode(),
        "jwt": secrets.token_urlsafe(64),
        "session": secrets.token_urlsafe(32),
    }


def _private(path: Path, make: Callable[[], dict[str, str]]) -> dict[str, str]:
    """The secrets in `path`, which are made at first use and readable by their owner alone."""
    with FileLock(path.with_name("secrets.lock")):
        if not path.exists():
            draft = path.with_suffix(".new")
            with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                json.dump(make(), file)
            draft.replace(path)
        found: dict[str, str] = json.loads(path.read_text())
        return found
