"""A synthetic platform that has been run into its crisis, a corrected copy, and a browser."""

import csv
import os
import shutil
from types import SimpleNamespace

import pytest

from riskcore.pipeline.commands.report import explain_exception, write_daily, write_regulatory
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.synthetic.files import write_demo_files
from tests.support import rows

HOSTILE = ["<script>alert(1)</script>", "=1+1", "../x", "d'Água"]
SETTINGS = '[report]\nlabel = "Synthetic data"\n[capital]\nexceptions_on = "larger"\n'


@pytest.fixture(scope="session")
def load_rows(tmp_path_factory):
    def load(platform, header, lines):
        path = tmp_path_factory.mktemp("file") / "synthetic_extra.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header.split(","), *lines])
        load_files(platform, [path])

    return load


@pytest.fixture(scope="session")
def unrun(new_platform, tmp_path_factory, load_rows):
    """Nothing run. The hostile books hold a zero each, and `=1+1` reports five huge losses."""
    platform = new_platform(SETTINGS)
    files = write_demo_files(tmp_path_factory.mktemp("synthetic"), days=480)
    load_files(platform, files.history)
    days = files.days[-124:-100]  # the crisis's start, and a Copom meeting
    positions = [(files.days[0], name, f"ZERO {126 * n}", 1e8) for n, name in enumerate(HOSTILE, 1)]
    load_rows(platform, "date,portfolio,instrument,quantity", positions)
    actual = [(day, "=1+1", -9e6 if day in days[-5:] else 1000.5) for day in days]
    load_rows(platform, "date,portfolio,pnl", actual)
    return SimpleNamespace(platform=platform, days=days, books=len(files.portfolios) + len(HOSTILE))


@pytest.fixture(scope="session")
def world(new_platform, unrun):
    """Every section has data. One exception is explained, and the English reports are written."""
    platform, days = new_platform(SETTINGS, copy_of=unrun.platform), unrun.days
    run(platform, days[0], days[-1], ["fhs", "hs250"], workers=1)
    everything = ["fhs", "hs250", "gaussian", "credit"]
    summary = run(platform, days[-1], days[-1], everything, full_grid=True, workers=1)
    assert not summary.failures
    explanation = '=HYPERLINK("x") <b>Erro</b> de boleta'
    explain_exception(platform, "=1+1", days[-1], explanation, "<i>Ana</i>")
    page, workbook = write_regulatory(platform, days[1], days[-1])
    return SimpleNamespace(
        platform=platform,
        days=days,
        hostile=HOSTILE,
        books=unrun.books,
        explanation=explanation,
        daily=write_daily(platform),
        regulatory=page,
        workbook=workbook,
    )


@pytest.fixture(scope="session")
def corrected(new_platform, world, load_rows):
    """`world` after the last huge loss was corrected and run again, and the explanation changed."""
    platform, last = new_platform(SETTINGS, copy_of=world.platform), world.days[-1]
    [(before,)] = rows(platform, "SELECT now()")
    explain_exception(platform, "=1+1", last, "Booked in error.", "Bia")
    load_rows(platform, "date,portfolio,pnl", [(last, "=1+1", 2000.25)])
    [(loaded_at,)] = rows(platform, "SELECT now()")
    run(platform, last, last, ["fhs", "hs250"], workers=1)
    return SimpleNamespace(platform=platform, before=before, loaded_at=loaded_at)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        chromium = playwright.chromium.launch(executable_path=program, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Open a local file offline. The test fails on any message, dialog or other request."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, offline=True)
    trouble = []

    def open_file(path):
        page, address = context.new_page(), path.as_uri()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.message))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        page.goto(address)
        return page

    yield open_file
    context.close()
    assert trouble == []
