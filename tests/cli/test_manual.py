"""The manual's links lead somewhere, and its command reference is made from the commands.

After changing a command: RISKCORE_REPIN=1 pytest tests/cli/test_manual.py
"""

import os
import re
from pathlib import Path

import typer

from riskcore.cli.app import app

ROOT = Path(__file__).parents[2]
INTRODUCTION = """# Commands

This page is made from `riskcore --help`. Results go to standard output, progress and errors to
standard error, and a failure exits non-zero."""


def sections(command, parent):
    for name, each in command.commands.items():
        context = typer.Context(each, info_name=name, parent=parent)
        if hasattr(each, "commands"):
            yield from sections(each, context)
            continue
        yield f"## {context.command_path}"
        yield "\n\n".join(" ".join(part.split()) for part in each.help.split("\n\n"))
        records = filter(None, (parameter.get_help_record(context) for parameter in each.params))
        cells = [[" ".join(cell.split()).replace("|", "\\|") for cell in row] for row in records]
        if cells:
            rows = [f"| `{usage}` | {meaning} |" for usage, meaning in cells]
            yield "\n".join(["| Argument or flag | Meaning |", "|---|---|", *rows])


def test_the_command_reference_is_current():
    command, page = typer.main.get_command(app), ROOT / "docs" / "commands.md"
    made = sections(command, typer.Context(command, info_name="riskcore"))
    text = "\n\n".join([INTRODUCTION, *made]) + "\n"
    if os.environ.get("RISKCORE_REPIN"):
        page.write_text(text, "utf-8")
    assert page.read_text("utf-8") == text


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^) ]*[.#/][^) ]*)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
