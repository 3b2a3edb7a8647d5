"""`riskcore demo`."""

import os
import shlex
import sys
from pathlib import Path

from riskcore.cli.common import progress_bars
from riskcore.cli.status import print_traffic_lights


def demo() -> None:
    """Run everything on a synthetic market, in a database of its own."""
    from riskcore.pipeline.airflow.once import daily_dag
    from riskcore.pipeline.commands.database import psql_program
    from riskcore.pipeline.commands.demo import open_demo, run_demo
    from riskcore.pipeline.commands.status import traffic_lights

    platform = open_demo()
    with progress_bars() as progress:
        report = run_demo(platform, progress, daily_dag)
    print("Every figure below is synthetic.")
    print_traffic_lights(traffic_lights(platform))
    command = f"RISKCORE_HOME={shlex.quote(str(platform.home))} {_this_command()}"
    print(f"\nReport: {report}")
    print(f'Connect: {shlex.quote(str(psql_program()))} "$({command} db url)"')
    print(f"Stop the database: {command} db stop")


def _this_command() -> str:
    """How to call riskcore from any shell, as its environment may not be on the PATH."""
    unset = "RISKCORE_DATABASE_URL= " if os.environ.get("RISKCORE_DATABASE_URL") else ""
    script = Path(sys.executable).with_name("riskcore")
    return unset + shlex.join(
        [str(script)] if script.exists() else [sys.executable, "-m", "riskcore"]
    )
