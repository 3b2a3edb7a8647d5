"""The publishers on loopback: whichever files a test gives, and their documented error replies."""

import json
import threading
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from riskcore.feeds.settings import FetchSettings
from tests.feeds.files import EMPTY_ZIP
from tests.feeds.indexed_files import ibge


class Publishers(ThreadingHTTPServer):
    """`files` and `faults` go by B3's and ANBIMA's file names, FRED's codes, `tesouro`,
    IBGE's `periodos`, and `sgs`.

    A fault is served once, in turn: a status and a body, `"cut"` or `"silent"`.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.cdi, self.faults = {}, {}, defaultdict(list)
        self.selic, self.ipca = {}, {}
        self.requests, self.agents, self.delay = [], [], 0
        self.busy = self.most_at_once = 0
        self.lock = threading.Lock()

    def settings(self, **more):
        """A `[fetch]` section in which every address is this server."""
        base = f"http://127.0.0.1:{self.server_port}"
        names = [name for name in FetchSettings.model_fields if name.endswith("_url")]
        values = {name: f"{base}/{name.removesuffix('_url')}" for name in names}
        values |= {"backoff_seconds": 0.001, "attempts": 3} | more
        return "[fetch]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in values.items())

    def asked(self):
        return [name for name, _ in self.requests]

    def reply(self, publisher, name, query):
        if publisher == "ibge" and name != "periodos":
            first, last = name.split("-")
            return 200, ibge(
                {last: "..."} | {m: v for m, v in self.ipca.items() if first <= m <= last}
            )
        if publisher != "sgs":
            absent = (200, EMPTY_ZIP) if publisher == "b3" else (404, b"<html>Not found</html>")
            return (200, self.files[name]) if name in self.files else absent
        first, last = (_day(query[end]) for end in ("dataInicial", "dataFinal"))
        if (last.year - 10, last.month, last.day) > (first.year, first.month, first.day):
            return 406, b'{"error": "no maximo 10 anos"}'
        values = [
            {"data": f"{day:%d/%m/%Y}", "valor": value}
            for day, value in (self.selic if query["series"] == "11" else self.cdi).items()
            if first <= day <= last
        ]
        return (200, json.dumps(values).encode()) if values else (404, b'{"erro": {}}')


def _day(text):
    return datetime.strptime(text + "Z", "%d/%m/%Y%z").date()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        publisher, query = url.path.split("/")[1], dict(parse_qsl(url.query))
        name = query.get("filelist") or query.get("id") or url.path.rpartition("/")[2]
        if publisher == "sgs":
            name, query["series"] = "sgs", url.path.split("/")[2].rpartition(".")[2]
        elif "variaveis" in url.path:
            name = url.path.split("/")[-3]
        with server.lock:
            server.requests.append((name, query))
            server.agents.append(self.headers["User-Agent"])
            server.busy += 1
            server.most_at_once = max(server.most_at_once, server.busy)
            fault = server.faults[name].pop(0) if server.faults[name] else None
        time.sleep(server.delay)
        with server.lock:
            server.busy -= 1
        if fault == "silent":
            self.rfile.read()
            return
        status, body = fault if isinstance(fault, tuple) else server.reply(publisher, name, query)
        with suppress(OSError):
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *arguments):
        pass


@contextmanager
def publishers(monkeypatch):
    for variable in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(variable, "*")
    with Publishers() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
