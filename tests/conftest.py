from datetime import date

import pytest
from hypothesis import settings

from tests.tiers import LONGEST, SLOW

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of a real PostgreSQL, with a migrated database to copy."""
    from db.connect import connect, ensure_database
    from db.embedded import EmbeddedServer
    from riskcore.pipeline.workspace.platform import open_platform

    home = tmp_path_factory.mktemp("server")
    embedded = EmbeddedServer(home / "postgres")
    url = embedded.start()
    with connect(url, autocommit=True) as connection:  # throwaway data need not reach the disk
        connection.execute("ALTER SYSTEM SET fsync = off")
        connection.execute("SELECT pg_reload_conf()")
    open_platform(home, ensure_database(url, "migrated")).engine.dispose()
    yield url
    embedded.stop()


@pytest.fixture(scope="session")
def new_platform(server, tmp_path_factory):
    """Make a platform with a new home and database: empty, or a copy of another platform's."""
    from db.connect import connect
    from riskcore.pipeline.workspace.platform import open_platform

    def make(toml="", copy_of=None):
        home = tmp_path_factory.mktemp("home")
        (home / "riskcore.toml").write_text(toml, "utf-8")
        if copy_of:
            copy_of.engine.dispose()
        template = copy_of.url.database if copy_of else "migrated"
        with connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {home.name} TEMPLATE {template}")
        platform = open_platform(home, server.set(database=home.name))
        opened.append(platform)
        return platform

    opened = []
    make.opened = opened
    return make


@pytest.fixture(autouse=True)
def _isolated(request, monkeypatch, tmp_path):
    """Keep every test away from the user's own home and database, and close its connections."""
    monkeypatch.setenv("RISKCORE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("RISKCORE_DATABASE_URL", raising=False)
    maker = (
        request.getfixturevalue("new_platform") if "new_platform" in request.fixturenames else None
    )
    yield
    for platform in maker.opened if maker else ():
        platform.engine.dispose()


@pytest.fixture
def platform(new_platform):
    return new_platform()


@pytest.fixture(scope="session")
def synthetic(tmp_path_factory):
    """The files of a synthetic market with every kind of input, ending on 2025-06-04."""
    from riskcore.synthetic.files import write_demo_files

    folder = tmp_path_factory.mktemp("synthetic")
    return write_demo_files(folder / "history", folder / "last", days=320, end=date(2025, 6, 4))


@pytest.fixture(scope="session")
def loaded(new_platform, synthetic):
    """That market, loaded. Copy it before changing it."""
    from riskcore.pipeline.ingest.load import load_files

    platform = new_platform()
    load_files(platform, synthetic.history + synthetic.last_day)
    return platform


@pytest.fixture(scope="session")
def replayed(new_platform, loaded, synthetic):
    """That market with every model run on its last five days, which span two months."""
    from riskcore.pipeline.engine.run import run

    platform = new_platform(copy_of=loaded)
    summary = run(platform, synthetic.days[-5], synthetic.days[-1], workers=1)
    assert summary.failures == []
    return platform
