"""What the tests on real Airflow share. Airflow itself is imported only in child processes."""

import email
import email.policy
import json
import os
import socketserver
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import psutil

from riskcore.synthetic.files import write_demo_files
from tests.support import rows

CHEAP = '[run]\nmodels = ["hs125"]\n[var]\nofficial = "hs125"\n[inbox]\nsettle_seconds = 0\n'
MAILED = """
notifier = "airflow.providers.smtp.notifications.smtp.SmtpNotifier"
[alerts.notifier_options]
to = "risk@example.com"
from_email = "riskcore@example.com"
subject = "{{ alert.kind }}"
html_content = "{{ alert.message | e }}"
"""


def split_market(folder, held_back, *, days, end):
    """Synthetic files: the history, and for each date held back its own files by name."""
    history, daily = write_demo_files(folder, days=days, end=end).history, {}
    for path in history:
        header, *lines = path.read_text().splitlines(keepends=True)
        for day in held_back:
            if own := [line for line in lines if line.startswith(str(day))]:
                (folder / str(day)).mkdir(exist_ok=True)
                part = folder / str(day) / f"{path.stem}_{day}.csv"
                part.write_text("".join([header, *own]))
                daily.setdefault(day, {})[path.stem.removeprefix("synthetic_")] = part
        kept = [line for line in lines if not line.startswith(tuple(map(str, held_back)))]
        path.write_text("".join([header, *kept]))
    return history, daily


def drop(platform, paths):
    """Put files in the inbox as a careful sender would: whole, by renaming."""
    drafts = {platform.inbox / f"{path.name}.part": path for path in paths}
    for draft, path in drafts.items():
        draft.write_bytes(path.read_bytes())
    for draft in drafts:
        draft.rename(draft.with_suffix(""))


def aged(path, days, text="old"):
    """A file last written that many days ago."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    moment = time.time() - days * 86_400
    os.utime(path, (moment, moment))
    return path


def metadata(platform, query, *parameters):
    """Rows of Airflow's own database."""
    url = platform.url.set(database=f"{platform.url.database}_airflow")
    return rows(replace(platform, url=url), query, *parameters)


def wait_for(condition, what, processes=(), seconds=600):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        ended = [process.args for process in processes if process.poll() is not None]
        assert not ended, f"{ended} ended before {what}"
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)
    return found


@contextmanager
def running(arguments, env, log, **options):
    """A process that is stopped, with all that it started, however the test ends."""
    with log.open("w") as output:
        process = subprocess.Popen(arguments, env=env, stdout=output, stderr=output, **options)
    try:
        yield process
    finally:
        members = family(process)
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(70)
        for member in members:
            with suppress(psutil.Error):
                member.kill()
        process.wait()


def command(*arguments):
    return [sys.executable, "-m", "riskcore", "airflow", *map(str, arguments)]


def family(*processes):
    found = []
    for process in processes:
        if process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                found += [parent, *parent.children(recursive=True)]
    return found


def assert_private(platform, members, *more_secrets):
    """They listen on loopback alone, and no secret is in a command line or a log."""
    home = platform.home / "airflow"
    secrets = [platform.url.password, *more_secrets]
    for name in ("keys.json", "password.json"):
        assert (home / name).stat().st_mode & 0o077 == 0
        secrets += json.loads((home / name).read_text()).values()
    texts = {str(log): log.read_text(errors="replace") for log in platform.home.rglob("*.log")}
    assert texts
    listening = set()
    for member in members:
        with suppress(psutil.Error):
            texts[f"process {member.pid}"] = " ".join(member.cmdline())
            listening |= {c.laddr.ip for c in member.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    assert [place for place, text in texts.items() if any(s in text for s in secrets)] == []


class _Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 test\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"QUIT"):
                self.wfile.write(b"221 bye\r\n")
                return
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                data = b"".join(iter(self.rfile.readline, b".\r\n"))
                message = email.message_from_bytes(data, policy=email.policy.default)
                self.server.mail.append((message["Subject"], message.get_body().get_content()))
            self.wfile.write(b"250 ok\r\n")


@contextmanager
def mail_server():
    """A loopback SMTP server: the subjects and bodies that it gets, and Airflow's connection."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Mailbox) as server:
        server.mail = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        port = server.server_address[1]
        connection = f"smtp://127.0.0.1:{port}?disable_tls=true&disable_ssl=true"
        try:
            yield server.mail, {"AIRFLOW_CONN_SMTP_DEFAULT": connection}
        finally:
            server.shutdown()


class _Refusal(socketserver.StreamRequestHandler):
    def handle(self):
        self.server.requests.append(self.rfile.readline().decode(errors="replace").strip())
        self.wfile.write(b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")


@contextmanager
def proxy_server():
    """A loopback proxy that forwards nothing: the requests that it gets, and its variables."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Refusal) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"127.0.0.1:{server.server_address[1]}"
        variables = {
            "http_proxy": f"http://{address}",
            "HTTPS_PROXY": f"http://{address}",
            "all_proxy": f"socks5://{address}",
            "no_proxy": ".example.com",
        }
        try:
            yield server.requests, variables
        finally:
            server.shutdown()
