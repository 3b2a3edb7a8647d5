"""`riskcore airflow`."""

from typing import Annotated

import typer

from riskcore.cli.common import note


def airflow(
    command: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[-- COMMAND...]",
            help="Run one of Airflow's own commands instead, such as -- dags list.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The port of its pages; default airflow.port."),
    ] = None,
) -> None:
    """Run a local Airflow with the DAGs, on loopback, until Ctrl-C."""
    from riskcore.pipeline.airflow import environment, services
    from riskcore.pipeline.workspace.platform import open_platform

    platform = open_platform()
    if command:
        services.hand_over(platform, command)

    def ready(url: str) -> None:
        print(f"Airflow is at {url}", flush=True)
        note(f"Its user is {environment.USER}; see {environment.password_file(platform)}.")
        note(f"Drop each day's files in {platform.inbox}. Ctrl-C stops it.")

    services.serve(platform, port or platform.settings.airflow.port, ready)
    note("Airflow has stopped.")
