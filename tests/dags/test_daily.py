"""One date through the real daily DAG."""

import gzip
import html
from dataclasses import replace
from datetime import date

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.airflow.once import daily_dag
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.settings import RunSettings
from riskcore.synthetic.files import write_demo_files
from tests.dags.support import CHEAP, MAILED, drop, mail_server, metadata
from tests.real import shared
from tests.support import results, riskcore, rows


def run_daily_dag(platform, day):
    with daily_dag(platform, day) as run_day:
        run_day()


def test_a_date_from_the_inbox_gives_the_rows_of_run(new_platform, tmp_path, monkeypatch):
    limit = '[alerts]\nvar_limits = [{ portfolio = "synthetic_bonds", limit = 1 }]'
    platform = new_platform(CHEAP + limit + MAILED)
    files = write_demo_files(tmp_path, tmp_path / "last", days=280)
    day = files.days[-1]
    load_files(platform, files.history)
    reference = new_platform(CHEAP, copy_of=platform)
    load_files(reference, files.last_day)
    models = ("hs125", "gaussian", "credit")
    run(reference, day, day, models)

    # The platform given counts, and neither its file of settings nor the environment.
    chosen = platform.settings.model_copy(update={"run": RunSettings(models=models)})
    monkeypatch.setenv("RISKCORE_DATABASE_URL", "postgresql://nobody@127.0.0.1:1/elsewhere")
    drop(platform, files.last_day)
    (platform.inbox / "<b>notes.csv").write_text("nothing,useful\n1,2\n")
    with mail_server() as (mail, connection):
        monkeypatch.setenv(*connection.popitem())
        run_daily_dag(replace(platform, settings=chosen), day)

    found = results(platform)
    assert found == results(reference)
    assert all(found[view] for view in ("model_fit", "var", "transition_matrix", "traffic_light"))
    tasks = ["wait_for_files", "checks", "fit_gaussian", "var", "credit", "backtests", "report"]
    states = metadata(platform, "SELECT task_id, state FROM task_instance")
    assert dict(states) == dict.fromkeys(tasks, "success")
    assert list(platform.reports.rglob(f"*{day}*.html"))
    alerts = rows(platform, "SELECT kind, message FROM risk.alert WHERE sent_at IS NOT NULL")
    assert [alert.kind for alert in alerts] == ["input", "var_limit"]
    assert [(kind, html.unescape(body)) for kind, body in mail] == alerts
    assert "&lt;b&gt;notes.csv" in mail[0][1]


def test_a_real_date_from_the_inbox_gives_the_rows_of_run(new_platform, tmp_path):
    history, day = shared("market/history"), date(2020, 3, 12)
    toml = '[run]\nmodels = ["hs250", "fhs"]\n[inbox]\nsettle_seconds = 0'
    earlier, latest = [history / "books_zeros.csv", history / "books_contracts.csv"], []
    for name in ("di1_settlements.csv.gz", "bond_marks.csv.gz", "cdi.csv"):
        content = (history / name).read_bytes()
        header, *lines = (gzip.decompress(content) if ".gz" in name else content).splitlines(True)
        for paths, first, last in ((earlier, "2018-12-01", "2020-03-11"), (latest, day, day)):
            paths.append(tmp_path / f"{name.partition('.')[0]}_{last}.csv")
            kept = [line for line in lines if str(first) <= line[:10].decode() <= str(last)]
            paths[-1].write_bytes(b"".join([header, *kept]))
    platform = new_platform(toml)
    load_files(platform, earlier)
    run(platform, date(2020, 3, 11), date(2020, 3, 11))
    reference = new_platform(toml, copy_of=platform)
    riskcore("load", *latest, platform=reference)
    riskcore("run", "--date", day, platform=reference)

    drop(platform, latest)
    run_daily_dag(platform, day)

    assert results(platform) == results(reference)
    books = rows(platform, "SELECT DISTINCT portfolio FROM risk.var WHERE date = %s", day)
    assert len(books) == 9


def test_a_failed_official_model_fails_the_run_after_its_report(new_platform, tmp_path):
    platform = new_platform(CHEAP)
    files = write_demo_files(tmp_path, days=135)
    day = files.days[-1]
    (odd := tmp_path / "odd.csv").write_text(
        f"date,portfolio,instrument,quantity\n{day},unpriceable,IDIF60C531000,1\n"
    )
    load_files(platform, [*files.history, odd])
    with pytest.raises(RiskcoreError, match=f"report \\({day}\\): The official model hs125 failed"):
        run_daily_dag(platform, day)
    assert rows(platform, "SELECT kind, date FROM risk.alert") == [("run_failed", day)]
    assert list(platform.reports.rglob(f"*{day}*.html"))
