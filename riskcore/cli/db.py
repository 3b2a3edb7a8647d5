"""`riskcore db`."""

from pathlib import Path
from typing import Annotated

import typer

db = typer.Typer(help="Look after the database.", no_args_is_help=True)


@db.command()
def upgrade() -> None:
    """Create the schema, or migrate it to this release's."""
    from riskcore.pipeline.commands.database import schema_revision
    from riskcore.pipeline.workspace.platform import open_platform

    open_platform()
    print(f"The database has schema {schema_revision()}.")


@db.command()
def url() -> None:
    """Print the read-only analyst's connection string, for psql, pandas or a BI tool."""
    from riskcore.pipeline.commands.database import analyst_address
    from riskcore.pipeline.workspace.platform import open_platform

    print(analyst_address(open_platform()))


@db.command()
def stop() -> None:
    """Stop the embedded server, and the demo's. The next command starts it again."""
    from riskcore.pipeline.commands.database import stop_servers
    from riskcore.pipeline.workspace.home import home_folder

    print("Stopped." if stop_servers(home_folder()) else "No embedded server is running.")


@db.command()
def backup(file: Path) -> None:
    """Write every input and result, with all versions, to one file."""
    from riskcore.pipeline.commands.database import back_up
    from riskcore.pipeline.workspace.platform import open_platform

    back_up(open_platform(), file)
    print(file)


@db.command()
def restore(
    file: Path,
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard what the database holds.")
    ] = False,
) -> None:
    """Restore a backup, all or nothing."""
    from riskcore.pipeline.commands import database
    from riskcore.pipeline.workspace.platform import open_platform

    database.restore(open_platform(), file, replace)
    print(f"Restored {file}.")
