"""Proxies and certificates. Every server and proxy is a test's own, on loopback."""

import os
import socket
import socketserver
import threading
from contextlib import closing, contextmanager

import httpx
import pytest

from riskcore.errors import RiskcoreError
from riskcore.feeds.download import Downloader, Outage
from riskcore.feeds.settings import FetchSettings
from tests.feeds.mock_publishers import publishers


@pytest.fixture
def mock(monkeypatch):
    with publishers(monkeypatch) as server:
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        server.files["file"] = b"content"
        yield server


def get(mock, **settings):
    with closing(Downloader(FetchSettings(attempts=1, **settings))) as downloader:
        url = f"http://127.0.0.1:{mock.server_port}/anbima/file"
        return downloader.get(url, lambda reply: None).content


@contextmanager
def socks_proxy(mock, monkeypatch, manner):
    """It relays one request, and to the mock alone."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.recv(99)
            if manner == "silent":
                self.request.recv(99)
            elif manner == "garbled":
                self.request.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")
            else:
                self.request.sendall(b"\x05\x00")
                self.request.recv(99)
                self.request.sendall(b"\x05\x00\x00\x01" + bytes(6))
                with socket.create_connection(mock.server_address) as upstream:
                    upstream.sendall(self.request.recv(9999))
                    while chunk := upstream.recv(9999):
                        self.request.sendall(chunk)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as proxy:
        monkeypatch.setenv("all_proxy", f"socks5://127.0.0.1:{proxy.server_address[1]}")
        serving = threading.Thread(target=proxy.handle_request, daemon=True)
        serving.start()
        yield
        serving.join(5)
        assert not serving.is_alive()


def test_a_socks_proxy_is_used(mock, monkeypatch):
    with socks_proxy(mock, monkeypatch, "sound"):
        assert get(mock) == b"content"


@pytest.mark.parametrize("manner", ["silent", "garbled"])
def test_a_faulty_socks_proxy_is_an_outage(mock, monkeypatch, manner):
    with socks_proxy(mock, monkeypatch, manner), pytest.raises(Outage, match="SOCKS5"):
        get(mock, timeout_seconds=0.3)


def test_unusable_variables_are_named_and_no_password_is_shown(mock, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("all_proxy", f"socks4://ana:secret@127.0.0.1:{mock.server_port}")
        with pytest.raises(RiskcoreError, match="all_proxy") as caught:
            get(mock)
        assert "secret" not in str(caught.value)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
    with pytest.raises(RiskcoreError, match="SSL_CERT_FILE"):
        get(mock)


def test_the_user_agent_is_the_library_s_unless_it_is_set(mock):
    get(mock)
    get(mock, user_agent="Banco Alfa")
    assert mock.agents == [f"python-httpx/{httpx.__version__}", "Banco Alfa"]
