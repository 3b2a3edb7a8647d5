import pytest
from typer.testing import CliRunner

from riskcore.cli.app import app
from riskcore.errors import RiskcoreError


@pytest.mark.parametrize(
    ("flag", "value", "warning"),
    [
        ("--rate-change", "0.03", "is in percentage points, so this is a change of 3 bp."),
        ("--rate-change", "-0.1", "is in percentage points, so this is a change of -10 bp."),
        ("--index-change", "-0.3", "is in percent, so this is a change of -0.3%."),
        ("--rate-change", "0.25", None),
        ("--rate-change", "0", None),
    ],
)
def test_a_change_that_looks_like_a_decimal_gets_a_warning(monkeypatch, flag, value, warning):
    def no_database():
        raise RiskcoreError("no database")

    monkeypatch.setattr("riskcore.pipeline.workspace.platform.open_platform", no_database)
    result = CliRunner().invoke(app, ["credit-scenario", flag, value])
    assert str(result.exception) == "no database"
    assert result.stderr == (f"Warning: {flag} {warning}\n" if warning else "")
