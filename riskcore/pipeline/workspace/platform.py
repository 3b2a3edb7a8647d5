"""A home folder, its settings and its database: what every step and command starts from."""

import hashlib
import os
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path

import sqlalchemy as sa

from db.connect import create_engine, parse_url
from db.embedded import EmbeddedServer
from db.migrate import upgrade
from riskcore.pipeline.workspace.home import home_folder, prepare_home
from riskcore.pipeline.workspace.settings import Settings

_PACKAGE = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Platform:
    home: Path
    settings: Settings
    url: sa.URL

    @cached_property
    def engine(self) -> sa.Engine:
        return create_engine(self.url)

    @property
    def inbox(self) -> Path:
        return self.home / "inbox"

    @property
    def reports(self) -> Path:
        return self.home / "reports"

    def __reduce__(self) -> tuple[object, ...]:
        """A worker process opens connections of its own."""
        return Platform, (self.home, self.settings, self.url)


def embedded_server(home: Path) -> EmbeddedServer:
    return EmbeddedServer(home / "postgres")


def open_platform(home: Path | None = None, url: sa.URL | None = None) -> Platform:
    """Set the home up if it is new, start the database if it is embedded, and migrate it."""
    home = home or home_folder()
    settings = prepare_home(home)
    if url is None and (chosen := os.environ.get("RISKCORE_DATABASE_URL")):
        url = parse_url(chosen)
    url = url or embedded_server(home).start(settings.database.port or None)
    platform = Platform(home, settings, url)
    upgrade(platform.engine, bundled("migrations"))
    return platform


def bundled(name: str) -> Path:
    """The folder `migrations` or `dags`: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / f"_{name}"
    return inside if inside.is_dir() else _PACKAGE.parent / name


@cache
def code_version() -> str:
    """The release, and a hash of the source that tells two builds of one release apart."""
    return f"{version('riskcore')}+{source_hash(_PACKAGE.parent)}"


def source_hash(root: Path) -> str:
    """A hash of all the code under `root` that decides a result: `riskcore` and `db`."""
    digest = hashlib.sha256()
    for package in (root / "riskcore", root / "db"):
        # The pattern leaves out `_dags` and `_migrations`, which only a wheel has in the package.
        for path in sorted([*package.glob("*.py"), *package.glob("[a-z]*/**/*.py")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:10]
