import psycopg
import pytest

from db.errors import DatabaseError
from riskcore.errors import RiskcoreError
from riskcore.pipeline.commands.database import analyst_address, back_up, restore
from riskcore.pipeline.engine.run import run
from tests.support import riskcore, rows


def every_view(platform):
    names = rows(platform, "SELECT viewname FROM pg_views WHERE schemaname = 'risk'")
    return {
        name: rows(platform, f"SELECT v::text FROM risk.{name} v ORDER BY 1") for (name,) in names
    }


@pytest.fixture(scope="module")
def archive(replayed, tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "cópia de hoje"
    riskcore("db", "backup", path, platform=replayed)
    return path


def test_backup_then_restore_gives_identical_views(platform, replayed, archive, synthetic):
    address = analyst_address(platform)
    riskcore("db", "restore", archive, platform=platform)
    assert every_view(platform) == every_view(replayed)
    with psycopg.connect(address) as analyst:
        assert analyst.execute("SELECT count(*) FROM risk.var").fetchone()[0] > 0
    assert run(platform, synthetic.days[-6], synthetic.days[-6], ["hs250"]).stored > 0


def test_restore_discards_data_only_when_told(new_platform, loaded, archive):
    platform = new_platform(copy_of=loaded)
    with pytest.raises(RiskcoreError, match="--replace"):
        restore(platform, archive)
    restore(platform, archive, replace=True)
    assert rows(platform, "SELECT 1 FROM risk.var LIMIT 1")


@pytest.mark.parametrize("share", [0, 0.01, 0.6, 0.999])
def test_a_cut_off_backup_restores_nothing(new_platform, loaded, archive, tmp_path, share):
    platform, whole = new_platform(copy_of=loaded), archive.read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(len(whole) * share)])
    with pytest.raises(DatabaseError, match=r"cut: .*Nothing was restored"):
        restore(platform, tmp_path / "cut", replace=True)
    assert every_view(platform) == every_view(loaded)


def test_a_newer_backup_is_refused(new_platform, tmp_path):
    newer = new_platform()
    rows(newer, "UPDATE core.alembic_version SET version_num = '9999' RETURNING 1")
    back_up(newer, tmp_path / "newer")
    with pytest.raises(DatabaseError, match="newer than this riskcore"):
        restore(new_platform(), tmp_path / "newer")
