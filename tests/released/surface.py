"""Every command, flag and setting. Run it with a release installed to record that release's.

Its one argument, if any, is the module in which that release keeps `Settings`.
"""

import json
import sys
from pkgutil import resolve_name

import typer
from pydantic import BaseModel

from riskcore.cli.app import app


def surface(settings_module="riskcore.pipeline.workspace.settings"):
    settings = resolve_name(f"{settings_module}:Settings")()
    return {
        "commands": sorted(_flags(typer.main.get_command(app), "riskcore")),
        "settings": sorted(_keys(settings, "")),
    }


def _flags(command, name):
    yield name
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for part, subcommand in getattr(command, "commands", {}).items():
        yield from _flags(subcommand, f"{name} {part}")


def _keys(section, prefix):
    for name, value in section:
        if isinstance(value, BaseModel):
            yield from _keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name


if __name__ == "__main__":
    print(json.dumps(surface(*sys.argv[1:]), indent=1))
