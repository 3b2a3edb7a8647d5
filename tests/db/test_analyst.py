import psycopg
import pytest

from db.connect import connect
from riskcore.pipeline.commands.database import analyst_address
from riskcore.pipeline.workspace.platform import open_platform
from tests.support import riskcore, rows


def test_analyst_reads_every_view_and_writes_nothing(platform):
    names = rows(platform, "SELECT viewname FROM pg_views WHERE schemaname = 'risk'")
    with psycopg.connect(analyst_address(platform), autocommit=True) as analyst:
        for (name,) in names:
            assert analyst.execute(f"SELECT * FROM risk.{name}").fetchall() == []
        analyst.execute("SET default_transaction_read_only = off")
        for statement in [
            "SELECT * FROM core.analyst_login",
            "DELETE FROM risk.settlement",
            "DROP VIEW risk.var",
            "CREATE TABLE public.mine ()",
            "CREATE TABLE risk.mine ()",
            "CREATE TEMPORARY TABLE mine ()",
            "SELECT lo_create(0)",
        ]:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                analyst.execute(statement)


def test_a_slow_query_is_cut_off(new_platform):
    platform = new_platform("[database]\nanalyst_timeout_seconds = 1")
    with psycopg.connect(analyst_address(platform)) as analyst:
        assert analyst.execute("SHOW statement_timeout").fetchone() == ("1s",)
    failed = riskcore("sql", "SELECT pg_sleep(30)", platform=platform, check=False)
    assert "statement timeout" in failed.stderr


def test_csv_keeps_text_as_text_and_numbers_as_numbers(platform):
    query = "SELECT '=1+1' AS a, -1.5::float AS b, 'd''Água, 5%' AS c, NULL AS d, current_user AS e"
    assert riskcore("sql", query, "--csv", platform=platform).stdout.splitlines() == [
        "a,b,c,d,e",
        f"'=1+1,-1.5,\"d'Água, 5%\",,{platform.url.database}_analyst",
    ]


def test_an_owner_who_may_not_create_roles_can_still_query_but_not_write(server, tmp_path):
    with connect(server, autocommit=True) as admin:
        admin.execute("CREATE ROLE plain LOGIN PASSWORD 'p@ss/word'")
        admin.execute("CREATE DATABASE plain OWNER plain")
    platform = open_platform(
        tmp_path, server.set(username="plain", password="p@ss/word", database="plain")
    )
    platform.engine.dispose()
    assert (
        riskcore("sql", "SELECT count(*) FROM var", "--csv", platform=platform).stdout
        == "count\n0\n"
    )
    for query in ("DELETE FROM core.run", "COMMIT; DELETE FROM core.run"):
        assert riskcore("sql", query, platform=platform, check=False).returncode == 1
    assert "CREATEROLE" in riskcore("db", "url", platform=platform, check=False).stderr
