"""The home folder: the settings, the inbox, the reports and the embedded database."""

import os
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from riskcore.pipeline.workspace.settings import Settings, read_settings, template


def home_folder() -> Path:
    chosen = os.environ.get("RISKCORE_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("riskcore")


def demo_home(home: Path) -> Path:
    return home / "demo"


def home_settings() -> Settings:
    """The settings, for a command that needs no database and creates nothing."""
    return read_settings(home_folder() / "riskcore.toml")


def prepare_home(home: Path) -> Settings:
    """Create what a new home lacks, and read its settings."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    for folder in ("inbox", "reports"):
        (home / folder).mkdir(exist_ok=True)
    path = home / "riskcore.toml"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=home, delete=False) as draft:
            draft.write(template())
        Path(draft.name).replace(path)
    return read_settings(path)
