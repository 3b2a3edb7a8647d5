"""The whole platform on a synthetic market, in a home and a database of its own."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import date
from pathlib import Path

from riskcore.pipeline.commands.report import write_daily
from riskcore.pipeline.engine.run import Progress, check_official, run
from riskcore.pipeline.ingest.load import load_files
from riskcore.pipeline.workspace.home import demo_home, home_folder, prepare_home
from riskcore.pipeline.workspace.platform import Platform, embedded_server, open_platform
from riskcore.synthetic.files import write_demo_files
from riskcore.synthetic.groups import write_demo_groups

# The cheap models get a full backtest window and a quarter of zones; the others the last days.
_CHEAP_MODELS = ("hs250", "riskmetrics", "fhs")
_CHEAP_DAYS = 315
_COSTLY_DAYS = 4


def open_demo() -> Platform:
    """The demo's platform, whose server is embedded whatever `RISKCORE_DATABASE_URL` says."""
    home = demo_home(home_folder())
    prepare_home(home_folder())
    home.mkdir(mode=0o700, exist_ok=True)
    (home / "riskcore.toml").write_text('[report]\nlabel = "Synthetic data"\n', "utf-8")
    return open_platform(home, embedded_server(home).start())


def run_demo(
    platform: Platform,
    progress: Progress,
    daily_dag: Callable[[Platform, date], AbstractContextManager[Callable[[], None]]],
) -> Path:
    """Load, replay, run the last day through the daily DAG, and give the report's path."""
    progress("Load a synthetic market", 0, 1)
    files = write_demo_files(platform.home / "files", platform.inbox)
    load_files(platform, [*files.history, write_demo_groups(platform.home / "files")])
    progress("Load a synthetic market", 1, 1)

    *history, last = files.days
    _replay(platform, history[-_CHEAP_DAYS:], _CHEAP_MODELS, _named("History", progress))
    with daily_dag(platform, last) as run_last_day:
        _replay(platform, history[-_COSTLY_DAYS:], None, _named("Every model", progress))
        progress(f"Airflow runs {last}", 0, 1)
        run_last_day()
        progress(f"Airflow runs {last}", 1, 1)
    return write_daily(platform, last)


def _replay(
    platform: Platform, days: Sequence[date], models: Sequence[str] | None, progress: Progress
) -> None:
    check_official(platform, run(platform, days[0], days[-1], models, progress=progress).failures)


def _named(name: str, progress: Progress) -> Progress:
    return lambda phase, done, total: progress(f"{name}: {phase.lower()}", done, total)
