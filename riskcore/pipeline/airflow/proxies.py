"""Keep the calls between Airflow's own parts, which carry its tokens, away from a proxy.

Downloads and notifiers still use the proxy.
"""

from collections.abc import Mapping
from urllib.parse import urlsplit

import httpx

from riskcore.errors import RiskcoreError
from riskcore.feeds.download import PROXY_ADVICE


def bypass_for_api(variables: Mapping[str, str]) -> dict[str, str]:
    """`no_proxy` in both of its spellings, with the host that tasks report to added."""
    api_host = urlsplit(variables["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"]).hostname
    bypass = {}
    for name in ("no_proxy", "NO_PROXY"):
        given = variables.get(name) or variables.get(name.swapcase(), "")
        if given.strip() == "*":  # it means every host only when it stands alone
            bypass[name] = given
            continue
        hosts = [*(host.strip() for host in given.split(",")), "127.0.0.1", api_host]
        bypass[name] = ",".join(dict.fromkeys(filter(None, hosts)))
    return bypass


def for_command(command: str, variables: Mapping[str, str]) -> dict[str, str]:
    """The variables for one of Airflow's commands.

    The API server asks a worker for a running task's log, in plain HTTP and with a token. Workers'
    names are not known beforehand, so that server gets no proxy but the one for HTTPS.
    """
    dropped = ("http_proxy", "all_proxy") if command == "api-server" else ()
    return {name: value for name, value in variables.items() if name.lower() not in dropped}


def check_usable() -> None:
    """A task's HTTP client cannot be made if it cannot read the proxy variables, even with
    `no_proxy`. Every task would then die before it could say why."""
    try:
        httpx.Client(verify=False).close()  # it sends nothing, so it needs no certificates
    except (ValueError, httpx.InvalidURL):  # their messages may hold the proxy's password
        raise RiskcoreError(f"Airflow cannot use the proxy settings. {PROXY_ADVICE}") from None
