"""The two promises: what was stored with a release opens whole, and its programs keep working."""

import json
import subprocess
from datetime import date
from pathlib import Path
from pkgutil import resolve_name

import pytest
from psycopg import sql

from db.binaries import client_program
from db.connect import connect, ensure_database, plain_url
from riskcore.pipeline.commands.report import write_daily
from riskcore.pipeline.engine.registry import STEPS
from riskcore.pipeline.engine.run import run
from riskcore.pipeline.workspace.platform import open_platform
from riskcore.pipeline.workspace.settings import read_settings
from tests.released.surface import surface
from tests.support import riskcore, rows

FOLDER = Path(__file__).parent
BACKUP = FOLDER / "schema_0001.backup"
LAST_DAY = date(2025, 4, 30)


def released_database(server, name):
    """The database as the release left it."""
    url = ensure_database(server, name)
    options = ["--no-owner", "--no-privileges", "--exit-on-error", f"--dbname={plain_url(url)}"]
    subprocess.run([client_program("pg_restore"), *options, BACKUP], check=True)
    return url


def columns_of_views(url):
    query = (
        "SELECT table_name, array_agg(column_name::text ORDER BY ordinal_position) "
        "FROM information_schema.columns WHERE table_schema = 'risk' GROUP BY 1"
    )
    with connect(url) as connection:
        return dict(connection.execute(query).fetchall())


def rows_of_views(url, columns):
    query = sql.SQL("SELECT row({})::text FROM risk.{} ORDER BY 1")
    with connect(url) as connection:
        return {
            view: connection.execute(
                query.format(sql.SQL(", ").join(map(sql.Identifier, names)), sql.Identifier(view))
            ).fetchall()
            for view, names in columns.items()
        }


@pytest.fixture(scope="module")
def released(server):
    """The columns and the rows of every view, before any migration."""
    url = released_database(server, "released")
    columns = columns_of_views(url)
    stored = rows_of_views(url, columns)
    assert len(stored) > 80
    assert [view for view, found in stored.items() if not found] == []
    return columns, stored


def assert_whole(url, released):
    columns, stored = released
    now = columns_of_views(url)
    assert {view: now[view][: len(names)] for view, names in columns.items()} == columns
    assert rows_of_views(url, columns) == stored


def test_its_database_migrates_with_every_row_of_every_view_and_goes_on(server, released, tmp_path):
    url = released_database(server, "upgraded")
    with connect(url) as connection:
        connection.execute(
            "CREATE VIEW public.own AS SELECT var, rate FROM risk.var, risk.bond_mark"
        )
    platform = open_platform(tmp_path / "home", url)
    assert_whole(url, released)
    assert {row.step for row in rows(platform, "SELECT step FROM risk.result")} <= set(STEPS)
    page = write_daily(platform, language="pt").read_text("utf-8")
    assert "carregada sem data-base" in page  # A reason that the release stored as English text.
    assert run(platform, LAST_DAY, LAST_DAY, ["fhs", "hs250"]).failures == []
    assert rows(platform, "SELECT FROM risk.position_value WHERE date = %s", LAST_DAY)
    assert write_daily(platform).exists()
    platform.engine.dispose()


def test_its_backup_restores_with_every_row_of_every_view(platform, released):
    riskcore("db", "restore", BACKUP, platform=platform)
    assert_whole(platform.url, released)


def test_its_commands_flags_and_settings_remain():
    then, now = json.loads((FOLDER / "surface_045ed0f.json").read_text()), surface()
    assert sorted(set(then["commands"]) - set(now["commands"])) == []
    assert sorted(set(then["settings"]) - set(now["settings"])) == []


def test_its_settings_file_is_read_with_every_line_switched_on():
    assert read_settings(FOLDER / "settings_045ed0f.toml").var.official == "fhs"


@pytest.mark.parametrize(
    "name",
    [
        "riskcore.backtest:backtest",
        "riskcore.backtest:kupiec_region",
        "riskcore.backtest:rank_models",
        "riskcore.backtest:risk_exposure",
        "riskcore.backtest:traffic_light",
        "riskcore.backtest.settings:CapitalSettings",
        "riskcore.errors:RiskcoreError",
        "riskcore.pipeline.synthetic.files:write_demo_files",
        # Airflow stores this path with each DAG.
        "riskcore.pipeline.airflow.timetable:B3Timetable",
    ],
)
def test_what_its_manual_imports_remains(name):
    assert callable(resolve_name(name))
