"""The `riskcore` command."""

import logging
import os
import sys
from importlib import import_module

import typer

from riskcore.cli.common import note
from riskcore.errors import RiskcoreError
from riskcore.garbage import collect_rarely

# A command's name, and the module and function (or group of commands) behind it.
_COMMANDS = {
    "demo": "demo.demo",
    "load": "data.load",
    "fetch": "data.fetch",
    "accept": "data.accept",
    "run": "run.run",
    "report": "report.report",
    "explain": "report.explain",
    "backtest": "backtest.backtest",
    "what-if": "whatif.what_if",
    "credit-scenario": "credit_scenario.credit_scenario",
    "price": "price.price",
    "sql": "sql.sql",
    "status": "status.status",
    "db": "db.db",
    "airflow": "airflow.airflow",
}

app = typer.Typer(
    help="Market and credit risk for Brazilian fixed income.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name, _target in _COMMANDS.items():
    _module, _variable = _target.split(".")
    _command = getattr(import_module(f"riskcore.cli.{_module}"), _variable)
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(_command)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_rarely()
    log = logging.getLogger("riskcore")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.DEBUG if os.environ.get("RISKCORE_DEBUG") else logging.INFO)
    log.propagate = False
    try:
        app(prog_name="riskcore")
    except RiskcoreError as error:
        note(str(error))
        sys.exit(1)
    except Exception as error:
        from riskcore.pipeline.workspace.failures import failure_message

        if (message := failure_message(error)) is None or log.isEnabledFor(logging.DEBUG):
            raise
        note(message)
        sys.exit(1)
