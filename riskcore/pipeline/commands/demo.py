"""The whole platform on a synthetic market, in a home and a database of its own."""

from collections.abc import Callable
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
    platform: Platform, progress: Progress, run_daily_dag: Callable[[Platform, date], None]
) -> Path:
    """Load, replay, run the last day through the daily DAG, and give the report's path."""
    progress("Load a synthetic market", 0, 1)
    files = write_demo_files(platform.home / "files", platform.inbox)
    load_files(platform, [*files.history, write_demo_groups(platform.home / "files")])
    progress("Load a synthetic market", 1, 1)

    *history, last = files.days
    for name, models, days in (
        ("History", _CHEAP_MODELS, history[-_CHEAP_DAYS:]),
        ("Every model", None, history[-_COSTLY_DAYS:]),
    ):
        summary = run(platform, days[0], days[-1], models, progress=_named(name, progress))
        check_official(platform, summary.failures)

    progress(f"Airflow runs {last}", 0, 1)
    run_daily_dag(platform, last)
    progress(f"Airflow runs {last}", 1, 1)
    return write_daily(platform, last)


def _named(name: str, progress: Progress) -> Progress:
    return lambda phase, done, total: progress(f"{name}: {phase.lower()}", done, total)
