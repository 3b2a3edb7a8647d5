"""HTTP with time-outs, retries and back-off, at most two requests at once to a host."""

import socket
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Lock, Semaphore, Timer
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import httpx
import socksio

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.settings import FetchSettings

REQUESTS_AT_ONCE = 2
PROXY_ADVICE = (
    "http_proxy, https_proxy and all_proxy take an address that starts with http://, https://, "
    "socks5:// or socks5h://, and no_proxy takes host names or addresses between commas."
)
_FAILURES_TO_GIVE_UP = 3
_LONGEST_WAIT = 120.0


class Outage(RiskcoreError):
    """A publisher gave no usable reply."""


class Reply(NamedTuple):
    status: int
    content: bytes


def host_of(url: str) -> str:
    """With its port, if one is given, and without any password."""
    return urlsplit(url).netloc.rpartition("@")[2]


def _client(settings: FetchSettings) -> httpx.Client:
    """It follows the proxy variables, and SSL_CERT_FILE or SSL_CERT_DIR."""
    headers = {"User-Agent": settings.user_agent} if settings.user_agent else {}
    try:
        return httpx.Client(
            timeout=settings.timeout_seconds, follow_redirects=True, headers=headers
        )
    except OSError as error:
        raise RiskcoreError(
            f"The certificates that SSL_CERT_FILE or SSL_CERT_DIR names cannot be read: {error}."
        ) from None
    except (ValueError, httpx.InvalidURL):  # Their messages may hold the proxy's password.
        raise RiskcoreError(f"The proxy settings cannot be used. {PROXY_ADVICE}") from None


def _socks_watch(seconds: float) -> Callable[[str, dict[str, Any]], None]:
    """Hangs up on a silent SOCKS proxy, for whose greeting httpx would wait for ever."""
    timers: list[Timer] = []

    def hang_up(connection: socket.socket) -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    def trace(event: str, details: dict[str, Any]) -> None:
        if event.endswith("setup_socks5_connection.started"):
            timers.append(Timer(seconds, hang_up, [details["stream"].get_extra_info("socket")]))
            timers[-1].start()
        elif timers:
            timers.pop().cancel()

    return trace


class Downloader:
    """Shared by threads. A host that fails three requests in a row is asked no more."""

    def __init__(self, settings: FetchSettings) -> None:
        self._settings = settings
        self._client = _client(settings)
        self._slots: dict[str, Semaphore] = defaultdict(lambda: Semaphore(REQUESTS_AT_ONCE))
        self._failures: Counter[str] = Counter()
        self._lock, self._closed = Lock(), Event()

    def close(self) -> None:
        """End the waits and transfers that are under way."""
        self._closed.set()
        self._client.close()

    def get(self, url: str, fault: Callable[[Reply], str | None]) -> Reply:
        """The first reply in which `fault` finds nothing wrong."""
        host = host_of(url)
        with self._lock:
            slots = self._slots[host]
        # The slot is kept while waiting, so that a host that throttles gets fewer requests.
        with slots:
            if self._failures[host] >= _FAILURES_TO_GIVE_UP:
                raise Outage(f"{host} was not asked, since its last requests all failed")
            outcome = self._with_retries(url, fault)
            with self._lock:
                self._failures[host] = self._failures[host] + 1 if isinstance(outcome, str) else 0
        if isinstance(outcome, str):
            raise Outage(f"{host}: {outcome}")
        return outcome

    def _with_retries(self, url: str, fault: Callable[[Reply], str | None]) -> Reply | str:
        wait, problem = 0.0, None
        for attempt in range(self._settings.attempts):
            if self._closed.wait(min(wait, _LONGEST_WAIT)):
                return "interrupted"
            wait = self._settings.backoff_seconds * 2**attempt
            try:
                reply, asked_wait = self._once(url)
            except httpx.TimeoutException:
                problem = "timed out"
            except socksio.SOCKSError:
                problem = "the proxy does not answer as a SOCKS5 proxy does"
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                problem = str(error) or type(error).__name__
            else:
                if (problem := fault(reply)) is None:
                    return reply
                if 400 <= reply.status < 500 and reply.status not in (403, 408, 429):
                    return problem
                wait = max(wait, asked_wait)
        return f"{problem} (tried {self._settings.attempts} times)"

    def _once(self, url: str) -> tuple[Reply, float]:
        """The reply, and the seconds that it asks us to wait."""
        deadline = time.monotonic() + 10 * self._settings.timeout_seconds
        content = bytearray()
        watch = {"trace": _socks_watch(self._settings.timeout_seconds)}
        with self._client.stream("GET", url, extensions=watch) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > limits.DOCUMENT_BYTES:
                    limit = limits.DOCUMENT_BYTES / limits.MEGABYTE
                    raise RiskcoreError(f"the reply is larger than the limit of {limit:,g} MB")
                if time.monotonic() > deadline or self._closed.is_set():
                    raise httpx.ReadTimeout("too slow")
        asked = response.headers.get("Retry-After", "")
        return Reply(response.status_code, bytes(content)), float(asked) if asked.isdecimal() else 0
